//! Keeps changed files until the commit. They wait inside the output folder, so that a rename can
//! move them.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

use super::{locked, path};
use crate::base::diagnostic::Diagnostic;

pub const FOLDER_NAME: &str = ".cms-staging";
/// A folder takes one new file at a time, so loose files are spread over several.
const BUCKETS: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// At its own path in a mirror tree, so that one rename moves the whole new folder.
    Mirrored,
    /// Under a number. Its folder exists already, and a copy of that would only be thrown away.
    Loose(usize),
}

/// Created on first use, so that a build that changes nothing writes nothing.
pub struct Staging {
    out: PathBuf,
    /// The folders made so far, relative to the output folder.
    made: Mutex<FxHashSet<Box<str>>>,
    loose: AtomicUsize,
}

impl Staging {
    /// Removes what a killed build left.
    pub fn new(out: &Path) -> Result<Self, Diagnostic> {
        let root = out.join(FOLDER_NAME);
        if let Ok(found) = fs::symlink_metadata(&root) {
            let removed =
                if found.is_dir() { fs::remove_dir_all(&root) } else { fs::remove_file(&root) };
            removed.map_err(|error| Diagnostic::io("delete", &root, &error))?;
        }
        Ok(Self { out: out.to_owned(), made: Mutex::default(), loose: AtomicUsize::new(0) })
    }

    pub fn stage(
        &self,
        path: &str,
        in_new_folder: bool,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<Slot> {
        let slot = if in_new_folder {
            Slot::Mirrored
        } else {
            Slot::Loose(self.loose.fetch_add(1, Ordering::Relaxed))
        };
        let relative = relative(path, slot);
        self.make_folder(path::parent(&relative))?;

        let full = self.out.join(relative);
        let filled = fill(&mut File::create_new(&full)?);
        if let Err(error) = filled {
            // Half a file must not move into place with its folder.
            let _ = fs::remove_file(&full);
            return Err(error);
        }
        Ok(slot)
    }

    /// Where a staged file or folder is.
    pub fn locate(&self, path: &str, slot: Slot) -> PathBuf {
        self.out.join(relative(path, slot))
    }

    fn make_folder(&self, folder: &str) -> io::Result<()> {
        if folder.is_empty() || locked(&self.made).contains(folder) {
            return Ok(());
        }

        self.make_folder(path::parent(folder))?;
        // No lock is held over the call, so another thread may have been first.
        if let Err(error) = fs::create_dir(self.out.join(folder))
            && error.kind() != ErrorKind::AlreadyExists
        {
            return Err(error);
        }

        let folder = folder.into();
        locked(&self.made).insert(folder);
        Ok(())
    }
}

fn relative(path: &str, slot: Slot) -> String {
    match slot {
        Slot::Mirrored => [FOLDER_NAME, "/new/", path].concat(),
        Slot::Loose(number) => format!("{FOLDER_NAME}/{}/{number}", number % BUCKETS),
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // If this fails, the next build tries again and reports it.
        let _ = fs::remove_dir_all(self.out.join(FOLDER_NAME));
    }
}
