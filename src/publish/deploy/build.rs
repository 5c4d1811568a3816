//! Holds the files to publish in a temporary folder, with a manifest that lists them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::publish::output::{Commit, Manifest, Output};

pub struct Build {
    scratch: TempDir,
}

impl Build {
    pub fn empty() -> Result<Self, Diagnostic> {
        let scratch = TempDir::new()
            .map_err(|error| Diagnostic::io("write in", &std::env::temp_dir(), &error))?;
        Ok(Self { scratch })
    }

    pub fn copy_of(from: &Path) -> Result<Self, Diagnostic> {
        let build = Self::empty()?;
        let output = Output::open(&build.folder(), || {})?;

        for path in files_in(from)? {
            let file = from.join(&path);
            if file.is_symlink() {
                return Err(Diagnostic::new(
                    Rule::UnsafePath,
                    format!("{} is a link", file.display()),
                )
                .hint("links are not published; put a copy in its place"));
            }
            output.copy(&path, None, &file)?;
        }

        output.commit(&Commit::default())?;
        Ok(build)
    }

    pub fn folder(&self) -> PathBuf {
        self.scratch.path().join("site")
    }

    /// A path for a working file, which is not published.
    pub(super) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join("work-").with_extension(name)
    }

    /// Never empty, as publishing nothing would take the site down.
    pub(super) fn files(&self) -> Result<BTreeSet<String>, Diagnostic> {
        let files = listed_in(&self.folder())?;
        if files.is_empty() {
            return Err(Diagnostic::new(
                Rule::Io,
                "the build has no files, so nothing is published",
            ));
        }
        Ok(files)
    }
}

/// The paths in a folder's manifest.
pub(super) fn listed_in(folder: &Path) -> Result<BTreeSet<String>, Diagnostic> {
    Ok(Manifest::read(folder)?.entries().iter().map(|entry| entry.path.to_string()).collect())
}

/// Everything but folders, `.git` and cms's own files. No link is followed.
pub(super) fn files_in(top: &Path) -> Result<BTreeSet<String>, Diagnostic> {
    let mut files = BTreeSet::new();
    let mut folders = vec![String::new()];
    while let Some(prefix) = folders.pop() {
        let folder = top.join(&prefix);
        list(&folder, &prefix, &mut files, &mut folders)
            .map_err(|error| Diagnostic::io("read", &folder, &error))?;
    }
    Ok(files)
}

/// Adds one folder's entries to `files` and `folders`, each with `prefix` before its name.
fn list(
    folder: &Path,
    prefix: &str,
    files: &mut BTreeSet<String>,
    folders: &mut Vec<String>,
) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.eq_ignore_ascii_case(".git") || name.starts_with(".cms-") {
            continue;
        }

        if entry.file_type()?.is_dir() {
            folders.push(format!("{prefix}{name}/"));
        } else {
            files.insert(format!("{prefix}{name}"));
        }
    }
    Ok(())
}
