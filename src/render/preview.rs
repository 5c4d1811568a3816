//! An engine for a preview, which must answer soon after each edit and so plans nothing ahead.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::gate::{Ratio, Verdict, judge};
use super::python::Python;
use super::{Engine, Options};
use crate::catalog::LocaleId;
use crate::site::{PageId, Site};

thread_local! {
    static IS_JUDGING: Cell<bool> = const { Cell::new(false) };
}

/// The gate's verdicts, each reached when it is first needed.
pub(super) struct LazyPlan {
    /// By page, then by locale.
    cells: Vec<Vec<OnceLock<(Ratio, Verdict)>>>,
    users_of_catalog: FxHashMap<Arc<str>, Vec<PageId>>,
}

impl LazyPlan {
    fn new(site: &Site) -> Self {
        let mut users_of_catalog = FxHashMap::<_, Vec<_>>::default();
        for page in site.page_ids() {
            users_of_catalog.entry(Arc::clone(&site[page].own_catalog)).or_default().push(page);
        }
        let row = |_| site.locales.ids().map(|_| OnceLock::new()).collect();
        Self { cells: site.page_ids().map(row).collect(), users_of_catalog }
    }

    pub(super) fn holds_back(&self, engine: &Arc<Engine>, catalog: &str, locale: LocaleId) -> bool {
        let mut users = self.users_of_catalog.get(catalog).into_iter().flatten();
        users.any(|&page| engine.judged(page, locale).1 == Verdict::HeldBack)
    }
}

impl Engine {
    /// It records, and needs no call of `plan`. It takes over the Python child of `earlier`.
    pub fn for_preview(site: Site, earlier: Option<&Self>) -> Arc<Self> {
        let python = earlier.and_then(|earlier| earlier.python.get()).cloned();
        // A plugin may have read a file that has changed since.
        python.as_deref().inspect(|python| python.forget_results());
        Arc::new(Self {
            lazy_plan: Some(LazyPlan::new(&site)),
            python: python.map_or_else(OnceLock::new, OnceLock::from),
            ..Self::unshared(site, Options { record: true, ..Options::default() })
        })
    }

    pub(super) fn python(&self) -> &Arc<Python> {
        let plugins = &self.site().config.plugins;
        self.python.get_or_init(|| Python::new(plugins.remember_results, plugins.time_limit))
    }

    /// `None` for the renders that count strings, which see no plan in a build either.
    pub(super) fn lazy_plan(&self) -> Option<&LazyPlan> {
        self.lazy_plan.as_ref().filter(|_| !IS_JUDGING.get())
    }

    /// What the gate says of one page in one locale.
    pub fn judged(self: &Arc<Self>, page: PageId, locale: LocaleId) -> (Ratio, Verdict) {
        let cell = self.lazy_plan.as_ref().map(|plan| &plan.cells[page.index()][locale.index()]);
        if let Some(&known) = cell.and_then(OnceLock::get) {
            return known;
        }
        // Not inside `get_or_init`: a thread that waited there might hold what the count needs.
        let was_judging = IS_JUDGING.replace(true);
        let (found, _) = judge(self, page, locale);
        IS_JUDGING.set(was_judging);
        cell.map_or(found, |cell| *cell.get_or_init(|| found))
    }

    /// The locales in which the gate lets a page be written, judged on all cores.
    pub fn written_locales(self: &Arc<Self>, page: PageId) -> Vec<LocaleId> {
        let locales: Vec<LocaleId> = self.site().locales.ids().collect();
        let is_written = |&locale: &LocaleId| self.judged(page, locale).1 == Verdict::Written;
        locales.into_par_iter().filter(is_written).collect()
    }
}
