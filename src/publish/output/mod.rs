//! Writes the output folder. Changed files are staged on disk, and nothing shows until the commit.
//!
//! ```text
//! open                   locks out/, and reads the manifest of the last build
//! write en/index.html    the file has these bytes already, so it is left alone
//! write de/index.html    differs, so it waits in out/.cms-staging/
//! commit                 moves de/index.html into place, and deletes old.html,
//!                        which only the last build wrote
//! ```

mod compare;
mod existing;
mod lock;
mod manifest;
mod path;
mod plan;
mod staging;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use existing::Existing;
use lock::Lock;
use manifest::Entry;
pub use manifest::{FILE_NAME as MANIFEST, Manifest};
use plan::Plan;
use staging::{Slot, Staging};

use crate::base::diagnostic::{Diagnostic, Rule};

/// A build's hold on its output folder. Dropped without a commit, it leaves the folder as it was.
pub struct Output {
    existing: Existing,
    previous: Manifest,
    produced: Mutex<Vec<Produced>>,
    staging: Staging,
    is_out_of_room: AtomicBool,
    // Last, so that it is released only after the staging folder is gone.
    _lock: Lock,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Written,
    Unchanged,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Commit<'a> {
    /// Also delete the files that no build wrote.
    pub clean: bool,
    /// Of the files that earlier builds wrote, delete only these locales'.
    pub only_owners: Option<&'a [String]>,
}

/// A file of this build.
struct Produced {
    entry: Entry,
    /// Where its new content waits, if it has any.
    slot: Option<Slot>,
}

impl Output {
    /// Locks the folder and cleans up after a killed build. If another build holds the lock, this
    /// calls `on_wait` and waits.
    pub fn open(out: &Path, on_wait: impl FnOnce()) -> Result<Output, Diagnostic> {
        let lock = Lock::take(out, on_wait)?;
        let previous = Manifest::read(out)?;
        Ok(Output {
            existing: Existing::new(out),
            previous,
            produced: Mutex::default(),
            staging: Staging::new(out)?,
            is_out_of_room: AtomicBool::new(false),
            _lock: lock,
        })
    }

    /// `path` is relative, with `/`. `owner` is the locale that the file belongs to, if any.
    pub fn write(
        &self,
        path: &str,
        owner: Option<&str>,
        bytes: &[u8],
    ) -> Result<Change, Diagnostic> {
        self.put(
            path,
            owner,
            bytes.len() as u64,
            |old| compare::holds(old, bytes),
            |file| file.write_all(bytes),
        )
    }

    /// Like [`Output::write`], for the content of a file of any size. Its permissions stay behind.
    pub fn copy(&self, path: &str, owner: Option<&str>, from: &Path) -> Result<Change, Diagnostic> {
        let (mut source, length) =
            open_regular_file(from).map_err(|error| Diagnostic::io("read", from, &error))?;
        self.put(
            path,
            owner,
            length,
            |old| compare::same_content(old, from, length),
            |file| io::copy(&mut source, file).map(drop),
        )
    }

    /// Stages a file with `fill`, unless one of this length is there and `is_same` says so.
    fn put(
        &self,
        path: &str,
        owner: Option<&str>,
        length: u64,
        is_same: impl FnOnce(&Path) -> io::Result<bool>,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<Change, Diagnostic> {
        path::check(path)?;

        let in_new_folder = !self.existing.has_folder(path::parent(path))?;
        // The file itself is compared, so that one that the user edited is restored.
        let unchanged = !in_new_folder && {
            let old = self.existing.full(path);
            fs::symlink_metadata(&old).is_ok_and(|it| it.is_file() && it.len() == length)
                && is_same(&old).unwrap_or(false)
        };

        let slot = if unchanged {
            None
        } else {
            let staged = self.staging.stage(path, in_new_folder, fill);
            Some(staged.map_err(|error| self.write_fault(path, &error))?)
        };

        let entry = Entry { path: path.into(), owner: owner.map(Box::from) };
        locked(&self.produced).push(Produced { entry, slot });
        Ok(if unchanged { Change::Unchanged } else { Change::Written })
    }

    fn write_fault(&self, path: &str, error: &io::Error) -> Diagnostic {
        use io::ErrorKind::*;

        match error.kind() {
            AlreadyExists | NotADirectory => conflict(path),
            StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem => {
                self.is_out_of_room.store(true, Ordering::Relaxed);
                // It names no file, so that the threads that meet it at once report it once.
                Diagnostic::io("write in", &self.existing.full(""), error)
                    .hint("make room on that disk, and build again")
            }
            _ => Diagnostic::io("write", &self.existing.full(path), error),
        }
    }

    /// Whether a write has failed in a way that the next ones would too.
    pub fn is_out_of_room(&self) -> bool {
        self.is_out_of_room.load(Ordering::Relaxed)
    }

    /// Fails if this build has a path at which there is a file that no build wrote. Equal content
    /// is no excuse, since the file would be deleted once it is no longer built.
    pub fn refuse_unknown_files(&self) -> Result<(), Diagnostic> {
        let mut unknown = Vec::new();
        for Produced { entry, .. } in locked(&self.produced).iter() {
            if !self.previous.contains(&entry.path)
                && self.existing.has_folder(path::parent(&entry.path))?
                && self.existing.kind(&entry.path)?.is_some()
            {
                unknown.push(entry.path.clone());
            }
        }

        let Some(first) = unknown.iter().min() else { return Ok(()) };
        let others = match unknown.len() - 1 {
            0 => String::new(),
            more => format!(", nor {more} more like it"),
        };
        let message =
            format!("a translated file belongs here, but cms did not write this one{others}");
        Err(Diagnostic::new(Rule::OutputConflict, message)
            .in_file(first)
            .hint("move it away, or write to another folder; nothing was changed"))
    }

    /// Puts the staged files in place and deletes stale ones. Returns how many were deleted.
    pub fn commit(self, options: &Commit) -> Result<usize, Diagnostic> {
        let plan = self.plan(options)?;
        plan.claim()?;
        plan.place()?;
        plan.finish()
    }

    fn plan(&self, options: &Commit) -> Result<Plan<'_>, Diagnostic> {
        let produced = std::mem::take(&mut *locked(&self.produced));
        Plan::new(&self.existing, &self.staging, &self.previous, produced, options)
    }
}

/// The open file and its length.
fn open_regular_file(path: &Path) -> io::Result<(File, u64)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        // Opening a pipe would wait for ever.
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok((File::open(path)?, metadata.len()))
}

fn conflict(path: &str) -> Diagnostic {
    Diagnostic::new(Rule::OutputConflict, format!("two outputs need the path `{path}`")).hint(
        "rename one; a path cannot be both a file and a folder, and some systems ignore its case",
    )
}

/// Every hold is a single step, so a panic elsewhere cannot leave the value half changed.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
