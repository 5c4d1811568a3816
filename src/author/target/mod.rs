//! Finds the source files that paths on the command line stand for, and the site that each is in.
//!
//! ```text
//! path                     site    name               kind
//! docs/pages/about.md      docs/   pages/about.md     Page
//! docs/includes/note.md    docs/   includes/note.md   Include
//! docs/static/logo.svg     passed over, as it can hold no strings
//! ```

mod unmerged;
pub mod uses;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use unicode_normalization::UnicodeNormalization;

use crate::base::data::is_data_file;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{self, Editable, name_in, split_extension};
use crate::base::git::{Blob, Repository};
use crate::base::text::SourceFile;
use crate::document::{Document, Format};
use crate::runtime::javascript::Trust;
use crate::site::config::{Scope, Stage};
pub use crate::site::root_of;
use crate::site::{Config, PageFolder, bare_root_of};

/// A site of which only the settings have been read.
#[derive(Debug)]
pub struct SiteFolder {
    pub root: PathBuf,
    /// From `Config::as_typed`.
    pub config: Config,
    /// When a build finds the strings.
    pub stage: Stage,
    /// The layers that exist, with their symbolic links resolved.
    real_layers: Vec<PathBuf>,
    /// By layer.
    page_folders: BTreeMap<PathBuf, PageFolder>,
    /// The catalogs that a sparse checkout keeps off the disk.
    left_out: OnceLock<Vec<(String, Blob)>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Page(Format),
    Include(Format),
    Template,
    Data,
}

/// A file that can hold strings.
#[derive(Debug, Clone)]
pub struct Target {
    pub site: Arc<SiteFolder>,
    pub path: PathBuf,
    /// Relative to the site, such as `pages/about.md`.
    pub name: String,
    pub kind: Kind,
}

impl Kind {
    fn of(name: &str, config: &Config) -> Option<Self> {
        if name.split('/').any(|part| part.starts_with('.') || disk::is_litter(part)) {
            return None;
        }

        let format = config.format_of(name).map(|(_, format)| format);
        if config.page_path(name).is_some() {
            return format.map(Self::Page);
        }
        match name.split_once('/').map_or("", |(folder, _)| folder) {
            "includes" => format.map(Self::Include),
            "data" => is_data_file(name).then_some(Self::Data),
            "static" | "public" | "node_modules" | "locales" => None,
            _ => format.is_some_and(Format::is_template).then_some(Self::Template),
        }
    }
}

impl Target {
    pub fn read(&self) -> Result<Editable, Diagnostic> {
        self.site.read(&self.name, &self.path)
    }

    /// The catalog of its strings. `None` for that of whichever page uses the file.
    pub fn catalog(&self) -> Option<String> {
        let config = &self.site.config;
        let (stem, _) = split_extension(&self.name);
        match config.page_name(&self.name) {
            Some(page) if let Some(document) = self.overriding_document() => {
                Some(config.catalog_of_document(page, &document).into())
            }
            Some(page) => Some(config.catalog_of(page).into()),
            None => (config.catalogs.scope == Scope::File).then(|| format!("_{stem}")),
        }
    }

    /// The page as it is on disk, in a site where its metadata can name another catalog.
    fn overriding_document(&self) -> Option<Document> {
        let config = &self.site.config;
        if !config.pages.metadata_overrides {
            return None;
        }

        let (_, format) = Format::of(&self.name)?;
        let file = crate::base::disk::read_file(&self.name, &self.path).ok()?;
        Document::parse(file, format, config.dialect()).ok()
    }
}

impl SiteFolder {
    fn new(root: &Path, config: &Config) -> Self {
        let site = Self {
            root: root.into(),
            config: config.as_typed(),
            stage: config.stage,
            real_layers: Vec::new(),
            page_folders: BTreeMap::new(),
            left_out: OnceLock::new(),
        };
        let real_layers = site.layers().filter_map(|layer| layer.canonicalize().ok()).collect();
        let page_folders =
            site.layers().map(|it| (it.clone(), PageFolder::new(it, config))).collect();
        Self { real_layers, page_folders, ..site }
    }

