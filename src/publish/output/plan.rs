//! Carries out the commit. Every step is worked out and checked before the first one is taken.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use same_file::is_same_file;

use super::existing::Existing;
use super::manifest::{self, Entry, Manifest};
use super::staging::{Slot, Staging};
use super::{Commit, Produced, conflict, path};
use crate::base::diagnostic::{Diagnostic, Rule};

/// A staged file, or a whole new folder, and where it goes.
struct Move {
    to: Box<str>,
    from: Slot,
}

/// Files to delete and folders to remove if that empties them, relative to the output folder.
#[derive(Default)]
struct Removal {
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

pub struct Plan<'a> {
    existing: &'a Existing,
    staging: &'a Staging,
    manifest: Manifest,
    /// The old entries that the new manifest drops.
    dropped: Vec<Entry>,
    moves: Vec<Move>,
    /// What has to go before the moves.
    in_the_way: Removal,
    /// What goes after them, so that a live site has no dead links meanwhile.
    stale: Removal,
    /// The staged manifest that lists both the old files and the new, if they differ.
    claim: Option<Slot>,
    /// The staged manifest to end with, if it is not in place by then.
    record: Option<Slot>,
}

impl<'a> Plan<'a> {
    pub fn new(
        existing: &'a Existing,
        staging: &'a Staging,
        previous: &Manifest,
        mut produced: Vec<Produced>,
        options: &Commit,
    ) -> Result<Self, Diagnostic> {
        produced.par_sort_unstable_by(|a, b| a.entry.path.cmp(&b.entry.path));
        if let Some(pair) = produced.windows(2).find(|it| it[0].entry.path == it[1].entry.path) {
            return Err(conflict(&pair[0].entry.path));
        }
        let moves = moves(existing, &produced)?;

        let mut entries: Vec<Entry> = produced.into_iter().map(|file| file.entry).collect();
        let (dropped, spared): (Vec<_>, Vec<_>) =
            left_over(previous, &entries).cloned().partition(|entry| may_delete(entry, options));
        entries.extend(spared);

        let mut plan = Self {
            existing,
            staging,
            manifest: Manifest::new(entries),
            dropped,
            moves,
            in_the_way: Removal::default(),
            stale: Removal::default(),
            claim: None,
            record: None,
        };

        plan.find_stale()?;
        if options.clean {
            plan.find_unknown()?;
        }
        plan.spare_other_spellings();
        plan.find_obstacles()?;
        plan.stage_manifests(previous)?;
        plan.check_writable()?;
        Ok(plan)
    }

    fn find_stale(&mut self) -> Result<(), Diagnostic> {
        for Entry { path, .. } in &self.dropped {
            let missing = self.existing.first_missing(path)?;
            // We write no links or folders, so one that is there now is the user's.
            if missing.is_none() && self.existing.kind(path)?.is_some_and(|kind| kind.is_file()) {
                self.stale.files.insert(PathBuf::from(&**path));
            }

            let present = path::folders(path).take_while(|&folder| Some(folder) != missing);
            self.stale.folders.extend(present.map(PathBuf::from));
        }
        Ok(())
    }

    fn find_unknown(&mut self) -> Result<(), Diagnostic> {
        let contents = self.existing.contents("")?;
        let listed = self.manifest.entries().iter().map(|entry| Path::new(&*entry.path));
        let listed: FxHashSet<&Path> = listed.collect();
        let unknown = contents.files.into_iter().filter(|file| !listed.contains(file.as_path()));
        self.stale.files.extend(unknown);
        self.stale.folders.extend(contents.folders);
        Ok(())
    }

    /// Where the file system ignores case, the stale `About.html` is also the new `about.html`.
    fn spare_other_spellings(&mut self) {
        if self.stale.files.is_empty() {
            return;
        }

        let paths = self.manifest.entries().iter().map(|entry| Path::new(&*entry.path));
        let wanted: FxHashMap<String, &Path> = paths.map(|path| (folded(path), path)).collect();
        self.stale.files.retain(|stale| {
            let Some(wanted) = wanted.get(&folded(stale)) else { return true };
            !are_one_file(&self.existing.full(stale), &self.existing.full(wanted))
        });
    }

    fn find_obstacles(&mut self) -> Result<(), Diagnostic> {
        let kinds: Vec<_> =
            self.moves.par_iter().map(|step| self.existing.kind(&step.to)).collect();
        for (step, kind) in self.moves.iter().zip(kinds) {
            let Some(kind) = kind? else { continue };
            let target = PathBuf::from(&*step.to);
            let mut files = if kind.is_dir() {
                let contents = self.existing.contents(&step.to)?;
                self.in_the_way.folders.extend(contents.folders.into_iter().chain([target]));
                [contents.files, contents.repositories].concat()
            } else if step.from == Slot::Mirrored {
                vec![target]
            } else {
                continue;
            };

            files.sort();
            for file in files {
                if !self.stale.files.remove(&file) {
                    return Err(self.obstacle(&file, step));
                }
                self.in_the_way.files.insert(file);
            }
        }
        Ok(())
    }

    fn obstacle(&self, file: &Path, step: &Move) -> Diagnostic {
        if file.to_str().is_some_and(|file| self.manifest.contains(file)) {
            return conflict(&step.to);
        }

        let full = self.existing.full(file);
        let (rule, what) = if full.is_symlink() {
            (Rule::UnsafePath, "is a symbolic link, which cms does not follow")
        } else {
            (Rule::Io, "is in the way, and cms did not write it")
        };
        let kind = if step.from == Slot::Mirrored { "folder" } else { "file" };
        let message = format!("cannot create the {kind} `{}`: {} {what}", step.to, full.display());
        Diagnostic::new(rule, message).hint("move it away, or let `--clean` delete unknown files")
    }

