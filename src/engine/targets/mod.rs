//! Lists every file of the output, with what it is made from. Nothing is written here.
//!
//! ```text
//! path                  content
//! de/about/index.html   Page(about, de)
//! logo.png              Copy("static/logo.png")
//! sitemap.xml           Text("<?xml ...")
//! ```

mod assets;
mod extras;
mod language_page;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::assets::Asset;
use super::render::Engine;
use crate::base::diagnostic::Diagnostic;
use crate::site::{NOT_FOUND_FILE, PageId, Site};
use crate::strings::locale::LocaleId;

const GZIP_EXTENSION: &str = ".gzip";

#[derive(Debug, Clone)]
pub struct Target {
    /// Below the output folder.
    pub path: String,
    pub locale: Option<LocaleId>,
    pub content: Content,
    /// The second copy of a default-locale page, which has no prefix.
    pub is_at_top: bool,
}

#[derive(Debug, Clone)]
pub enum Content {
    Page(PageId, LocaleId),
    /// A page's translated source.
    Source(PageId, LocaleId),
    /// The name of one of the site's files.
    Copy(String),
    Text(String),
    /// The theme's 404 page, with the page that it leads to.
    NotFound(PageId),
    Asset(Asset),
    /// The compressed copy of another target.
    Gzip(Box<Target>),
}

impl Target {
    fn new(path: String, locale: Option<LocaleId>, content: Content) -> Self {
        Self { path, locale, content, is_at_top: false }
    }

    fn source<'a>(&'a self, site: &'a Site) -> &'a str {
        match &self.content {
            Content::Page(page, _) | Content::Source(page, _) => &site[*page].document.file.name,
            Content::Copy(file) => file,
            Content::Text(_) | Content::NotFound(_) => &self.path,
            Content::Asset(asset) => asset.entry(),
            Content::Gzip(plain) => plain.source(site),
        }
    }

    fn compressed(&self) -> Option<Self> {
        (!self.path.ends_with(GZIP_EXTENSION)).then(|| Self {
            path: [&self.path, GZIP_EXTENSION].concat(),
            content: Content::Gzip(Box::new(self.clone())),
            ..*self
        })
    }
}

/// The targets, each path once, and the conflicts between them.
pub fn list(engine: &Arc<Engine>) -> (Vec<Target>, Vec<Diagnostic>) {
    let site = engine.site();
    let plan = engine.plan().complete();
    list_with(engine, |page, locale| plan.is_written(page, locale), extras::list(site, plan))
}

/// The targets that need no plan: every page in every locale, and no sitemap or language page.
pub fn list_ungated(engine: &Arc<Engine>) -> (Vec<Target>, Vec<Diagnostic>) {
    list_with(engine, |_, _| true, Vec::new())
}

fn list_with(
    engine: &Arc<Engine>,
    is_written: impl Fn(PageId, LocaleId) -> bool,
    extras: Vec<(String, String)>,
) -> (Vec<Target>, Vec<Diagnostic>) {
    let site = engine.site();

    // The order matters: of two targets with one path, the first is kept.
    let mut targets = Vec::new();
    for (path, asset) in assets::list(site) {
        targets.push(Target::new(path, None, Content::Asset(asset)));
    }
    add_pages(site, is_written, &mut targets);
    add_copies(site, &mut targets);
    for (path, text) in extras {
        targets.push(Target::new(path, None, Content::Text(text)));
    }
    if site.config.output.not_found_page
        && targets.iter().all(|target| target.path != NOT_FOUND_FILE)
        && engine.uses_theme()
        && let Some(home) = site.page_at("").or_else(|| site.page_ids().next())
    {
        targets.push(Target::new(NOT_FOUND_FILE.into(), None, Content::NotFound(home)));
    }

    let mut conflicts = drop_conflicts(site, &mut targets);
    if site.config.output.gzip {
        let compressed: Vec<Target> = targets.iter().filter_map(Target::compressed).collect();
        targets.splice(..0, compressed);
        conflicts.extend(drop_conflicts(site, &mut targets));
    }
    (targets, conflicts)
}

/// Adds each page in its locales, and then the second copies at the top of the site.
fn add_pages(
    site: &Site,
    is_written: impl Fn(PageId, LocaleId) -> bool,
    targets: &mut Vec<Target>,
) {
    for page in site.page_ids() {
        for locale in site.locales.ids().filter(|&locale| is_written(page, locale)) {
            let path = site.output_path(page, locale);
            targets.push(Target::new(path, Some(locale), Content::Page(page, locale)));
        }
    }

    let default = site.locales.default();
    for page in site.page_ids().filter(|&page| !site[page].is_hidden) {
        if let Some(path) = site.top_path(page) {
            let content = Content::Page(page, default);
            targets.push(Target { path, locale: Some(default), content, is_at_top: true });
        }
    }
}

/// Adds each locale's own files, and then the static files.
fn add_copies(site: &Site, targets: &mut Vec<Target>) {
    let default = site.locales.default();
    for locale in site.locales.ids() {
        let prefix = site.locale_prefix(locale).concat();
        for (file, path) in site.assets(locale) {
            if site.config.output.orphan_assets || site.asset(default, path).is_some() {
                let path = [&prefix, path].concat();
                targets.push(Target::new(path, Some(locale), Content::Copy(file.into())));
            }
        }
    }

    for (file, path) in site.files.under(&site.config.folders.static_files) {
        targets.push(Target::new(path.into(), None, Content::Copy(file.into())));
    }
}

/// Keeps the first target for each path, and reports the others.
pub fn drop_conflicts(site: &Site, targets: &mut Vec<Target>) -> Vec<Diagnostic> {
    let (kept, conflicts) = first_of_each_path(site, targets);
    let mut kept = kept.into_iter();
    targets.retain(|_| kept.next() == Some(true));
    conflicts
}

/// Says of each target whether it is kept. A file also conflicts with a folder of the same name.
fn first_of_each_path(site: &Site, targets: &[Target]) -> (Vec<bool>, Vec<Diagnostic>) {
    let mut files = FxHashMap::<&str, &Target>::default();
    files.reserve(targets.len());
    for target in targets {
        files.entry(&target.path).or_insert(target);
    }

    let mut kept = Vec::with_capacity(targets.len());
    let mut conflicts = Vec::new();
    for target in targets {
        let folders = target.path.match_indices('/').map(|(end, _)| &target.path[..end]);
        let first = folders
            .chain([target.path.as_str()])
            .find_map(|path| files.get(path).copied())
            .unwrap_or(target);
        let is_first = std::ptr::eq(first, target);
        kept.push(is_first);

        // CMintS leaves what it compiled among the static files.
        let is_stale = first.path == target.path
            && matches!((&first.content, &target.content), (Content::Asset(_), Content::Copy(_)));
        // The site's own index.html or sitemap.xml simply replaces the generated one.
        if !is_first && !is_stale && !matches!(target.content, Content::Text(_)) {
            conflicts.push(site.conflict(&first.path, first.source(site), target.source(site)));
        }
    }
    (kept, conflicts)
}
