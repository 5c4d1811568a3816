//! The one render path: compiled sources and catalogs in, a page's HTML in one locale out.

pub mod compile;
pub mod ejs;
mod environment;
mod feed;
mod gate;
mod helpers;
mod jinja;
mod job;
mod links;
pub mod markdown;
mod moment;
mod plugins;
mod preview;
mod python;
mod runaways;
pub mod theme;

use std::sync::{Arc, OnceLock};

pub use gate::{Plan, Verdict};
pub use job::{Outcome, Rendered, Resolved, Use, broken_message, broken_translation};

use self::compile::Sources;
use self::jinja::Jinja;
use self::job::{Job, Purpose};
use crate::catalog::LocaleId;
use crate::diagnostic::Diagnostic;
use crate::site::{PageId, Site};

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// URLs that start with `/` are written relative to their page.
    pub relative: bool,
    /// Each render lists the strings that it used.
    pub record: bool,
}

/// A site, ready to render. What it compiles it keeps, so make a new one when files change.
pub struct Engine {
    pub sources: Arc<Sources>,
    options: Options,
    jinja: OnceLock<Arc<Jinja>>,
    ejs: Arc<ejs::Programs>,
    plan: OnceLock<Plan>,
    lazy_plan: Option<preview::LazyPlan>,
    python: OnceLock<Arc<python::Python>>,
    hashes: links::Hashes,
    baselines: job::Baselines,
    members: gate::Members,
    navigation: OnceLock<Vec<PageId>>,
    runaways: runaways::Runaways,
}

impl Engine {
    pub fn new(site: Site, options: Options) -> Arc<Self> {
        Arc::new(Self::unshared(site, options))
    }

    fn unshared(site: Site, options: Options) -> Self {
        let hashes = links::Hashes::new(&site);
        let sources = Arc::new(Sources::new(site));
        Self {
            sources,
            options,
            jinja: OnceLock::new(),
            ejs: ejs::Programs::new(),
            plan: OnceLock::new(),
            navigation: OnceLock::new(),
            lazy_plan: None,
            python: OnceLock::new(),
            hashes,
            baselines: job::Baselines::default(),
            members: gate::Members::default(),
            runaways: runaways::Runaways::default(),
        }
    }

    pub fn site(&self) -> &Site {
        &self.sources.site
    }

    fn jinja(&self) -> &Arc<Jinja> {
        self.jinja.get_or_init(|| environment::new(&self.sources, &self.ejs, self.python()))
    }

    /// Which pages exist in which locales. Call it before rendering, so that links are right.
    pub fn plan(self: &Arc<Self>) -> &Plan {
        // Not inside `get_or_init`: the renders that count strings ask whether there is a plan yet.
        if self.plan.get().is_none() {
            let _ = self.plan.set(Plan::new(self));
        }
        self.plan.get_or_init(|| Plan::new(self))
    }

    pub fn render(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        Job::run(self, page, locale, Purpose::Page)
    }

    /// Renders a page for its strings and their faults. Its links are not resolved.
    pub fn check(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        Job::run(self, page, locale, Purpose::Check)
    }

    /// The second copy of a page in the default locale.
    pub fn render_at_top(self: &Arc<Self>, page: PageId) -> Rendered {
        Job::run(self, page, self.site().locales.default(), Purpose::PageAtTop)
    }

    /// Whether a theme lays out any page, so that its 404 page fits the site.
    pub fn uses_theme(&self) -> bool {
        theme::not_found_layout(&self.sources).is_some()
    }

    /// The theme's 404 page, which leads to `home` in each language.
    pub fn render_not_found(self: &Arc<Self>, home: PageId) -> Rendered {
        Job::run(self, home, self.site().locales.default(), Purpose::NotFound)
    }

    /// Lists the strings that the gate counts, in `uses`, and lays nothing out.
    pub fn gate_strings(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        Job::run(self, page, locale, Purpose::List)
    }

    /// The syntax fault in a template, if it has one. It is not run.
    pub fn check_template(&self, fragment: &compile::Fragment) -> Option<Diagnostic> {
        if let compile::Body::Ejs { name, .. } = &fragment.body {
            return ejs::check(self, name).err();
        }
        let compile::Body::Jinja { name, .. } = &fragment.body else { return None };
        self.jinja().check(name).err().map(|error| environment::explain(self, &error))
    }
}
