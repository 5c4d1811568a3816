//! Reads a site from its folder.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::config::Config;
use super::contents::{CatalogFile, Site};
use super::files::Files;
use super::page::Page;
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
        // The variable `data` names a file without its extension.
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
            let document = Document::parse(self.files.read(file)?, format, self.config.dialect())?;
            Page::new(name, document, &self.config, &self.locales)
        };
        let pages: Vec<_> = found.par_iter().map(read).collect();
        self.pages = pages
            .into_iter()
            .filter_map(|page| page.map_err(|fault| diagnostics.push(fault)).ok())
            .collect();
        self.diagnostics = diagnostics;
        self.generate_pages();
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
