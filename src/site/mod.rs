//! A site as it is on disk: its settings, files, locales, pages and catalogs.

pub mod config;
mod files;
mod generated;
mod page;
mod query;
mod urls;
mod walk;

use std::collections::BTreeMap;
use std::ops::Index;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use config::{Branch, Config, Destination, Service, is_locale_code};
pub use files::{Files, THEME_TEMPLATES};
pub use generated::{Generated, Listing};
pub use page::{Document, Format, Layout, Page, PageId};
pub use query::Query;
pub use urls::{NOT_FOUND_FILE, NOT_FOUND_PAGE, encode_path};

use crate::catalog::{Catalog, LocaleId, Locales};
use crate::data::is_data_file;
use crate::diagnostic::{Diagnostic, Rule};
use crate::disk::{composed, split_extension};
use crate::script::Trust;

#[derive(Debug)]
pub struct Site {
    pub config: Config,
    pub files: Files,
    pub locales: Locales,
    /// What went wrong while pages were read. A page with an error is not among the pages.
    pub diagnostics: Vec<Diagnostic>,
    /// Sorted by name, and then the generated ones.
    pages: Vec<Page>,
    local_urls: Vec<String>,
    by_name: FxHashMap<String, PageId>,
    /// Every path that a link can name a page by.
    by_link: FxHashMap<String, PageId>,
    /// From an include's name to its file.
    includes: BTreeMap<String, String>,
    /// For each locale, its catalogs by name. Each is read when it is first needed.
    catalogs: Vec<FxHashMap<String, CatalogFile>>,
    /// For each locale, from the path of a localized asset to its file.
    assets: Vec<BTreeMap<String, String>>,
}

#[derive(Debug)]
struct CatalogFile {
    name: String,
    read: OnceLock<Result<Catalog, Diagnostic>>,
}

impl Site {
    /// Fails only if nothing can be built. Faults in single pages are in `diagnostics`.
    pub fn load(folder: &Path, drafts: bool) -> Result<Self, Vec<Diagnostic>> {
        Self::load_with(folder, drafts, |_| {})
    }

    /// `adjust` changes the settings before they are used.
    pub fn load_with(
        folder: &Path,
        drafts: bool,
        adjust: impl FnOnce(&mut Config),
    ) -> Result<Self, Vec<Diagnostic>> {
        Self::open(folder, drafts, Trust::RunCode, adjust)
    }

    pub fn open(
        folder: &Path,
        drafts: bool,
        trust: Trust,
        adjust: impl FnOnce(&mut Config),
    ) -> Result<Self, Vec<Diagnostic>> {
        let root = folder
            .canonicalize()
            .map_err(|error| Diagnostic::io("open the site", folder, &error))?;
        let mut config = Config::load(&root, trust)?;
        adjust(&mut config);
        let layers: Vec<_> =
            std::iter::once(root).chain(config.extra_paths.iter().cloned()).collect();
        if !layers.iter().any(|layer| layer.join("pages").is_dir()) {
            let fault = Diagnostic::new(
                Rule::Config,
                format!("{} is not a site: it has no `pages` folder", folder.display()),
            );
            return Err(fault.hint("name the folder that holds `pages/`").into());
        }
        let files = Files::list(layers, &config)?;
        Self::new(config, files, drafts)
    }

