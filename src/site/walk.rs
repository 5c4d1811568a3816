//! Lists one source folder, without litter, and with a fault for each link that cannot be followed.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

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

/// The files below `folder` of one of the `layers`. In a static folder, hidden files count too.
pub fn walk(
    layers: &[PathBuf],
    layer: usize,
    folder: &str,
    is_static: bool,
    mut note_link: impl FnMut(&Path),
) -> Vec<Found> {
    let (root, mut found) = (&layers[layer], Vec::new());
    let top = root.join(folder);
    if !top.is_dir() && !top.is_symlink() {
        return found;
    }
    if let Err(fault) = disk::confine(folder, &top, layers) {
        return vec![Err(fault)];
    }
    let layers = layers.to_vec();
    let (refuse, refused) = std::sync::mpsc::channel();
    let (base, linked_folders) = (root.clone(), AtomicUsize::new(0));
    let walker = ignore::WalkBuilder::new(top)
        .standard_filters(false)
        .follow_links(true)
        .filter_entry(move |entry| {
            let name = entry.file_name().to_string_lossy();
            if is_litter(&name) || !is_static && (name.starts_with('.') || is_backup(&name)) {
                return false;
            }
            let check = || check_link(&base, entry.path(), &layers, &linked_folders);
            !entry.path_is_symlink() || check().map_err(|fault| refuse.send(fault)).is_ok()
        })
        .build();
    for entry in walker {
        if let Ok(entry) = &entry
            && entry.path_is_symlink()
        {
            note_link(entry.path());
        }
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                found.push(
                    name_of(root, entry.path())
                        .map(|name| (name, Entry { path: entry.into_path(), layer })),
                );
            }
            Ok(_) => {}
            Err(error) => found.extend(explain(root, &error).map(Err)),
        }
    }
    found.extend(refused.try_iter().map(Err));
    let twins = twins(&found);
    found.extend(twins.into_iter().map(Err));
    found
}

fn name_of(root: &Path, path: &Path) -> Result<String, Diagnostic> {
    disk::name_in(root, path).ok_or_else(|| {
        Diagnostic::new(Rule::Encoding, "this file's name is not UTF-8")
            .in_file(&path.to_string_lossy())
            .hint("rename it")
    })
}

fn check_link(
    root: &Path,
    link: &Path,
    layers: &[PathBuf],
    folders: &AtomicUsize,
) -> Result<(), Diagnostic> {
    let name = name_of(root, link)?;
    if link.is_dir() && folders.fetch_add(1, Ordering::Relaxed) >= MAX_LINKED_FOLDERS {
        let message = format!("symbolic links lead to more than {MAX_LINKED_FOLDERS} folders");
        return Err(
            Diagnostic::new(Rule::Limit, message).in_file(name.split('/').next().unwrap_or(""))
        );
    }
    disk::confine(&name, link, layers)
}

/// `None` for litter: Emacs locks a file with a symbolic link that leads nowhere.
fn explain(root: &Path, error: &ignore::Error) -> Option<Diagnostic> {
    let name =
        |path: &Path| disk::name_in(root, path).unwrap_or_else(|| path.display().to_string());
    match error {
        ignore::Error::WithDepth { err, .. } => explain(root, err),
        ignore::Error::WithPath { path, .. } if is_litter(&path.file_name()?.to_string_lossy()) => {
            None
        }
        ignore::Error::WithPath { path, err } => {
            let link = path.is_symlink().then(|| disk::confine(&name(path), path, &[root.into()]));
            let other = || {
                Diagnostic::new(Rule::Io, format!("cannot list this: {err}")).in_file(&name(path))
            };
            Some(link.and_then(Result::err).unwrap_or_else(other))
        }
        ignore::Error::Loop { child, .. } => {
            let fault =
                Diagnostic::new(Rule::Io, "this symbolic link leads to a folder that holds it");
            Some(fault.in_file(&name(child)).hint("delete it"))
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
