//! Lists the files of a site once, and reads them by name.
//!
//! Other sites and a theme can lie beneath a site, as layers. Of two files with one name, that of
//! the higher layer is used.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::config::{Config, SETTINGS_FILES};
use super::page_folder::PageFolder;
use super::walk::{Entry, Found, Holds, walk};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{self, composed, is_below, is_inside, read_bytes, split_extension};
use crate::base::shared::lock;
use crate::base::text::SourceFile;
use crate::document::Format;

/// Where a theme's templates are listed. They keep names of their own, so that a site's template
/// can extend the one that it replaces, and each has its own catalog.
pub const THEME_TEMPLATES: &str = "theme/templates";

/// Names are relative to the site, with `/`, and with composed accents.
#[derive(Debug)]
pub struct Files {
    /// The site's own folder, then the layers beneath it. All are canonical.
    layers: Vec<PathBuf>,
    /// How many of the layers are sites. A theme comes after them.
    sites: usize,
    folders: Vec<String>,
    static_folder: String,
    pages_folder: String,
    entries: BTreeMap<String, Entry>,
    /// Paths that may lead out of the source folders.
    reached: Mutex<BTreeSet<PathBuf>>,
}

impl Files {
    pub fn list(layers: Vec<PathBuf>, config: &Config) -> Result<Self, Vec<Diagnostic>> {
        let mut files = Self {
            sites: layers.len(),
            layers: layers.into_iter().chain(config.theme.clone()).collect(),
            folders: config.source_folders(),
            static_folder: config.folders.static_files.clone(),
            pages_folder: config.folders.pages.clone(),
            entries: BTreeMap::new(),
            reached: Mutex::default(),
        };

        for settings in SETTINGS_FILES {
            for layer in &files.layers {
                files.note_reached(&layer.join(settings));
            }
        }

        let mut entries = Vec::new();
        let mut faults = Vec::new();
        for found in files.walk_sites(config) {
            match found {
                Ok(entry) => entries.push(entry),
                Err(fault) => faults.push(fault),
            }
        }
        // Of two entries with one name the later stays, which is that of the higher layer.
        files.entries = BTreeMap::from_iter(entries);

        if config.theme.is_some() {
            files.add_theme(config, &mut faults);
        }
        if faults.is_empty() { Ok(files) } else { Err(faults) }
    }

    /// The files in the source folders of every site, with the lowest layer first.
    fn walk_sites(&self, config: &Config) -> Vec<Found> {
        let mut walks = Vec::new();
        for layer in (0..self.sites).rev() {
            let others = self.folders.iter().filter(|&folder| *folder != self.pages_folder);
            walks.extend(others.map(|folder| (layer, folder, self.holds(layer, folder))));

            let pages = Arc::new(PageFolder::new(&self.layers[layer], config));
            walks.push((layer, &self.pages_folder, Holds::Pages(pages)));
        }

        let walks = walks.into_par_iter();
        walks.flat_map_iter(|(layer, folder, holds)| self.walk(layer, folder, &holds)).collect()
    }

    /// A theme adds no page, plugin or locale.
    fn add_theme(&mut self, config: &Config, faults: &mut Vec<Diagnostic>) {
        for folder in ["templates", "static", "locales"] {
            for found in self.walk(self.sites, folder, &self.holds(self.sites, folder)) {
                match found {
                    Ok((name, entry)) => {
                        if let Some(name) = self.name_from_theme(&name, config) {
                            self.entries.entry(name).or_insert(entry);
                        }
                    }
                    Err(fault) => faults.push(fault),
                }
            }
        }
    }

    fn name_from_theme(&self, name: &str, config: &Config) -> Option<String> {
        match name.split_once('/')? {
            ("templates", path) => Some(format!("{THEME_TEMPLATES}/{path}")),
            ("static", path) => Some(format!("{}/{path}", self.static_folder)),
            (_, path) => {
                let (code, catalog) = path.split_once("/_templates/")?;
                let is_wanted = code == config.default_locale
                    || config.locales.contains_key(code)
                    || self.under(&format!("locales/{code}")).next().is_some();
                (is_wanted && split_extension(catalog).1 == "json")
                    .then(|| format!("locales/{code}/_{THEME_TEMPLATES}/{catalog}"))
            }
        }
    }