    fn layers(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.root).chain(&self.config.extra_paths)
    }

    /// Reads one of its files, unless that is a link to somewhere else.
    pub fn read(&self, name: &str, path: &Path) -> Result<Editable, Diagnostic> {
        disk::confine(name, path, &self.real_layers)?;
        Editable::read(name, path)
    }

    /// The sources in one of its folders, in every layer.
    pub fn sources(self: &Arc<Self>, folder: &str) -> Vec<Target> {
        let mut sources = Vec::new();
        for layer in self.layers() {
            let files = files_in(&layer.join(folder));
            sources.extend(files.into_iter().filter_map(|path| self.target(layer, path)));
        }
        sources
    }

    fn target(self: &Arc<Self>, layer: &Path, path: PathBuf) -> Option<Target> {
        let name = name_in(layer, &path)?;
        let kind = Kind::of(&name, &self.config)?;
        if matches!(kind, Kind::Page(_)) && !self.page_folders.get(layer)?.holds(&name) {
            return None;
        }
        Some(Target { kind, site: Arc::clone(self), name, path })
    }

    /// Its pages, in every layer.
    pub fn pages(self: &Arc<Self>) -> Vec<Target> {
        let mut pages = self.sources(&self.config.folders.pages);
        pages.retain(|source| matches!(source.kind, Kind::Page(_)));
        pages
    }

    /// One catalog's files in every locale and layer, or all catalogs, on the disk or not.
    pub fn read_catalogs(&self, catalog: Option<&str>) -> Result<Vec<Arc<SourceFile>>, Diagnostic> {
        let mut files = Vec::new();
        for (name, path) in self.catalog_files(catalog) {
            files.push(self.read(&name, &path)?.source);
        }
        for (name, blob) in self.catalogs_left_out(catalog) {
            let Some(repository) = self.repository() else { continue };
            files.push(disk::decode(name, repository.content(blob)?)?);
        }
        Ok(files)
    }

    pub fn repository(&self) -> Option<Repository> {
        Repository::around(self.real_layers.first()?)
    }

    /// Those files of one catalog, or of all, that git has and a sparse checkout leaves out.
    pub fn catalogs_left_out(
        &self,
        catalog: Option<&str>,
    ) -> impl Iterator<Item = &(String, Blob)> {
        let all = self.left_out.get_or_init(|| self.find_left_out().unwrap_or_default());
        all.iter().filter(move |(name, _)| {
            let (stem, extension) = split_extension(name);
            let own = stem.splitn(3, '/').nth(2);
            extension == "json" && catalog.is_none_or(|wanted| own == Some(wanted))
        })
    }

    fn find_left_out(&self) -> Option<Vec<(String, Blob)>> {
        let repository = self.repository()?;
        let root = self.real_layers.first()?;
        let blobs = repository.index(&root.join("locales")).ok()?;

        let mut left_out = Vec::new();
        for blob in blobs.into_iter().filter(|blob| blob.is_skipped) {
            let path = repository.top.join(&blob.path);
            if let Some(name) = name_in(root, &path)
                && !path.exists()
            {
                left_out.push((name, blob));
            }
        }
        Some(left_out)
    }

    /// The names and paths of one catalog's files in every locale and layer, or of all catalogs.
    pub fn catalog_files(&self, catalog: Option<&str>) -> Vec<(String, PathBuf)> {
        let mut found = Vec::new();
        for layer in self.layers() {
            for locale in layer.join("locales").read_dir().into_iter().flatten().flatten() {
                let mut paths = match catalog {
                    Some(name) => catalog_path(&locale.path(), name).into_iter().collect(),
                    None => files_in(&locale.path()),
                };
                paths.retain(|path| split_extension(&path.to_string_lossy()).1 == "json");
                for path in paths {
                    if let Some(name) = name_in(layer, &path) {
                        found.push((name, path));
                    }
                }
            }
        }
        found.sort();
        found
    }
}

/// A catalog's file in a locale's folder. Some file systems keep its name decomposed.
fn catalog_path(folder: &Path, name: &str) -> Option<PathBuf> {
    let decomposed: String = name.nfd().collect();
    for spelling in [name, &decomposed] {
        for extension in ["json", "JSON"] {
            let path = folder.join(format!("{spelling}.{extension}"));
            if path.is_file() {
                return Some(path);
            }
        }
    }
    None
}

/// The sites met so far, so that the settings of each are read once.
#[derive(Default)]
pub struct Sites(BTreeMap<PathBuf, Arc<SiteFolder>>);

impl Sites {
    pub fn site(&mut self, root: &Path) -> Result<Arc<SiteFolder>, Vec<Diagnostic>> {
        if let Some(site) = self.0.get(root) {
            return Ok(Arc::clone(site));
        }

        let config = Config::load(root, Trust::RunCode)?;
        let site = Arc::new(SiteFolder::new(root, &config));
        self.0.insert(root.into(), Arc::clone(&site));
        Ok(site)
    }

