//! Editions, which pick new defaults for named settings, and the settings that let a site's pages
//! be written for another generator.

use std::path::Path;

use super::table::Table;
use super::{Config, cmints, has_settings};
use crate::base::disk::split_extension;
use crate::document::Format;

/// Why a site is loaded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To make its HTML, which needs every layout and every key of front matter.
    Build,
    /// To find its faults.
    Check,
    /// To get at its text.
    Text,
}

/// What pages may have that only another generator can use. None of it changes a build's files.
#[derive(Debug, Clone, Default)]
pub struct Foreign {
    /// A name that starts with `_` is a draft only in a build.
    pub underscores: bool,
    /// Outside a build, front matter that cannot be obeyed is passed over.
    pub keys: bool,
    /// Files that are not pages may lie among them.
    pub files: bool,
    /// Another generator builds the site. If this is not said, it is found out from the files.
    pub generator: Option<bool>,
}

pub(super) fn read(table: &mut Table<'_>, config: &mut Config, folder: &Path) {
    match table.get::<serde_json::Value>("edition").map(|edition| edition.as_u64()) {
        None | Some(Some(1)) => {}
        Some(Some(2)) => apply_second(config, folder),
        Some(Some(3..)) => {
            table.refuse("edition", "is not known: this version of cms has editions 1 and 2");
        }
        Some(_) => table.refuse("edition", "must be the number 1 or 2"),
    }

    if table.keys().any(|key| key == "preprocess") {
        config.foreign.generator = Some(true);
    }
}

pub(super) fn apply_second(config: &mut Config, folder: &Path) {
    config.auto.is_on = true;
    config.pages.whole_translations = true;
    config.foreign = Foreign { underscores: true, keys: true, files: true, generator: None };

    let mut layers = config.extra_paths.iter().map(AsRef::as_ref).chain([folder]);
    if !layers.any(|layer: &Path| layer.join("pages").is_dir()) {
        config.folders.pages.clear();
    }
}

impl Foreign {
    pub(super) fn read(&mut self, table: &mut Table<'_>) {
        table.set("underscores", &mut self.underscores);
        table.set("keys", &mut self.keys);
        table.set("files", &mut self.files);
        table.set("generator", &mut self.generator);
    }
}

impl Config {
    /// Whether a folder has neither `pages/` nor settings, which makes it a folder of pages.
    pub fn is_bare(folder: &Path) -> bool {
        !folder.join("pages").is_dir() && !has_settings(folder) && !cmints::is_site(folder)
    }

    /// The path of the file `name` below the folder of pages, if it lies there.
    pub fn page_path<'a>(&self, name: &'a str) -> Option<&'a str> {
        self.folders.page_path(name)
    }

    /// The name of the page that the file `name` would be.
    pub fn page_name<'a>(&self, name: &'a str) -> Option<&'a str> {
        Some(self.format_of(self.page_path(name)?)?.0)
    }

    /// Like [`Format::of`], but MDX is a format only where strings need no markers.
    pub fn format_of<'a>(&self, name: &'a str) -> Option<(&'a str, Format)> {
        Format::of(name).filter(|_| self.auto.is_on || split_extension(name).1 != "mdx")
    }

    /// Whether this is a build, and the file is MDX, whose components a build cannot run.
    pub fn cannot_build(&self, file: &str) -> bool {
        self.purpose == Purpose::Build && self.auto.is_on && split_extension(file).1 == "mdx"
    }

    /// Whether the site is loaded as the sources of another generator.
    pub fn is_for_other_generator(&self) -> bool {
        self.purpose != Purpose::Build && self.foreign.generator == Some(true)
    }

    /// Whether a key of front matter that cannot be obeyed is passed over.
    pub fn passes_over_keys(&self) -> bool {
        self.is_for_other_generator() || self.purpose != Purpose::Build && self.foreign.keys
    }

    /// Whether a page whose name starts with `_` is wanted without being asked for.
    pub fn wants_underscores(&self) -> bool {
        !self.pages.controls || self.purpose != Purpose::Build && self.foreign.underscores
    }

    /// The folders that a build reads. That of the pages is not among them if it is the site's own.
    pub fn source_folders(&self) -> Vec<String> {
        let folders = self.folders.without_pages().chain(["filters", "globals"]);
        let folders = folders.chain([self.folders.pages.as_str()]);
        folders.filter(|folder| !folder.is_empty()).map(String::from).collect()
    }
}
