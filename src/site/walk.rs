//! Lists the files in one source folder. It leaves out what editors and file managers drop there, and
//! reports each symbolic link that cannot be followed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};

use super::page_folder::PageFolder;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{self, is_backup, is_litter};

/// Links to folders that hold links to folders could make a few files into millions.
const MAX_LINKED_FOLDERS: usize = 10_000;

#[derive(Debug)]
pub struct Entry {
    pub path: PathBuf,
    pub layer: usize,
}

/// A file, with its name in the site.
pub type Found = Result<(String, Entry), Diagnostic>;

/// What a folder holds, which decides what is left out of it.
#[derive(Clone)]
pub enum Holds {
    Sources,
    /// Hidden files count too.
    StaticFiles,
    Pages(Arc<PageFolder>),
}

/// The files below `folder` of one of the `layers`.
pub fn walk(
    layers: &[PathBuf],
    layer: usize,
    folder: &str,
    holds: &Holds,
    mut note_link: impl FnMut(&Path),
) -> Vec<Found> {
    let root = &layers[layer];
    let top = root.join(folder);
    if !top.is_dir() && !top.is_symlink() {
        return Vec::new();
    }
    if let Err(fault) = disk::confine(folder, &top, layers) {
        return vec![Err(fault)];
    }

    let (refuse, refused) = mpsc::channel();
    let filter = Filter {
        root: root.clone(),
        layers: layers.to_vec(),
        holds: holds.clone(),
        linked_folders: AtomicUsize::new(0),
        refuse,
    };
    let walker = ignore::WalkBuilder::new(top)
        .standard_filters(false)
        .follow_links(true)
        .filter_entry(move |entry| filter.admits(entry))
        .build();

    let mut found = Vec::new();
    for entry in walker {
        if let Ok(entry) = &entry
            && entry.path_is_symlink()
        {
            note_link(entry.path());
        }
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                let name = name_of(root, entry.path());
                found.push(name.map(|name| (name, Entry { path: entry.into_path(), layer })));
            }
            Ok(_) => {}
            Err(error) if is_about_left_out(holds, root, &error) => {}
            Err(error) => found.extend(explain(root, &error).map(Err)),
        }
    }

    found.extend(refused.try_iter().map(Err));
    let twins = twins(&found);
    found.extend(twins.into_iter().map(Err));
    found
}

impl Holds {
    fn leaves_out(&self, root: &Path, path: &Path, is_folder: bool) -> bool {
        let Self::Pages(pages) = self else { return false };
        disk::name_in(root, path).is_some_and(|name| !pages.admits(&name, is_folder))
    }
}

/// The walker fails on a broken link before it asks whether the link is wanted.
fn is_about_left_out(holds: &Holds, root: &Path, error: &ignore::Error) -> bool {
    match error {
        ignore::Error::WithDepth { err, .. } => is_about_left_out(holds, root, err),
        ignore::Error::WithPath { path, .. } | ignore::Error::Loop { child: path, .. } => {
            path.is_symlink() && holds.leaves_out(root, path, path.is_dir())
        }
        _ => false,
    }
}

fn name_of(root: &Path, path: &Path) -> Result<String, Diagnostic> {
    disk::name_in(root, path).ok_or_else(|| {
        Diagnostic::new(Rule::Encoding, "this file's name is not UTF-8")
            .in_file(&path.to_string_lossy())
            .hint("rename it")
    })
}

/// Decides which files and folders a walk takes. The walker needs it to own all that it uses.
struct Filter {
    root: PathBuf,
    layers: Vec<PathBuf>,
    holds: Holds,
    linked_folders: AtomicUsize,
    /// Takes the fault of each link that is not followed.
    refuse: Sender<Diagnostic>,
}

impl Filter {
    fn admits(&self, entry: &ignore::DirEntry) -> bool {
        let name = entry.file_name().to_string_lossy();
        let is_static = matches!(self.holds, Holds::StaticFiles);
        if is_litter(&name) || !is_static && (name.starts_with('.') || is_backup(&name)) {
            return false;
        }

        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        if self.holds.leaves_out(&self.root, entry.path(), is_folder) {
            return false;
        }

        if entry.path_is_symlink()
            && let Err(fault) = self.check_link(entry.path())
        {
            let _ = self.refuse.send(fault);
            return false;
        }
        true
    }

    fn check_link(&self, link: &Path) -> Result<(), Diagnostic> {
        let name = name_of(&self.root, link)?;
        if link.is_dir()
            && self.linked_folders.fetch_add(1, Ordering::Relaxed) >= MAX_LINKED_FOLDERS
        {
            let message = format!("symbolic links lead to more than {MAX_LINKED_FOLDERS} folders");
            let top = name.split('/').next().unwrap_or("");
            return Err(Diagnostic::new(Rule::Limit, message).in_file(top));
        }
        disk::confine(&name, link, &self.layers)
    }
}

/// What a message calls `path`, even if it has no name in the site.
fn shown_name(root: &Path, path: &Path) -> String {
    disk::name_in(root, path).unwrap_or_else(|| path.display().to_string())
}

/// `None` for litter: Emacs locks a file with a symbolic link that leads nowhere.
fn explain(root: &Path, error: &ignore::Error) -> Option<Diagnostic> {
    match error {
        ignore::Error::WithDepth { err, .. } => explain(root, err),
        ignore::Error::WithPath { path, .. } if is_litter(&path.file_name()?.to_string_lossy()) => {
            None
        }
        ignore::Error::WithPath { path, err } => {
            let name = shown_name(root, path);
            if path.is_symlink()
                && let Err(fault) = disk::confine(&name, path, &[root.into()])
            {
                return Some(fault);
            }
            Some(Diagnostic::new(Rule::Io, format!("cannot list this: {err}")).in_file(&name))
        }
        ignore::Error::Loop { child, .. } => {
            let fault =
                Diagnostic::new(Rule::Io, "this symbolic link leads to a folder that holds it");
            Some(fault.in_file(&shown_name(root, child)).hint("delete it"))
        }
        _ => Some(Diagnostic::new(Rule::Io, format!("cannot list the site's files: {error}"))),
    }
}

/// Files whose names differ only in how their accents are stored.
fn twins(found: &[Found]) -> Vec<Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    let names = found.iter().flatten().map(|(name, _)| name);
    let twins = names.filter(|name| !name.is_ascii() && !seen.insert(*name)).map(|name| {
        Diagnostic::new(
            Rule::OutputConflict,
            "two files have this name, with composed and with decomposed accents",
        )
        .in_file(name)
        .hint("delete one of them")
    });
    twins.collect()
}
