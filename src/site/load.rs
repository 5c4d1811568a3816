//! Reads a site from its folder: first the settings, then the list of files, the locales and the
//! pages. Catalogs are only listed, and each is read when it is first needed.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::config::Config;
use super::contents::{CatalogFile, Site};
use super::files::Files;
use super::page::Page;
use super::whole_pages::is_whole_page_file;
use crate::base::data::is_data_file;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::split_extension;
use crate::document::{Document, Format};
use crate::runtime::javascript::Trust;
use crate::strings::locale::{LocaleId, Locales};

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
        let pages = &config.folders.pages;
        if !layers.iter().any(|layer| layer.join(pages).is_dir()) {
            let name = if pages.is_empty() { "pages" } else { pages };
            return Err(not_a_site(folder, &format!("it has no `{name}` folder")).into());
        }

        let files = Files::list(layers, &config)?;
        if pages.is_empty() && !files.sources().any(|name| config.page_name(name).is_some()) {
            return Err(not_a_site(folder, "it has no `pages` folder, and no page").into());
        }

        settle_generator(&mut config, &files);
        Self::new(config, files, drafts)
    }

    fn new(config: Config, files: Files, drafts: bool) -> Result<Self, Vec<Diagnostic>> {
        let mut folders: Vec<&str> = locale_files(&files).map(|(_, folder, _)| folder).collect();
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
        for (name, folder, path) in locale_files(&files) {
            let Some(locale) = locales.exact(folder).map(LocaleId::index) else { continue };
            if is_whole_page_file(&config, path) {
                continue;
            }
            let Some(catalog) = catalog_name(path) else {
                assets[locale].insert(path.into(), name.into());
                continue;
            };

            let file = CatalogFile { name: name.into(), read: OnceLock::new() };
            if let Some(other) = catalogs[locale].insert(catalog.into(), file) {
                return Err(ambiguous("catalog", &other.name, name).into());
            }
        }

        if config.pages.extra_variables {
            check_data_names(&files)?;
        }

        let includes = by_stem(&files, &config, files.under("includes"))
            .into_iter()
            .map(|(name, candidates)| (name.into(), candidates[0].file.into()));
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
        site.read_whole_pages();

        let earlier = site.diagnostics.len();
        site.generate_pages();
        if site.config.passes_over_keys() {
            let faults = site.diagnostics.split_off(earlier).into_iter();
            let warnings: Vec<_> = faults.filter_map(|fault| site.passed_over(fault)).collect();
            site.diagnostics.extend(warnings);
        }

        site.index_pages();
        Ok(site)
    }

    fn read_pages(&mut self, drafts: bool) {
        let files = self.files.among_pages(&self.config);
        let files = files.filter(|(file, _)| !self.config.cannot_build(file));
        let mut found = by_stem(&self.files, &self.config, files);
        found.retain(|name, _| drafts || self.config.wants_underscores() || !Page::is_draft(name));

        let mut diagnostics = Vec::from_iter(self.config.skipped.clone());
        diagnostics.extend(self.ignored_files());
        for candidates in found.values() {
            let winner = &candidates[0];
            for other in candidates[1..].iter().filter(|other| other.layer == winner.layer) {
                diagnostics.push(self.conflict("the same page", winner.file, other.file));
            }
        }

        let pages: Vec<_> = found
            .par_iter()
            .map(|(name, candidates)| self.read_page(name, &candidates[0]))
            .collect();
        self.pages.reserve(pages.len());
        for page in pages {
            match page {
                Ok((page, warnings)) => {
                    self.pages.push(page);
                    diagnostics.extend(warnings);
                }
                Err(fault) => diagnostics.push(fault),
            }
        }
        self.diagnostics = diagnostics;
    }

    /// A warning for each file among the pages that cannot be one.
    fn ignored_files(&self) -> Vec<Diagnostic> {
        let config = &self.config;
        let mut warnings = Vec::new();
        for (name, _) in self.files.among_pages(config) {
            let (message, hint) = if config.cannot_build(name) {
                let hint = "`cms preprocess` translates it for a generator that runs MDX";
                ("this page is left out, since cms cannot build MDX", hint.into())
            } else if !config.foreign.files && config.format_of(name).is_none() {
                let folder = &config.folders.static_files;
                let hint = format!("files that are copied as they are belong in {folder}/");
                ("this file is in no format that a page can have", hint)
            } else {
                continue;
            };
            warnings.push(Diagnostic::new(Rule::IgnoredFile, message).in_file(name).hint(hint));
        }
        warnings
    }

    /// A page, with the warnings about its front matter.
    fn read_page(
        &self,
        name: &str,
        source: &Candidate<'_>,
    ) -> Result<(Page, Vec<Diagnostic>), Diagnostic> {
        let file = self.files.read(source.file)?;
        let document = Document::parse(file, source.format, self.config.dialect())?;

        let mut faults = Vec::new();
        let page = Page::new(name, document, &self.config, &self.locales, &mut faults);
        if !faults.is_empty() && !self.config.passes_over_keys() {
            return Err(faults.swap_remove(0));
        }
        Ok((page, faults.into_iter().filter_map(|fault| self.passed_over(fault)).collect()))
    }

    /// Works out each page's URL, and the tables that find a page by its name or by a link.
    fn index_pages(&mut self) {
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
}

