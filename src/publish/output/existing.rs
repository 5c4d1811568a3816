//! Looks at what the output folder holds before the commit. It follows no symbolic link below it.

use std::fs::{self, FileType};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::{lock, locked, manifest, path, staging};
use crate::base::diagnostic::Diagnostic;
use crate::base::disk;

pub struct Existing {
    root: PathBuf,
    /// Whether each path that has been looked at is a folder.
    folders: Mutex<FxHashMap<Box<str>, bool>>,
}

/// What lies below a folder, relative to the output folder.
#[derive(Default)]
pub struct Contents {
    /// Everything that is not a folder.
    pub files: Vec<PathBuf>,
    /// Each comes before the folders in it.
    pub folders: Vec<PathBuf>,
    /// Each `.git` and the like, which is not entered.
    pub repositories: Vec<PathBuf>,
}

impl Existing {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), folders: Mutex::default() }
    }

    pub fn full(&self, path: impl AsRef<Path>) -> PathBuf {
        self.root.join(path)
    }

    /// Whether this and all that leads to it are real folders. Below a new one it costs no call.
    pub fn has_folder(&self, folder: &str) -> Result<bool, Diagnostic> {
        if folder.is_empty() {
            return Ok(true);
        }
        if let Some(&known) = locked(&self.folders).get(folder) {
            return Ok(known);
        }
        if !self.has_folder(path::parent(folder))? {
            return Ok(false);
        }

        let found = self.kind(folder)?.is_some_and(|kind| kind.is_dir());
        let folder = folder.into();
        Ok(*locked(&self.folders).entry(folder).or_insert(found))
    }

    /// The outermost folder on the way to a path that is not there yet.
    pub fn first_missing<'a>(&self, path: &'a str) -> Result<Option<&'a str>, Diagnostic> {
        for folder in path::folders(path) {
            if !self.has_folder(folder)? {
                return Ok(Some(folder));
            }
        }
        Ok(None)
    }

    /// What is at a path, whose parent must be known to be a real folder.
    pub fn kind(&self, path: &str) -> Result<Option<FileType>, Diagnostic> {
        let full = self.full(path);
        match fs::symlink_metadata(&full) {
            Ok(metadata) => Ok(Some(metadata.file_type())),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Diagnostic::io("reach", &full, &error)),
        }
    }

    /// Leaves out our own bookkeeping.
    pub fn contents(&self, folder: &str) -> Result<Contents, Diagnostic> {
        let mut contents = Contents::default();
        let mut next = Some(PathBuf::from(folder));
        let mut listed = 0;
        while let Some(folder) = next {
            self.list(&folder, &mut contents)
                .map_err(|error| Diagnostic::io("list", &self.full(&folder), &error))?;
            next = contents.folders.get(listed).cloned();
            listed += 1;
        }
        Ok(contents)
    }

    fn list(&self, folder: &Path, contents: &mut Contents) -> io::Result<()> {
        let ours = [manifest::FILE_NAME, staging::FOLDER_NAME, lock::FILE_NAME].map(Path::new);
        for entry in fs::read_dir(self.full(folder))? {
            let entry = entry?;
            let name = entry.file_name();
            let path = folder.join(&name);
            if ours.contains(&path.as_path()) {
                continue;
            }

            let is_folder = entry.file_type()?.is_dir();
            // In a worktree, `.git` is a file.
            let is_git = name.to_str().is_some_and(path::is_git);
            if is_git || is_folder && disk::is_repository(&entry.path()) {
                contents.repositories.push(path);
            } else if is_folder {
                contents.folders.push(path);
            } else {
                contents.files.push(path);
            }
        }
        Ok(())
    }

    /// Fails unless a file can be deleted from each folder, and renamed into it from staging.
    #[cfg(unix)]
    pub fn check_writable(&self, folders: &[&Path]) -> Result<(), Diagnostic> {
        use std::os::unix::fs::MetadataExt;

        use rayon::prelude::*;

        let root = fs::metadata(&self.root);
        let device = root.map_err(|error| Diagnostic::io("reach", &self.root, &error))?.dev();

        let fault = folders.par_iter().find_map_first(|folder| {
            let folder = self.full(folder);
            check_folder(&folder, device)
                .err()
                .map(|error| Diagnostic::io("write in", &folder, &error))
        });
        fault.map_or(Ok(()), |fault| Err(fault.hint("make it an ordinary, writable folder")))
    }

    /// Elsewhere a folder's read-only flag says nothing about writing in it.
    #[cfg(not(unix))]
    pub fn check_writable(&self, _folders: &[&Path]) -> Result<(), Diagnostic> {
        Ok(())
    }
}

/// `device` is that of the output folder, since a rename cannot cross file systems.
#[cfg(unix)]
fn check_folder(folder: &Path, device: u64) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;

    use rustix::fs::{Access, access};

    let metadata = fs::metadata(folder)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("the folder is read-only"));
    }
    if metadata.dev() != device {
        return Err(io::Error::other("another file system is mounted there"));
    }
    Ok(access(folder, Access::WRITE_OK | Access::EXEC_OK)?)
}
