//! Lets only one build at a time work in an output folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::base::diagnostic::Diagnostic;

/// Stands in for the folder where a folder cannot be locked.
pub const FILE_NAME: &str = ".cms-lock";

/// Holds the output folder, and takes back the folders that it had to create if they stay empty.
pub struct Lock {
    target: PathBuf,
    held: Option<Handle>,
    created: Vec<PathBuf>,
}

impl Lock {
    pub fn take(out: &Path, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let target = if cfg!(unix) { out.to_owned() } else { out.join(FILE_NAME) };
        let mut lock = Self { target, held: None, created: Vec::new() };
        let mut on_wait = Some(on_wait);

        while lock.held.is_none() {
            lock.create(out).map_err(|error| {
                Diagnostic::io("create the output folder", out, &error)
                    .hint("name a folder that you may write to")
            })?;
            lock.held = match acquire(&lock.target, &mut on_wait) {
                Err(error) if error.kind() == ErrorKind::NotFound && !out.exists() => None,
                result => result.map_err(|error| Diagnostic::io("lock", out, &error))?,
            };
        }
        Ok(lock)
    }

    fn create(&mut self, out: &Path) -> io::Result<()> {
        if out.as_os_str().is_empty() {
            return Err(io::Error::other("the path is empty"));
        }

        let missing: Vec<&Path> = out
            .ancestors()
            .take_while(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
            .collect();
        for folder in missing.into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => self.created.push(folder.to_owned()),
                Err(_) if folder.is_dir() => {}
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    return Err(io::Error::other(format!("{} is not a folder", folder.display())));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// Gives `None` if what was locked is no longer at that path, as after a failed first build.
fn acquire(target: &Path, on_wait: &mut Option<impl FnOnce()>) -> io::Result<Option<Handle>> {
    let is_file = !cfg!(unix);
    let file = File::options().read(true).write(is_file).create(is_file).open(target)?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            if let Some(on_wait) = on_wait.take() {
                on_wait();
            }
            file.lock()?;
        }
        Err(TryLockError::Error(error)) => return Err(error),
    }

    let held = Handle::from_file(file)?;
    Ok(Handle::from_path(target).is_ok_and(|current| current == held).then_some(held))
}

impl Drop for Lock {
    fn drop(&mut self) {
        if !cfg!(unix) && self.held.is_some() {
            let _ = fs::remove_file(&self.target);
        }
        // This fails, as it should, for a folder that holds a committed build.
        for folder in self.created.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