fn not_a_site(folder: &Path, reason: &str) -> Diagnostic {
    Diagnostic::new(Rule::Config, format!("{} is not a site: {reason}", folder.display()))
        .hint("name the folder that holds `pages/`, or set `pages` under [folders] in cms.toml")
}

/// Pages that have a folder of another name and no layout here are taken for another generator's.
fn settle_generator(config: &mut Config, files: &Files) {
    let is_likely = config.folders.pages != "pages" && !files.has_layouts(config);
    config.foreign.generator.get_or_insert(is_likely);

    // That generator reads these keys itself.
    if config.is_for_other_generator() {
        config.pages.listings = false;
        config.pages.hidden_pages = false;
    }
}

/// Each file in a locale's folder: its full name, that folder, and its path in the folder.
fn locale_files(files: &Files) -> impl Iterator<Item = (&str, &str, &str)> {
    files.under("locales").filter_map(|(name, path)| {
        let (folder, path) = path.split_once('/')?;
        Some((name, folder, path))
    })
}

/// The variable `data` names a file without its extension, so that must be enough in each layer.
fn check_data_names(files: &Files) -> Result<(), Diagnostic> {
    let mut seen = FxHashMap::default();
    for (name, _) in files.under("data").filter(|(name, _)| is_data_file(name)) {
        let (stem, _) = split_extension(name);
        if let Some(other) = seen.insert((files.layer(name), stem), name) {
            return Err(ambiguous("data", other, name));
        }
    }
    Ok(())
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

/// One of the files that could be the page or include of some name.
struct Candidate<'a> {
    layer: usize,
    format: Format,
    file: &'a str,
}

/// The `listed` files by their paths without extension, each list with its winner first.
fn by_stem<'a>(
    files: &'a Files,
    config: &Config,
    listed: impl Iterator<Item = (&'a str, &'a str)>,
) -> BTreeMap<&'a str, Vec<Candidate<'a>>> {
    let mut found: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (file, path) in listed {
        if let Some((stem, format)) = config.format_of(path) {
            let layer = files.layer(file).unwrap_or(0);
            found.entry(stem).or_default().push(Candidate { layer, format, file });
        }
    }

    for candidates in found.values_mut() {
        candidates.sort_unstable_by_key(|&Candidate { layer, format, file }| {
            let rank = config.pages.formats.iter().position(|&listed| listed == format);
            (layer, rank.unwrap_or(usize::MAX), format, file)
        });
    }
    found
}
