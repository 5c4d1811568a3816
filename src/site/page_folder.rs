//! Decides which files in the folder of pages are the site's sources.
//!
//! ```text
//! docs/guide.md         a source
//! docs/old/notes.md     left out by `exclude = ["old/"]`
//! docs/guide.de.md      left out, since docs/.cms-manifest says that a build wrote it
//! ```

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::config::{Config, Folders};
use crate::base::disk::{self, MANIFEST};

/// The folder of pages in one layer.
#[derive(Debug)]
pub struct PageFolder {
    root: PathBuf,
    folders: Folders,
    /// A theme or another site may lie among the pages.
    other_layers: Vec<PathBuf>,
    /// The names of the files that `cms preprocess` wrote beside the sources.
    written: FxHashSet<String>,
}

impl PageFolder {
    pub fn new(root: &Path, config: &Config) -> Self {
        let pages = config.folders.pages.as_str();
        let above = pages.match_indices('/').map(|(end, _)| &pages[..end]);

        let mut written = FxHashSet::default();
        for folder in FxHashSet::from_iter(above.chain(["", pages])) {
            let paths = disk::written_files(&root.join(folder));
            written.extend(paths.iter().filter_map(|path| disk::join(folder, path)));
        }

        Self {
            root: root.into(),
            folders: config.folders.clone(),
            other_layers: config.extra_paths.iter().chain(&config.theme).cloned().collect(),
            written,
        }
    }

    /// Whether the file `name` is in it, and neither it nor a folder above it is left out.
    pub fn holds(&self, name: &str) -> bool {
        let ends = name.match_indices('/').map(|(end, _)| end);
        let mut folders = ends.filter(|&end| end > self.folders.pages.len());
        self.admits(name, false) && folders.all(|end| self.admits(&name[..end], true))
    }

    /// Whether a walk that has come as far as `name` takes it.
    pub(super) fn admits(&self, name: &str, is_folder: bool) -> bool {
        let Some(path) = self.folders.page_path(name) else { return false };
        if self.folders.exclude.matched(path, is_folder).is_ignore() {
            return false;
        }
        if is_folder { !self.is_foreign(name) } else { !self.written.contains(name) }
    }

    /// A folder that was not made for pages alone also holds packages, themes and builds.
    fn is_foreign(&self, folder: &str) -> bool {
        if self.folders.pages == "pages" {
            return false;
        }

        let path = self.root.join(folder);
        path.ends_with("node_modules")
            || self.other_layers.contains(&path)
            || path.join(MANIFEST).exists()
    }
}
