//! Collects every string of a site, by the catalog that it belongs to.
//!
//! Templates compute ids and choose includes by locale, so pages are rendered to see their
//! strings. Those of files and branches that no render reaches are added from the sources.
//!
//! ```text
//! pages/about.md   <<cta Read the guide>>
//! inventory        catalog "about", id "cta": "Read the guide", defined in pages/about.md
//! ```

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::compile::{Content, Fragment, Role, StringDef};
use super::localize::Resolved;
use super::plan::Plan;
use super::render::{self, Engine, Rendered};
use crate::base::data::is_data_file;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::document::Format;
use crate::runtime::javascript::Trust;
use crate::site::config::Purpose;
use crate::site::{PageId, Site, THEME_TEMPLATES};
use crate::strings::locale::LocaleId;

/// A definition is compared with this many of its id's latest. `deduplicate` finds older twins.
const RECENT: usize = 64;

/// A string's source, and where it is from.
#[derive(Debug, Clone)]
pub struct Definition {
    pub content: Arc<Content>,
    pub context: Option<String>,
    pub location: Location,
    /// The source is the message in the default locale's catalog.
    pub is_from_catalog: bool,
    /// It has no marker, so its entries keep the text that they translate.
    pub is_plain: bool,
}

/// One catalog's strings in page order. An id has one definition for each different text.
pub type Strings = IndexMap<Arc<str>, Vec<Definition>, rustc_hash::FxBuildHasher>;

#[derive(Debug, Default)]
pub struct Inventory {
    pub catalogs: BTreeMap<Arc<str>, Strings>,
    /// Every page, include, template and data file.
    pub fragments: Vec<Arc<Fragment>>,
    /// All that went wrong in loading, compiling and rendering, unsorted.
    pub diagnostics: Vec<Diagnostic>,
}

/// An engine that an inventory can use. Drafts are among its pages.
pub fn load(folder: &Path, trust: Trust) -> Result<Arc<Engine>, Vec<Diagnostic>> {
    load_for(Purpose::Check, folder, trust)
}

fn load_for(purpose: Purpose, folder: &Path, trust: Trust) -> Result<Arc<Engine>, Vec<Diagnostic>> {
    let site = Site::open(folder, true, trust, |config| config.purpose = purpose)?;
    Ok(Engine::new(site, render::Options { record: true, ..Default::default() }))
}

/// A site and its strings, for commands that must not miss any. A page that fails is an error.
pub fn whole(folder: &Path) -> Result<(Arc<Engine>, Inventory), Vec<Diagnostic>> {
    let engine = load_for(Purpose::Text, folder, Trust::RunCode)?;
    let mut inventory = Inventory::new(&engine);
    inventory.diagnostics.retain(Diagnostic::is_error);
    if inventory.diagnostics.is_empty() {
        Ok((engine, inventory))
    } else {
        Err(inventory.diagnostics)
    }
}

impl Inventory {
    pub fn new(engine: &Arc<Engine>) -> Self {
        Self::with_pages(engine, |_, _| ()).0
    }

    /// Also gives what `look` makes of each page in the default locale, by page.
    pub fn with_pages<T: Send>(
        engine: &Arc<Engine>,
        look: impl Fn(PageId, Rendered) -> T + Sync,
    ) -> (Self, Vec<T>) {
        let site = engine.site();
        let plan = engine.plan().complete();

        let pages: Vec<PageId> = site.page_ids().collect();
        let (inventories, looks): (Vec<Self>, Vec<T>) = pages
            .par_iter()
            .map(|&page| {
                let (inventory, rendered) = Self::of_page(engine, plan, page);
                (inventory, look(page, rendered))
            })
            .unzip();

        let mut whole = Self {
            fragments: all_fragments(engine),
            diagnostics: site.diagnostics.clone(),
            ..Self::default()
        };
        for inventory in inventories {
            whole.merge(inventory);
        }
        for fragment in whole.fragments.clone() {
            whole.add_unreached(&fragment, None);
            whole.diagnostics.extend(fragment.diagnostics.iter().cloned());
            whole.diagnostics.extend(engine.check_template(&fragment));
        }

        whole.deduplicate();
        (whole, looks)
    }

    /// One page's strings in all its locales, and its render in the default locale.
    fn of_page(engine: &Arc<Engine>, plan: &Plan, page: PageId) -> (Self, Rendered) {
        let site = engine.site();
        let default = site.locales.default();
        let catalog = &site[page].catalog;

        let mut inventory = Self::default();
        let first = engine.render(page, default);
        inventory.add_render(engine, &first, default, !site[page].is_row_pattern());

        for locale in site.locales.ids().filter(|&locale| locale != default) {
            let is_written = plan.is_written(page, locale);
            if is_written || site.has_catalog(locale, catalog) {
                inventory.add_render(engine, &engine.check(page, locale), locale, is_written);
            }
        }

        for fragment in &first.fragments {
            inventory.add_unreached(fragment, Some(catalog));
        }
        (inventory, first)
    }