    fn stage_manifests(&mut self, previous: &Manifest) -> Result<(), Diagnostic> {
        let target = self.existing.full(manifest::FILE_NAME);
        let text = self.manifest.to_text();
        if !self.dropped.is_empty() {
            let both = Manifest::new([self.manifest.entries(), &self.dropped].concat());
            if both.entries() != previous.entries() {
                self.claim = Some(self.stage_manifest(&both.to_text())?);
            }
            self.record = Some(self.stage_manifest(&text)?);
        } else if !fs::read(&target).is_ok_and(|old| old == text.as_bytes()) {
            self.claim = Some(self.stage_manifest(&text)?);
        }
        Ok(())
    }

    fn stage_manifest(&self, text: &str) -> Result<Slot, Diagnostic> {
        self.staging
            .stage(manifest::FILE_NAME, false, |file| file.write_all(text.as_bytes()))
            .map_err(|error| {
                Diagnostic::io("write", &self.existing.full(manifest::FILE_NAME), &error)
            })
    }

    fn check_writable(&self) -> Result<(), Diagnostic> {
        let moved = self.moves.iter().map(|step| Path::new(&*step.to));
        let deleted = [&self.in_the_way.files, &self.in_the_way.folders, &self.stale.files];
        let changed = moved.chain(deleted.into_iter().flatten().map(PathBuf::as_path));
        let manifest = self.claim.or(self.record).map(|_| Path::new(manifest::FILE_NAME));

        let mut folders: Vec<&Path> = changed.chain(manifest).filter_map(Path::parent).collect();
        folders.dedup();
        self.existing.check_writable(&folders)
    }

    /// Lists the new files before any is in place, so that they are ours even if we are killed.
    pub fn claim(&self) -> Result<(), Diagnostic> {
        let Some(slot) = self.claim else { return Ok(()) };
        self.rename(slot, manifest::FILE_NAME)
    }

    pub fn place(&self) -> Result<(), Diagnostic> {
        self.remove(&self.in_the_way)?;
        self.moves.par_iter().try_for_each(|step| self.rename(step.from, &step.to))
    }

    /// Deletes the stale files and only then forgets them. Returns how many files are gone.
    pub fn finish(self) -> Result<usize, Diagnostic> {
        self.remove(&self.stale)?;
        if let Some(slot) = self.record {
            self.rename(slot, manifest::FILE_NAME)?;
        }
        Ok(self.in_the_way.files.len() + self.stale.files.len())
    }

    fn rename(&self, from: Slot, to: &str) -> Result<(), Diagnostic> {
        let target = self.existing.full(to);
        fs::rename(self.staging.locate(to, from), &target)
            .map_err(|error| Diagnostic::io("write", &target, &error))
    }

    fn remove(&self, removal: &Removal) -> Result<(), Diagnostic> {
        removal.files.par_iter().try_for_each(|file| {
            let file = self.existing.full(file);
            delete(&file).map_err(|error| Diagnostic::io("delete", &file, &error))
        })?;

        // Innermost first. A folder that still holds something refuses, and stays.
        for folder in removal.folders.iter().rev() {
            let _ = fs::remove_dir(self.existing.full(folder));
        }
        Ok(())
    }
}

/// `produced` is sorted, so the files of one new folder are neighbours.
fn moves(existing: &Existing, produced: &[Produced]) -> Result<Vec<Move>, Diagnostic> {
    let mut moves: Vec<Move> = Vec::new();
    for Produced { entry, slot } in produced {
        let Some(from) = *slot else { continue };
        let to = match from {
            Slot::Mirrored => existing.first_missing(&entry.path)?.unwrap_or(&entry.path),
            Slot::Loose(_) => &entry.path,
        };
        if moves.last().is_some_and(|last| *last.to == *to && last.from == from) {
            continue;
        }

        if let Some(both) = path::folders(&entry.path).find(|&folder| is_produced(produced, folder))
        {
            return Err(conflict(both));
        }
        moves.push(Move { to: to.into(), from });
    }
    Ok(moves)
}

fn is_produced(produced: &[Produced], path: &str) -> bool {
    produced.binary_search_by(|file| (*file.entry.path).cmp(path)).is_ok()
}

/// The previous entries that this build did not produce. Both lists are sorted.
fn left_over<'a>(previous: &'a Manifest, produced: &'a [Entry]) -> impl Iterator<Item = &'a Entry> {
    let mut produced = produced.iter().peekable();
    previous.entries().iter().filter(move |old| {
        while produced.next_if(|new| new.path < old.path).is_some() {}
        produced.peek().is_none_or(|new| new.path != old.path)
    })
}

fn may_delete(entry: &Entry, options: &Commit) -> bool {
    let Some(owners) = options.only_owners else { return true };
    owners.iter().any(|owner| entry.owner.as_deref() == Some(owner))
}

/// A spelling that is the same for all the paths that some file system takes for one.
fn folded(path: &Path) -> String {
    let lower = path.to_string_lossy().to_lowercase().replace('\\', "/");
    crate::base::disk::composed(&lower).into()
}

fn are_one_file(a: &Path, b: &Path) -> bool {
    is_regular_file(a) && is_regular_file(b) && is_same_file(a, b).unwrap_or(false)
}

fn is_regular_file(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_file())
}

fn delete(file: &Path) -> io::Result<()> {
    match fs::remove_file(file) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
