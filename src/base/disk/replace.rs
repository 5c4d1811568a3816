//! Replaces files whole. New content waits in a hidden file beside its place, and is then renamed.
//!
//! That file's name follows from its target's, so a command that is run again after it was killed
//! takes over what it left. A lock keeps two commands from using one such file.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write as _};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tempfile::TempPath;

use super::Change;
use crate::base::diagnostic::{Diagnostic, Rule};

pub(super) const PREFIX: &str = ".cms-new-";

/// Replaces every file or none, in order. Each keeps its permissions, and a link stays a link.
pub fn replace_all(changes: &[Change]) -> Result<(), Diagnostic> {
    let mut paths = Vec::new();
    for change in changes {
        paths.push(real_path(change.path()).map_err(|error| change.cannot_write(&error))?);
    }

    let _locks = lock(changes.iter().filter_map(Change::site));
    let staged = stage_all(changes, &paths)?;

    let mut done = Vec::new();
    for Staged { change, real, new } in staged {
        if let Err(failure) = new.persist(real) {
            let mut fault = change.cannot_write(&failure.error);
            for (change, real) in done {
                fault = undo(change, real, fault);
            }
            return Err(fault);
        }
        done.push((change, real));
    }
    Ok(())
}

/// A change whose content waits in `new`, beside the file at `real`.
struct Staged<'a> {
    change: &'a Change,
    real: &'a Path,
    new: TempPath,
}

/// Checks that each file is still as it was read, and puts its new content beside it.
fn stage_all<'a>(
    changes: &'a [Change],
    paths: &'a [PathBuf],
) -> Result<Vec<Staged<'a>>, Diagnostic> {
    let mut staged = Vec::new();
    let mut seen = FxHashMap::default();

    for (change, real) in changes.iter().zip(paths) {
        // Two names may lead to one file.
        let is_as_read = match seen.insert(real, &change.bytes) {
            Some(bytes) if *bytes == change.bytes => continue,
            Some(_) => false,
            None if change.old.is_absent => !real.exists(),
            None => {
                fs::read(real).map_err(|error| change.cannot_write(&error))? == change.old.bytes
            }
        };
        if !is_as_read {
            let fault = Diagnostic::new(Rule::Io, "this file changed while it was being edited");
            return Err(fault.in_file(&change.old.source.name).hint("run the command again"));
        }

        let new = stage(real, &change.bytes).map_err(|error| change.cannot_write(&error))?;
        staged.push(Staged { change, real, new });
    }
    Ok(staged)
}

/// Takes a change back. If that fails too, `fault` gains a note.
fn undo(change: &Change, real: &Path, fault: Diagnostic) -> Diagnostic {
    let undone =
        if change.old.is_absent { fs::remove_file(real) } else { put(real, &change.old.bytes) };
    match undone {
        Ok(()) => fault,
        Err(error) => fault.note(format!("{} stays changed: {error}", real.display())),
    }
}

/// Writes a file that holds nothing of the user's own, such as a report, whole or not at all.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    if holds(path, bytes) {
        return Ok(());
    }
    put_locked(path, bytes).map_err(|error| Diagnostic::io("write", path, &error))
}

fn put_locked(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let real = real_path(path)?;
    let _lock = lock(real.parent());
    put(&real, bytes)
}

impl Change {
    /// Whether a killed command had this very change ready.
    pub fn was_interrupted(&self) -> bool {
        self.path().canonicalize().is_ok_and(|real| holds(&staged_path(&real), &self.bytes))
    }

    fn cannot_write(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::io("write", self.path(), error)
    }

    /// The folder that the file's name starts from.
    fn site(&self) -> Option<&Path> {
        self.path().ancestors().nth(self.old.source.name.split('/').count())
    }
}

/// Waits for other commands that write below these folders. Where a folder cannot be locked, as
/// on Windows, the work goes on without.
fn lock<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Vec<File> {
    let folders = BTreeSet::from_iter(folders).into_iter();
    let real: BTreeSet<_> =
        folders.filter_map(|it| Path::new(".").join(it).canonicalize().ok()).collect();
    real.iter()
        .filter_map(|folder| File::open(folder).ok().filter(|it| it.lock().is_ok()))
        .collect()
}

/// What a symbolic link leads to. For a file that does not exist yet, its folders are made.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    if let Ok(real) = path.canonicalize() {
        return Ok(real);
    }

    let path = std::path::absolute(path)?;
    fs::create_dir_all(path.parent().unwrap_or(&path))?;
    Ok(path)
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::symlink_metadata(path).is_ok_and(|it| it.is_file() && it.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|found| found == bytes)
}

/// Where the new content of `path` waits.
fn staged_path(path: &Path) -> PathBuf {
    let hash = xxhash_rust::xxh3::xxh3_64(path.file_name().unwrap_or_default().as_encoded_bytes());
    path.with_file_name(format!("{PREFIX}{hash:016x}"))
}

fn put(path: &Path, bytes: &[u8]) -> io::Result<()> {
    Ok(stage(path, bytes)?.persist(path)?)
}

/// Puts `bytes` beside `path`. They are deleted again unless the result is persisted.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }

    let new = TempPath::try_from_path(staged_path(path))?;
    // It is kept if it is right, so that `was_interrupted` also holds after a second kill.
    let file = if holds(&new, bytes) {
        File::options().write(true).open(&new)?
    } else {
        let _ = fs::remove_file(&new);
        let mut file = File::create_new(&new)?;
        if let Some(old) = &old {
            inherit(&file, old)?;
        }
        file.write_all(bytes)?;
        file
    };

    if old.is_some() {
        file.sync_all()?;
    }
    Ok(new)
}

fn inherit(file: &File, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away. For anyone else it becomes their own, as with an editor.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()));
    }
    file.set_permissions(old.permissions())
}