    /// The first definition of a string.
    pub fn get(&self, catalog: &str, id: &str) -> Option<&Definition> {
        self.catalogs.get(catalog)?.get(id)?.first()
    }

    fn add_render(
        &mut self,
        engine: &Engine,
        rendered: &Rendered,
        locale: LocaleId,
        is_written: bool,
    ) {
        // A template may rightly fail in a locale for which its page is not written.
        let faults = rendered.diagnostics.iter().filter(|fault| is_written || is_in_catalog(fault));
        self.diagnostics.extend(faults.cloned());

        let default = engine.site().locales.default();
        for used in &rendered.uses {
            // A page may pull in another include, with another title, for each locale.
            if locale == default || self.lacks(&used.string, &used.source) {
                self.add(&used.string, &used.source, || rendered.locate_source(engine, used));
            }
        }
    }

    /// Whether a string has an id that is not in the inventory yet.
    fn lacks(&self, string: &StringDef, source: &Resolved) -> bool {
        string.id.as_ref().is_some_and(|id| self.get(&source.catalog, id).is_none())
    }

    fn add_unreached(&mut self, fragment: &Fragment, page_catalog: Option<&Arc<str>>) {
        for string in &fragment.strings {
            if let Some(content) = string.content()
                && let Some(catalog) = string.catalog.as_ref().or(page_catalog)
                && let Some(location) = &string.location
            {
                let source = Resolved {
                    catalog: Arc::clone(catalog),
                    content: Arc::clone(content),
                    is_from_catalog: false,
                };
                self.add(string, &source, || location.clone());
            }
        }
    }

    fn add(&mut self, string: &StringDef, source: &Resolved, locate: impl FnOnce() -> Location) {
        let Some(id) = &string.id else { return };
        let strings = self.catalogs.entry(Arc::clone(&source.catalog)).or_default();
        let known = strings.entry(Arc::clone(id)).or_default();

        let mut recent = known.iter_mut().rev().take(RECENT);
        match recent.find(|known| Arc::ptr_eq(&known.content, &source.content)) {
            // A reference may have been met before the definition.
            Some(known) if string.content().is_some() => {
                known.context = known.context.take().or_else(|| string.context.clone());
                known.location = string.location.clone().unwrap_or_else(|| known.location.clone());
            }
            Some(_) => {}
            None => {
                known.push(Definition {
                    content: Arc::clone(&source.content),
                    context: string.context.clone(),
                    location: locate(),
                    is_from_catalog: source.is_from_catalog,
                    is_plain: string.is_plain,
                });
            }
        }
    }

    fn merge(&mut self, other: Self) {
        self.diagnostics.extend(other.diagnostics);
        for (catalog, strings) in other.catalogs {
            let all = self.catalogs.entry(catalog).or_default();
            for (id, definitions) in strings {
                let known = all.entry(id).or_default();
                for definition in definitions {
                    let mut recent = known.iter().rev().take(RECENT);
                    if recent.all(|known| !Arc::ptr_eq(&known.content, &definition.content)) {
                        known.push(definition);
                    }
                }
            }
        }
    }

    /// Keeps one definition for each different text, those in sources before those in catalogs.
    fn deduplicate(&mut self) {
        for (id, definitions) in
            self.catalogs.values_mut().flatten().filter(|(_, all)| all.len() > 1)
        {
            definitions.sort_by_key(|definition| definition.is_from_catalog);
            let mut texts = FxHashSet::default();
            definitions.retain(|definition| texts.insert(definition.content.text_to_translate(id)));
        }
    }
}

fn is_in_catalog(fault: &Diagnostic) -> bool {
    fault.location.as_ref().is_some_and(|at| at.file.name.starts_with("locales/"))
}

fn all_fragments(engine: &Engine) -> Vec<Arc<Fragment>> {
    let site = engine.site();
    let sources = &engine.sources;
    let mut fragments: Vec<_> =
        site.page_ids().map(|page| Arc::clone(sources.page(page))).collect();

    for (file, _) in site.files.under("includes") {
        if site.config.format_of(file).is_some() {
            fragments.push(sources.file(file, Role::Document));
        }
    }
    let layouts = site.files.under(&site.config.folders.layouts);
    for (file, _) in layouts.chain(site.files.under(THEME_TEMPLATES)) {
        if Format::of(file).is_some_and(|(_, format)| format.is_template()) {
            fragments.push(sources.file(file, Role::Template));
        }
    }
    for (file, _) in site.files.under("data") {
        if is_data_file(file) {
            fragments.push(sources.file(file, Role::Data));
        }
    }

    // Renders may have used templates that are in none of those folders.
    let known: FxHashSet<String> =
        fragments.iter().map(|fragment| fragment.file.name.clone()).collect();
    let in_use = sources.templates_in_use().into_iter();
    fragments.extend(in_use.filter(|template| !known.contains(&template.file.name)));
    fragments
}
