//! From paths on the command line to source files and the sites that they are in.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Diagnostic, Rule};
use crate::disk::{self, Editable, name_in, split_extension};
use crate::script::Trust;
use crate::site::config::{Scope, Stage};
use crate::site::{Config, Format};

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
    fn of(name: &str) -> Option<Self> {
        if name.split('/').any(|part| part.starts_with('.') || disk::is_litter(part)) {
            return None;
        }
        let format = Format::of(name).map(|(_, format)| format);
        match name.split_once('/').map_or("", |(folder, _)| folder) {
            "pages" => format.map(Self::Page),
            "includes" => format.map(Self::Include),
            "data" => crate::data::is_data_file(name).then_some(Self::Data),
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
        let (config, stem) = (&self.site.config, split_extension(&self.name).0);
        match stem.strip_prefix("pages/") {
            Some(page) => Some(config.catalog_of(page).into()),
            None => (config.catalogs.scope == Scope::File).then(|| format!("_{stem}")),
        }
    }
}

impl SiteFolder {
    fn new(root: &Path, config: &Config) -> Self {
        let site = Self {
            root: root.into(),
            config: config.as_typed(),
            stage: config.stage,
            real_layers: Vec::new(),
        };
        let real_layers = site.layers().filter_map(|layer| layer.canonicalize().ok()).collect();
        Self { real_layers, ..site }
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
        let in_layer = |layer: &PathBuf| {
            let files = files_in(&layer.join(folder)).into_iter();
            files.filter_map(|path| self.target(layer, path)).collect::<Vec<_>>()
        };
        self.layers().flat_map(in_layer).collect()
    }

    fn target(self: &Arc<Self>, layer: &Path, path: PathBuf) -> Option<Target> {
        let name = name_in(layer, &path)?;
        Some(Target { kind: Kind::of(&name)?, site: Arc::clone(self), name, path })
    }

    /// The names and paths of one catalog's files in every locale and layer, or of all catalogs.
    pub fn catalog_files(&self, catalog: Option<&str>) -> Vec<(String, PathBuf)> {
        let mut found = Vec::new();
        for layer in self.layers() {
            for locale in layer.join("locales").read_dir().into_iter().flatten().flatten() {
                let mut paths = match catalog {
                    Some(name) => [name.into(), name.nfd().collect::<String>()]
                        .iter()
                        .flat_map(|name| {
                            ["json", "JSON"].map(|end| locale.path().join(format!("{name}.{end}")))
                        })
                        .find(|path| path.is_file())
                        .into_iter()
                        .collect(),
                    None => files_in(&locale.path()),
                };
                paths.retain(|path| split_extension(&path.to_string_lossy()).1 == "json");
                found.extend(
                    paths.into_iter().filter_map(|path| Some((name_in(layer, &path)?, path))),
                );
            }
        }
        found.sort();
        found
    }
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
        let is_source =
            |root: &&Path| name_in(root, path).and_then(|name| Kind::of(&name)).is_some();
        let Some(root) = root_of(path).filter(is_source) else { return Ok(None) };
        Ok(self.site(root)?.target(root, path.into()))
    }
}

/// The nearest folder at or above `path` that has `pages/`. A folder such as `includes/`, whose
/// `pages/` is only a part of a site, is passed over.
pub fn root_of(path: &Path) -> Option<&Path> {
    let has = |folder: &Path, names: &[&str]| names.iter().any(|name| folder.join(name).exists());
    let mut roots = path.ancestors().filter(|folder| folder.join("pages").is_dir());
    let mut root = roots.next()?;
    for outer in roots {
        let is_part = Config::default()
            .source_folders()
            .iter()
            .any(|folder| root.starts_with(outer.join(folder)));
        if is_part && !has(root, &["cms.toml", "settings.ini", "config.js"]) {
            root = outer;
        }
    }
    Some(root)
}

/// An absolute path with no `..`. A symbolic link in a site stays in that site.
pub fn absolute(path: &Path) -> Result<PathBuf, Diagnostic> {
    let resolve = || {
        path.metadata()?;
        let parts: Vec<_> = path.components().collect();
        let plain = parts.iter().rposition(|part| *part == Component::ParentDir);
        let (up, down) = parts.split_at(plain.map_or(0, |at| at + 1));
        let mut whole = Path::new(".").join(up.iter().collect::<PathBuf>()).canonicalize()?;
        whole.extend(down.iter().filter(|part| **part != Component::CurDir));
        Ok(whole)
    };
    resolve().map_err(|error| Diagnostic::io("open", path, &error))
}

/// The sources among files and in folders, sorted. Other files of a site are passed over.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Target>, Vec<Diagnostic>> {
    let (mut sites, mut found) = (Sites::default(), BTreeMap::new());
    for given in paths {
        let path = absolute(given)?;
        let mut is_in_site = root_of(&path).is_some();
        for file in files_in(&path) {
            if let Some(target) = sites.target(&file)? {
                found.insert(file, target);
                is_in_site = true;
            }
        }
        if !is_in_site {
            let fault = Diagnostic::new(Rule::Config, format!("{} is in no site", given.display()));
            return Err(fault.hint("a site is a folder that holds `pages/`").into());
        }
    }
    Ok(found.into_values().collect())
}

/// The files at or below a path, without hidden ones. Links to folders are not followed.
fn files_in(path: &Path) -> Vec<PathBuf> {
    let mut walk = ignore::WalkBuilder::new(path);
    walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp);
    walk.filter_entry(|entry| entry.file_name() != "node_modules");
    walk.build().flatten().map(ignore::DirEntry::into_path).filter(|path| path.is_file()).collect()
}