    fn holds(&self, layer: usize, folder: &str) -> Holds {
        let static_folder = if layer < self.sites { &self.static_folder } else { "static" };
        if folder == static_folder { Holds::StaticFiles } else { Holds::Sources }
    }

    fn walk(&self, layer: usize, folder: &str, holds: &Holds) -> Vec<Found> {
        walk(&self.layers, layer, folder, holds, |link| self.note_reached(link))
    }

    fn note_reached(&self, path: &Path) {
        lock(&self.reached).insert(path.into());
    }

    /// The settings, the symbolic links among the sources, and the files read so far elsewhere.
    pub fn reached(&self) -> BTreeSet<PathBuf> {
        lock(&self.reached).clone()
    }

    fn confine(&self, name: &str, path: &Path) -> Result<(), Diagnostic> {
        disk::confine(name, path, &self.layers)
    }

    pub fn layers(&self) -> &[PathBuf] {
        &self.layers
    }

    pub fn contains(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    pub fn path(&self, name: &str) -> Option<&Path> {
        self.entries.get(name).map(|entry| entry.path.as_path())
    }

    /// 0 for the site's own files.
    pub fn layer(&self, name: &str) -> Option<usize> {
        self.entries.get(name).map(|entry| entry.layer)
    }

    /// The files below `folder` in sorted order, each with its full name and its name in the folder.
    pub fn under<'a>(&'a self, folder: &str) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let from =
            self.entries.range::<str, _>((Bound::Included(prefix.as_str()), Bound::Unbounded));
        from.map_while(move |(name, _)| Some((name.as_str(), name.strip_prefix(&prefix)?)))
    }

    /// The files in the folder of pages, each with its full name and its path in that folder.
    pub fn among_pages<'a>(
        &'a self,
        config: &'a Config,
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        let files = self.under(&self.pages_folder);
        files.filter_map(|(name, _)| Some((name, config.page_path(name)?)))
    }

    /// Whether the site has a theme, or a layout in a language that a build can run.
    pub fn has_layouts(&self, config: &Config) -> bool {
        let mut formats = self.under(&config.folders.layouts).filter_map(|(it, _)| Format::of(it));
        config.theme.is_some() || formats.any(|(_, format)| format.is_template())
    }

    /// Every listed file but the static ones.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str).filter(|name| !is_below(name, &self.static_folder))
    }

    /// Any file of the site, also one outside the listed folders, such as `macros/menu.tmpl`.
    pub fn find(&self, name: &str) -> Result<Option<PathBuf>, Diagnostic> {
        if !is_inside(name) {
            return Err(Diagnostic::new(
                Rule::UnsafePath,
                format!("`{name}` is not a path inside the site"),
            ));
        }
        if self.folders.iter().any(|folder| is_below(name, folder)) {
            return Ok(self.path_in_any_spelling(name).map(PathBuf::from));
        }

        let mut paths = self.layers[..self.sites].iter().map(|layer| layer.join(name));
        let Some(path) = paths.find(|path| path.is_file()) else { return Ok(None) };
        self.note_reached(&path);
        self.confine(name, &path)?;
        Ok(Some(path))
    }

    /// A listed file, found also with composed accents or an upper-case extension.
    fn path_in_any_spelling(&self, name: &str) -> Option<&Path> {
        if let Some(path) = self.path(name) {
            return Some(path);
        }

        let name = composed(name);
        let (stem, extension) = split_extension(&name);
        self.path(&name)
            .or_else(|| self.path(&format!("{stem}.{}", extension.to_ascii_uppercase())))
    }

    /// Where a file that does not exist yet would be in the site's own folder.
    pub fn new_path(&self, name: &str) -> Result<PathBuf, Diagnostic> {
        self.find(name)?;

        let path = self.layers[0].join(name);
        let existing = path.ancestors().find(|folder| folder.symlink_metadata().is_ok());
        self.confine(name, existing.unwrap_or(&path))?;
        Ok(path)
    }

    pub fn read(&self, name: &str) -> Result<Arc<SourceFile>, Diagnostic> {
        disk::decode(name, self.read_bytes(name)?)
    }

    pub fn read_bytes(&self, name: &str) -> Result<Vec<u8>, Diagnostic> {
        if let Some(path) = self.path(name) {
            return read_bytes(name, path);
        }
        let path = self
            .find(name)?
            .ok_or_else(|| Diagnostic::new(Rule::Io, format!("the site has no file `{name}`")))?;
        read_bytes(name, &path)
    }
}
