//! Holds a loaded site, and finds its pages, includes, catalogs and assets by name.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::config::{Config, Purpose};
use super::files::Files;
use super::page::{Page, PageId};
use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::base::disk::{composed, is_below, split_extension};
use crate::document::Document;
use crate::document::Format;
use crate::strings::catalog::Catalog;
use crate::strings::locale::{LocaleId, Locales};

#[derive(Debug)]
pub struct Site {
    pub config: Config,
    pub files: Files,
    pub locales: Locales,
    /// What went wrong while pages were read. A page with an error is not among the pages.
    pub diagnostics: Vec<Diagnostic>,
    /// Sorted by name, and then the generated ones.
    pub(super) pages: Vec<Page>,
    pub(super) local_urls: Vec<String>,
    pub(super) by_name: FxHashMap<String, PageId>,
    /// Every path that a link can name a page by.
    pub(super) by_link: FxHashMap<String, PageId>,
    /// From an include's name to its file.
    pub(super) includes: BTreeMap<String, String>,
    /// For each locale, its catalogs by name. Each is read when it is first needed.
    pub(super) catalogs: Vec<FxHashMap<String, CatalogFile>>,
    /// For each locale, from the path of a localized asset to its file.
    pub(super) assets: Vec<BTreeMap<String, String>>,
}

#[derive(Debug)]
pub(super) struct CatalogFile {
    pub(super) name: String,
    pub(super) read: OnceLock<Result<Catalog, Diagnostic>>,
}

impl Site {
    /// The files `kept` and `dropped` would both become `what`.
    pub fn conflict(&self, what: &str, kept: &str, dropped: &str) -> Diagnostic {
        let fault = Diagnostic::new(
            Rule::OutputConflict,
            format!("{kept} and {dropped} would both become {what}"),
        )
        .in_file(dropped);

        if self.config.output.allow_conflicts {
            return fault.with_severity(Severity::Warning).hint(format!("{kept} is used"));
        }
        fault.hint("rename or remove one of them")
    }

    pub fn page_ids(&self) -> impl DoubleEndedIterator<Item = PageId> + Clone + use<> {
        (0..self.pages.len()).map(PageId)
    }

    pub fn page(&self, name: &str) -> Option<PageId> {
        self.by_name.get(name).copied()
    }

    /// Gives a page a text other than its file's. Its route and its catalog stay.
    pub fn replace_document(&mut self, page: PageId, document: Document) {
        self.pages[page.index()].document = document;
    }

    pub fn is_draft(&self, page: PageId) -> bool {
        let is_wanted = self.config.wants_underscores() && self.config.is_for_other_generator();
        self.config.pages.controls && !is_wanted && Page::is_draft(&self[page].name)
    }

    /// The files among the pages that are in no page's format, such as images. Each has its name
    /// and its path below the folder of pages.
    pub fn files_beside_pages(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.among_pages(&self.config).filter(|(name, _)| {
            let is_plugin = is_below(name, "filters") || is_below(name, "globals");
            let is_code = matches!(split_extension(name).1.as_str(), "py" | "js");
            self.config.format_of(name).is_none() && !(is_plugin && is_code)
        })
    }

    /// What is left to say of front matter that would stop a build. Only `lint` says it.
    pub fn passed_over(&self, mut fault: Diagnostic) -> Option<Diagnostic> {
        fault.rule = Rule::ForeignKey;
        let is_wanted = self.config.purpose == Purpose::Check;
        (is_wanted && !self.config.is_for_other_generator())
            .then(|| fault.with_severity(Severity::Warning))
    }

    /// Whether a page may name a layout that is not there. It is then another generator's.
    pub fn passes_over_layouts(&self) -> bool {
        match self.config.purpose {
            Purpose::Build => false,
            Purpose::Check => {
                self.config.passes_over_keys() || !self.files.has_layouts(&self.config)
            }
            Purpose::Text => true,
        }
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
        if let Some(file) = self.includes.get(name) {
            return Some(file);
        }

        let (stem, _) = Format::of(name)?;
        let file = self.includes.get(stem)?;
        (split_extension(file).1 == split_extension(name).1).then_some(file.as_str())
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
