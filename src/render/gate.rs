//! The gate: works out which pages are complete enough to be written in which locales.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;

use super::job::{Job, Purpose};
use crate::catalog::LocaleId;
use crate::diagnostic::Diagnostic;
use crate::site::config::Gate;
use crate::site::{Generated, PageId};

/// How much of a page is translated in one locale.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ratio {
    pub translated: u32,
    pub total: u32,
}

impl Ratio {
    /// How many more translations would reach `minimum`.
    pub fn shortfall(self, minimum: f64) -> u32 {
        // The margin keeps 3 of 10 from missing 0.3 by a rounding error.
        let needed = (minimum * f64::from(self.total) - 1e-9).ceil();
        (needed as u32).saturating_sub(self.translated)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Written,
    /// Too few of its strings are translated.
    HeldBack,
    /// It has no strings, or its front matter leaves this locale out.
    NotWanted,
}

#[derive(Debug)]
pub struct Plan {
    /// By page, then by locale.
    cells: Vec<Vec<(Ratio, Verdict)>>,
    /// The catalogs that a held-back page uses.
    held_catalogs: FxHashSet<(LocaleId, Arc<str>)>,
    /// What is wrong with the translations of pages that are held back.
    pub diagnostics: Vec<Diagnostic>,
}

impl Plan {
    pub(super) fn new(engine: &Arc<Engine>) -> Self {
        let site = engine.site();
        let pages: Vec<PageId> = site.page_ids().collect();
        let row = |&page: &PageId| {
            let locales: Vec<LocaleId> = site.locales.ids().collect();
            let (cells, diagnostics): (Vec<_>, Vec<_>) =
                locales.into_par_iter().map(|locale| judge(engine, page, locale)).unzip();
            (cells, diagnostics.concat())
        };
        let (cells, diagnostics): (Vec<Vec<_>>, Vec<_>) = pages.par_iter().map(row).unzip();
        let mut plan =
            Self { cells, held_catalogs: FxHashSet::default(), diagnostics: diagnostics.concat() };
        let all =
            pages.iter().flat_map(|&page| site.locales.ids().map(move |locale| (page, locale)));
        let held = all.filter(|&(page, locale)| plan.verdict(page, locale) == Verdict::HeldBack);
        plan.held_catalogs =
            held.map(|(page, locale)| (locale, Arc::clone(&site[page].own_catalog))).collect();
        plan
    }

    pub fn verdict(&self, page: PageId, locale: LocaleId) -> Verdict {
        self.cells[page.index()][locale.index()].1
    }

    /// Exact only if the engine records. The default locale's ratio is 0 of 0, and so is that of a locale that the page leaves out.
    pub fn ratio(&self, page: PageId, locale: LocaleId) -> Ratio {
        self.cells[page.index()][locale.index()].0
    }

    pub fn is_written(&self, page: PageId, locale: LocaleId) -> bool {
        self.verdict(page, locale) == Verdict::Written
    }

