//! Decides which pages are translated enough to publish in each language.
//!
//! With `min_translated = 0.3`, a page of ten strings needs three of them in German:
//!
//! ```text
//! translated   verdict    a link to it from a German page
//! 3 of 10      Written    /de/about/
//! 2 of 10      HeldBack   /en/about/
//! ```
//!
//! A verdict is reached when it is first asked for, so a preview pays only for the pages that it
//! shows. A build asks for all of them at once, with [`Plan::complete`].

mod availability;
mod gate;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock, Weak};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use self::availability::Availability;
use super::compile::Sources;
use super::localize::Ratio;
use crate::base::diagnostic::Diagnostic;
use crate::base::shared::lock;
use crate::site::PageId;
use crate::strings::locale::LocaleId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Written,
    /// Too few of its strings are translated.
    HeldBack,
    /// It has no strings, or its front matter leaves this locale out.
    NotWanted,
}

/// Counts a page's strings, which takes a render.
pub trait Counter: Send + Sync {
    /// Once `enough` are found translated, the rest may count as untranslated.
    fn count(
        self: Arc<Self>,
        page: PageId,
        locale: LocaleId,
        enough: Option<u32>,
    ) -> (Ratio, Vec<Diagnostic>);
}

pub struct Plan {
    sources: Arc<Sources>,
    counter: Weak<dyn Counter>,
    /// Every ratio is counted to its end, even where the verdict is certain sooner.
    is_exact: bool,
    /// By page, then by locale.
    cells: Vec<Vec<OnceLock<(Ratio, Verdict)>>>,
    pages_by_catalog: OnceLock<FxHashMap<Arc<str>, Vec<PageId>>>,
    diagnostics: Mutex<Vec<Diagnostic>>,
}

impl Plan {
    pub fn new(sources: &Arc<Sources>, counter: Weak<dyn Counter>, is_exact: bool) -> Self {
        let site = &sources.site;
        let cells = site.page_ids().map(|_| site.locales.ids().map(|_| OnceLock::new()).collect());

        Self {
            sources: Arc::clone(sources),
            counter,
            is_exact,
            cells: cells.collect(),
            pages_by_catalog: OnceLock::new(),
            diagnostics: Mutex::default(),
        }
    }

    /// Reaches every verdict, on all cores.
    pub fn complete(&self) -> &Self {
        let pages: Vec<PageId> = self.sources.site.page_ids().collect();
        pages.into_par_iter().for_each(|page| drop(self.written_locales(page)));
        self
    }

    /// The locales in which a page is written, judged on all cores.
    pub fn written_locales(&self, page: PageId) -> Vec<LocaleId> {
        let locales: Vec<LocaleId> = self.sources.site.locales.ids().collect();
        locales.into_par_iter().filter(|&locale| self.is_written(page, locale)).collect()
    }

    pub fn verdict(&self, page: PageId, locale: LocaleId) -> Verdict {
        self.cell(page, locale).1
    }

    /// It is 0 of 0 in the default locale, and in one that the page leaves out.
    pub fn ratio(&self, page: PageId, locale: LocaleId) -> Ratio {
        self.cell(page, locale).0
    }

    pub fn is_written(&self, page: PageId, locale: LocaleId) -> bool {
        self.verdict(page, locale) == Verdict::Written
    }

    pub fn is_held_back(&self, page: PageId, locale: LocaleId) -> bool {
        self.verdict(page, locale) == Verdict::HeldBack
    }

    /// What is wrong with the translations of the pages that have been held back, unsorted.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        lock(&self.diagnostics).clone()
    }

    /// Whether a page that uses `catalog` is held back in `locale`.
    fn holds_back_catalog(&self, catalog: &str, locale: LocaleId) -> bool {
        let by_catalog = self.pages_by_catalog.get_or_init(|| self.group_by_catalog());
        let mut pages = by_catalog.get(catalog).into_iter().flatten();
        pages.any(|&page| self.is_held_back(page, locale))
    }

    fn group_by_catalog(&self) -> FxHashMap<Arc<str>, Vec<PageId>> {
        let site = &self.sources.site;
        let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for page in site.page_ids() {
            groups.entry(Arc::clone(&site[page].own_catalog)).or_default().push(page);
        }
        groups
    }

    fn cell(&self, page: PageId, locale: LocaleId) -> (Ratio, Verdict) {
        let cell = &self.cells[page.index()][locale.index()];
        if let Some(&known) = cell.get() {
            return known;
        }

        // Not inside `get_or_init`: a thread that waited there might hold what the count needs.
        let judgement = gate::judge(self, page, locale);
        let found = (judgement.ratio, judgement.verdict);
        if cell.set(found).is_ok() && !judgement.diagnostics.is_empty() {
            lock(&self.diagnostics).extend(judgement.diagnostics);
        }
        found
    }
}