    fn new(config: Config, files: Files, drafts: bool) -> Result<Self, Vec<Diagnostic>> {
        let in_locales = || {
            files.under("locales").filter_map(|(name, path)| Some((name, path.split_once('/')?)))
        };
        let mut folders: Vec<&str> = in_locales().map(|(_, (folder, _))| folder).collect();
        folders.dedup();
        let locales = Locales::new(
            &folders,
            &config.default_locale,
            &config.locales,
            config.catalogs.parent_fallback,
        )?;
        let mut catalogs: Vec<FxHashMap<_, _>> =
            locales.ids().map(|_| FxHashMap::default()).collect();
        let mut assets = vec![BTreeMap::new(); catalogs.len()];
        for (name, (folder, path)) in in_locales() {
            let Some(locale) = locales.exact(folder).map(LocaleId::index) else { continue };
            match catalog_name(path) {
                Some(catalog) => {
                    let file = CatalogFile { name: name.into(), read: OnceLock::new() };
                    if let Some(other) = catalogs[locale].insert(catalog.into(), file) {
                        return Err(ambiguous("catalog", &other.name, name).into());
                    }
                }
                None => drop(assets[locale].insert(path.into(), name.into())),
            }
        }
        if config.pages.extra_variables {
            let mut data = FxHashMap::default();
            for (name, _) in files.under("data").filter(|(name, _)| is_data_file(name)) {
                if let Some(other) = data.insert((files.layer(name), split_extension(name).0), name)
                {
                    return Err(ambiguous("data", other, name).into());
                }
            }
        }
        let includes = by_stem(&files, &config, "includes")
            .into_iter()
            .map(|(name, found)| (name.into(), found[0].2.into()));
        let mut site = Self {
            includes: includes.collect(),
            config,
            files,
            locales,
            catalogs,
            assets,
            diagnostics: Vec::new(),
            pages: Vec::new(),
            local_urls: Vec::new(),
            by_name: FxHashMap::default(),
            by_link: FxHashMap::default(),
        };
        site.read_pages(drafts);
        Ok(site)
    }

    fn read_pages(&mut self, drafts: bool) {
        let mut found = by_stem(&self.files, &self.config, "pages");
        found.retain(|name, _| drafts || !self.config.pages.controls || !Page::is_draft(name));
        let mut diagnostics = Vec::from_iter(self.config.skipped.clone());
        for (name, _) in self.files.under("pages").filter(|(name, _)| Format::of(name).is_none()) {
            let warning = Diagnostic::new(
                Rule::IgnoredFile,
                "this file is in no format that a page can have",
            );
            diagnostics.push(warning.in_file(name).hint(format!(
                "files that are copied as they are belong in {}/",
                self.config.folders.static_files
            )));
        }
        for rivals in found.values() {
            let in_same_layer = rivals[1..].iter().filter(|rival| rival.0 == rivals[0].0);
            diagnostics.extend(
                in_same_layer.map(|rival| self.conflict("the same page", rivals[0].2, rival.2)),
            );
        }
        let read = |(name, rivals): (&&str, &Vec<(usize, Format, &str)>)| {
            let (_, format, file) = rivals[0];
            let document = Document::parse(self.files.read(file)?, format, &self.config)?;
            Page::new(name, document, &self.config, &self.locales)
        };
        let pages: Vec<_> = found.par_iter().map(read).collect();
        self.pages = pages
            .into_iter()
            .filter_map(|page| page.map_err(|fault| diagnostics.push(fault)).ok())
            .collect();
        self.diagnostics = diagnostics;
        if self.config.pages.extra_variables {
            self.generate_pages();
        }
        self.local_urls = self.pages.iter().map(|page| self.local_url(page)).collect();
        // A page's own name wins over that of a generated one.
        self.by_name = self.page_ids().rev().map(|id| (self[id].name.clone(), id)).collect();
        // Later entries win: a name beats a folder's index, which beats a permalink.
        let routes = self.page_ids().map(|id| (self.folder_route(&self[id].route), id));
        let folders = self.page_ids().map(|id| (self.folder_route(&self[id].name), id));
        let names = self.page_ids().map(|id| (self[id].name.as_str(), id));
        self.by_link = routes
            .chain(folders)
            .chain(names)
            .filter(|&(_, id)| !self[id].is_hidden)
            .map(|(path, id)| (path.into(), id))
            .collect();
    }

    /// The files `kept` and `dropped` would both become `what`.
    pub fn conflict(&self, what: &str, kept: &str, dropped: &str) -> Diagnostic {
        let fault = Diagnostic::new(
            Rule::OutputConflict,
            format!("{kept} and {dropped} would both become {what}"),
        )
        .in_file(dropped);
        if self.config.output.allow_conflicts {
            return fault
                .with_severity(crate::diagnostic::Severity::Warning)
                .hint(format!("{kept} is used"));
        }
        fault.hint("rename or remove one of them")
    }

    pub fn page_ids(&self) -> impl DoubleEndedIterator<Item = PageId> + Clone + use<> {
        (0..self.pages.len()).map(PageId)
    }