    pub fn is_held_back(&self, page: PageId, locale: LocaleId) -> bool {
        self.verdict(page, locale) == Verdict::HeldBack
    }
}

pub(super) fn judge(
    engine: &Arc<Engine>,
    page: PageId,
    locale: LocaleId,
) -> ((Ratio, Verdict), Vec<Diagnostic>) {
    let site = engine.site();
    if !site[page].has_content(|member| engine.members.exists(engine, member, locale)) {
        return ((Ratio::default(), Verdict::NotWanted), Vec::new());
    }
    let is_listed = site[page].locales.as_ref().map(|listed| listed.contains(&locale));
    if locale == site.locales.default() || site.locales[locale].pseudo.is_some() {
        return ((Ratio::default(), Verdict::Written), Vec::new());
    }
    if is_listed == Some(false) {
        return ((Ratio::default(), Verdict::NotWanted), Vec::new());
    }
    let has_messages = || {
        site.catalog(locale, &site[page].catalog)
            .map_or(true, |catalog| catalog.is_some_and(|catalog| catalog.ids().next().is_some()))
    };
    let lacks_catalog =
        site.config.catalogs.gate == Gate::Catalog && is_listed.is_none() && !has_messages();
    if site.config.catalogs.gate == Gate::Catalog
        && site.config.min_translated == 0.0
        && !engine.options.record
    {
        // No count can change the verdict.
        return (
            (Ratio::default(), if lacks_catalog { Verdict::HeldBack } else { Verdict::Written }),
            Vec::new(),
        );
    }
    if !engine.options.record
        && let Some(ratio) = passes_at_a_glance(engine, page, locale).filter(|_| !lacks_catalog)
    {
        return ((ratio, Verdict::Written), Vec::new());
    }
    let counted = Job::run(engine, page, locale, Purpose::Count);
    let verdict = match counted.ratio {
        _ if lacks_catalog => Verdict::HeldBack,
        // The count is not to be trusted, and the real render reports the fault.
        _ if counted.diagnostics.iter().any(Diagnostic::is_error) => Verdict::Written,
        // A listing with no strings of its own is wanted wherever it has something to list.
        Ratio { total: 0, .. }
            if let Some(Generated::Listing(listing, _) | Generated::Feed(listing)) =
                &site[page].generated
                && listing
                    .members
                    .iter()
                    .any(|&member| engine.members.exists(engine, member, locale)) =>
        {
            Verdict::Written
        }
        Ratio { total: 0, .. } if site.config.catalogs.gate == Gate::Ids && is_listed.is_none() => {
            Verdict::NotWanted
        }
        ratio if ratio.shortfall(site.config.min_translated) > 0 => Verdict::HeldBack,
        _ => Verdict::Written,
    };
    (
        (counted.ratio, verdict),
        if verdict == Verdict::HeldBack { counted.diagnostics } else { Vec::new() },
    )
}

/// The verdicts on pages that listings hold, which each page of a listing asks for again.
#[derive(Default)]
pub(super) struct Members(Mutex<FxHashMap<(PageId, LocaleId), bool>>);

impl Members {
    fn exists(&self, engine: &Arc<Engine>, page: PageId, locale: LocaleId) -> bool {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let verdict = known().get(&(page, locale)).copied();
        verdict.unwrap_or_else(|| {
            let exists = judge(engine, page, locale).0.1 == Verdict::Written;
            known().insert((page, locale), exists);
            exists
        })
    }
}

/// Most pages pass with room to spare, which the first translations that are found sound prove.
/// This is tried only where a count is cheap and its total is known: on a page of plain markup.
fn passes_at_a_glance(engine: &Arc<Engine>, page: PageId, locale: LocaleId) -> Option<Ratio> {
    let (fragment, minimum) = (engine.sources.page(page), engine.site().config.min_translated);
    let is_plain = fragment.includes().is_empty();
    let total =
        (is_plain && !fragment.pieces().is_empty()).then_some(fragment.strings.len() as u32)?;
    let enough = Ratio { translated: 0, total }.shortfall(minimum);
    let ratio = Job::run(engine, page, locale, Purpose::CountUpTo(enough)).ratio;
    (ratio.total > 0 && ratio.shortfall(minimum) == 0).then_some(ratio)
}

impl Engine {
    /// Whether links may lead to `page` in `locale`. Until there is a plan, it is a guess.
    pub(super) fn is_available(self: &Arc<Self>, page: PageId, locale: LocaleId) -> bool {
        let site = self.site();
        match (site.config.catalogs.gate, self.plan.get()) {
            (Gate::Ids | Gate::Catalog, Some(plan)) => plan.is_written(page, locale),
            (Gate::Ids | Gate::Catalog, None) if self.lazy_plan().is_some() => {
                self.judged(page, locale).1 == Verdict::Written
            }
            _ => {
                locale == site.locales.default()
                    || self.has_usable_catalog(&site[page].own_catalog, locale)
            }
        }
    }

    /// Whether `locale` has this catalog, and no page that uses it is held back.
    pub(super) fn has_usable_catalog(
        self: &Arc<Self>,
        catalog: &Arc<str>,
        locale: LocaleId,
    ) -> bool {
        (self.site().has_catalog(locale, catalog) || self.site().locales[locale].pseudo.is_some())
            && self
                .plan
                .get()
                .is_none_or(|plan| !plan.held_catalogs.contains(&(locale, Arc::clone(catalog))))
            && self.lazy_plan().is_none_or(|plan| !plan.holds_back(self, catalog, locale))
    }

    /// `wanted` if the page is available there, else the default locale.
    pub(super) fn locale_for(self: &Arc<Self>, page: PageId, wanted: LocaleId) -> LocaleId {
        if self.is_available(page, wanted) { wanted } else { self.site().locales.default() }
    }

    pub(super) fn available_locales(
        self: &Arc<Self>,
        page: PageId,
    ) -> impl Iterator<Item = LocaleId> {
        self.site().locales.ids().filter(move |&locale| self.is_available(page, locale))
    }
}