    /// The source at an absolute path. `None` if that is not a site's source.
    pub fn target(&mut self, path: &Path) -> Result<Option<Target>, Vec<Diagnostic>> {
        let Some(root) = root_of(path) else { return Ok(None) };
        self.target_in(root, path)
    }

    /// The same for a file that the user named, which may be in a folder of pages with no settings.
    pub fn named_target(&mut self, path: &Path) -> Result<Option<Target>, Vec<Diagnostic>> {
        let Some(root) = any_root_of(path) else { return Ok(None) };
        self.target_in(&root, path)
    }

    fn target_in(&mut self, root: &Path, path: &Path) -> Result<Option<Target>, Vec<Diagnostic>> {
        // Settings may be code, which is not run for a file that no settings could make a source.
        if !name_in(root, path).is_some_and(|name| may_be_source(&name)) {
            return Ok(None);
        }
        Ok(self.site(root)?.target(root, path.into()))
    }
}

fn may_be_source(name: &str) -> bool {
    Format::of(name).is_some() || name.starts_with("data/") && is_data_file(name)
}

/// The site around `path`, even if it is only a folder of pages.
pub fn any_root_of(path: &Path) -> Option<PathBuf> {
    root_of(path).map(PathBuf::from).or_else(|| bare_root_of(path))
}

/// An absolute path with no `..`. A symbolic link in a site stays in that site.
pub fn absolute(path: &Path) -> Result<PathBuf, Diagnostic> {
    resolve_parents(path).map_err(|error| Diagnostic::io("open", path, &error))
}

/// Follows links only as far as the last `..`. Fails if nothing is at `path`.
fn resolve_parents(path: &Path) -> std::io::Result<PathBuf> {
    path.metadata()?;

    let parts: Vec<_> = path.components().collect();
    let last_parent = parts.iter().rposition(|part| *part == Component::ParentDir);
    let (up, down) = parts.split_at(last_parent.map_or(0, |at| at + 1));

    let mut whole = Path::new(".").join(up.iter().collect::<PathBuf>()).canonicalize()?;
    whole.extend(down.iter().filter(|part| **part != Component::CurDir));
    Ok(whole)
}

/// The sources among files and in folders, sorted. Other files of a site are passed over.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Target>, Vec<Diagnostic>> {
    let mut sites = Sites::default();
    let mut found = BTreeMap::new();
    for given in paths {
        let path = absolute(given)?;
        let mut is_in_site = root_of(&path).is_some();
        let files = files_in(&path);
        let is_bare = !is_in_site && files.iter().all(|file| root_of(file).is_none());
        let bare_root = bare_root_of(&path).filter(|_| is_bare);

        for file in files {
            let target = match &bare_root {
                Some(root) => sites.target_in(root, &file)?,
                None => sites.target(&file)?,
            };
            if let Some(target) = target {
                found.insert(file, target);
                is_in_site = true;
            }
        }
        if !is_in_site {
            let fault = Diagnostic::new(Rule::Config, format!("{} is in no site", given.display()));
            return Err(fault.hint("a site is a folder that holds `pages/`").into());
        }
    }

    let mut targets = without_aliases(found);
    targets.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(targets)
}

/// A file that has two names through a link is edited once, under its own name if it can be.
fn without_aliases(found: BTreeMap<PathBuf, Target>) -> Vec<Target> {
    let mut by_file = BTreeMap::new();
    for (path, target) in found {
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        if real == path || !by_file.contains_key(&real) {
            by_file.insert(real, target);
        }
    }
    by_file.into_values().collect()
}

/// The files at or below a path, without hidden ones.
fn files_in(path: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = vec![path.to_owned()];
    let mut followed = BTreeSet::new();
    while let Some(top) = pending.pop() {
        let mut walk = ignore::WalkBuilder::new(top);
        walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp);
        walk.filter_entry(|entry| entry.file_name() != "node_modules");

        for entry in walk.build().flatten() {
            if entry.path().is_file() {
                files.push(entry.into_path());
            } else if entry.depth() > 0
                && entry.path_is_symlink()
                && linked_folder(entry.path()).is_some_and(|real| followed.insert(real))
            {
                pending.push(entry.into_path());
            }
        }
    }
    files
}

/// Where a link to a folder leads, if that is in the link's own site and does not hold the link.
fn linked_folder(link: &Path) -> Option<PathBuf> {
    let folder = link.parent()?;
    let root = root_of(folder)?.canonicalize().ok()?;
    let real = link.canonicalize().ok()?;
    let is_loop = folder.canonicalize().ok()?.starts_with(&real);
    (real.starts_with(root) && !is_loop).then_some(real)
}