    pub fn page(&self, name: &str) -> Option<PageId> {
        self.by_name.get(name).copied()
    }

    pub fn is_draft(&self, page: PageId) -> bool {
        self.config.pages.controls && Page::is_draft(&self[page].name)
    }

    pub fn page_names(&self) -> impl Iterator<Item = &str> {
        self.pages.iter().map(|page| page.name.as_str())
    }

    /// The page that a path such as `/about/team/` names.
    pub fn page_at(&self, path: &str) -> Option<PageId> {
        let path = path.trim_matches('/');
        self.by_link.get(path).or_else(|| self.by_link.get(&*composed(path))).copied()
    }

    /// The file of the include `name`, which may have its extension.
    pub fn include(&self, name: &str) -> Option<&str> {
        let name = &*composed(name);
        let by_file = || {
            self.includes
                .get(Format::of(name)?.0)
                .filter(|file| split_extension(file).1 == split_extension(name).1)
        };
        self.includes.get(name).or_else(by_file).map(String::as_str)
    }

    pub fn include_names(&self) -> impl Iterator<Item = &str> {
        self.includes.keys().map(String::as_str)
    }

    pub fn has_catalog(&self, locale: LocaleId, name: &str) -> bool {
        self.catalogs[locale.index()].contains_key(name)
    }

    pub fn catalog_names(&self, locale: LocaleId) -> impl Iterator<Item = &str> {
        self.catalogs[locale.index()].keys().map(String::as_str)
    }

    pub fn catalog(&self, locale: LocaleId, name: &str) -> Result<Option<&Catalog>, Diagnostic> {
        let Some(file) = self.catalogs[locale.index()].get(name) else { return Ok(None) };
        let read = file.read.get_or_init(|| Catalog::parse(self.files.read(&file.name)?));
        read.as_ref().map(Some).map_err(Diagnostic::clone)
    }

    /// The file of a localized asset, if this locale has its own.
    pub fn asset(&self, locale: LocaleId, path: &str) -> Option<&str> {
        self.assets[locale.index()].get(path).map(String::as_str)
    }

    /// The first locale along the chain of `wanted` that has this localized asset.
    pub fn asset_locale(&self, wanted: LocaleId, path: &str) -> Option<LocaleId> {
        let mut chain = self.locales[wanted].chain.iter().copied().chain([self.locales.default()]);
        chain.find(|&locale| self.asset(locale, path).is_some())
    }

    /// A locale's assets, each with its file and its path below the locale's folder.
    pub fn assets(&self, locale: LocaleId) -> impl Iterator<Item = (&str, &str)> {
        self.assets[locale.index()].iter().map(|(path, file)| (file.as_str(), path.as_str()))
    }

    pub fn has_static(&self, path: &str) -> bool {
        self.files.contains(&[&self.config.folders.static_files, "/", path].concat())
    }
}

impl Index<PageId> for Site {
    type Output = Page;

    fn index(&self, id: PageId) -> &Page {
        &self.pages[id.0]
    }
}

fn ambiguous(what: &str, one: &str, other: &str) -> Diagnostic {
    Diagnostic::new(Rule::OutputConflict, format!("{one} and {other} are the same {what}"))
        .in_file(other)
        .hint("merge them, or rename one")
}

fn catalog_name(path: &str) -> Option<&str> {
    path.rsplit_once('.')
        .filter(|(_, extension)| extension.eq_ignore_ascii_case("json"))
        .map(|(name, _)| name)
}

/// The files below `folder` by their names without extension, each list with its winner first.
fn by_stem<'a>(
    files: &'a Files,
    config: &Config,
    folder: &str,
) -> BTreeMap<&'a str, Vec<(usize, Format, &'a str)>> {
    let mut found: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (name, path) in files.under(folder) {
        if let Some((stem, format)) = Format::of(path) {
            found.entry(stem).or_default().push((files.layer(name).unwrap_or(0), format, name));
        }
    }
    let rank = |format| {
        config.pages.formats.iter().position(|&listed| listed == format).unwrap_or(usize::MAX)
    };
    for rivals in found.values_mut() {
        rivals.sort_unstable_by_key(|&(layer, format, name)| (layer, rank(format), format, name));
    }
    found
}
