//! Renders one page in one language.
//!
//! An [`Engine`] holds what all the renders of a site share. Each [`Request`] to it starts a
//! [`PageRender`], which takes these steps:
//!
//! ```text
//! <p>⟦hello⟧</p><? include note ?>     the compiled page, with a hole for each string
//! <p>Hallo</p><a href="/about">…       its body, with strings and includes written
//! <html>…<p>Hallo</p>…                 in its layout, with each string escaped for its place
//! …<a href="/de/about/">…              with its links resolved
//! ```

mod baseline;
mod feed;
mod fragments;
mod not_found;
mod other_renders;
mod page;
mod rendered;
mod request;
mod runaways;

use std::sync::{Arc, OnceLock, Weak};
use std::time::Instant;

use self::baseline::Baselines;
pub use self::page::PageRender;
pub use self::rendered::Rendered;
pub use self::request::{Product, Request};
use self::runaways::Runaways;
use super::compile::{Fragment, Sources};
use super::helpers::{Address, Shared};
use super::links::Hashes;
use super::localize::{Counting, Ratio};
use super::plan::{Counter, Plan};
use super::templates::Templates;
use crate::base::diagnostic::Diagnostic;
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// URLs that start with `/` are written relative to their page.
    pub relative: bool,
    /// Each render lists the strings that it used, and the plan's ratios are exact.
    pub record: bool,
}

/// A site, ready to render. What it compiles it keeps, so make a new one when files change.
pub struct Engine {
    pub sources: Arc<Sources>,
    shared: Arc<Shared>,
    templates: Templates,
    baselines: Baselines,
    /// What a render counts unless it is asked for more.
    counting: Counting,
    /// `None` in a preview, which goes on since its other pages may be sound.
    runaways: Option<Runaways>,
}

impl Engine {
    pub fn new(site: Site, options: Options) -> Arc<Self> {
        Self::assemble(site, &options, None, Some(Runaways::default()))
    }

    /// It records, and takes over the plugins' process from `earlier`.
    pub fn for_preview(site: Site, earlier: Option<&Self>) -> Arc<Self> {
        Self::assemble(site, &Options { record: true, ..Options::default() }, earlier, None)
    }

    fn assemble(
        site: Site,
        options: &Options,
        earlier: Option<&Self>,
        runaways: Option<Runaways>,
    ) -> Arc<Self> {
        let sources = Arc::new(Sources::new(site));
        let counting =
            if options.record { Counting::List { finds_stale: false } } else { Counting::Off };

        Arc::new_cyclic(|me: &Weak<Self>| Self {
            shared: Arc::new(Shared {
                plan: Plan::new(&sources, me.clone(), options.record),
                hashes: Hashes::new(&sources.site),
                navigation: OnceLock::new(),
                relative_links: options.relative,
            }),
            templates: Templates::new(&sources, earlier.map(|earlier| &earlier.templates)),
            baselines: Baselines::default(),
            counting,
            runaways,
            sources,
        })
    }

    pub fn site(&self) -> &Site {
        &self.sources.site
    }

    /// Which pages exist in which locales.
    pub fn plan(&self) -> &Plan {
        &self.shared.plan
    }

    pub fn render(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        self.run(self.request(page, locale, Product::Page(Address::Own)))
    }

    /// The second copy of a page in the default locale.
    pub fn render_at_top(self: &Arc<Self>, page: PageId) -> Rendered {
        self.run(self.request(page, self.site().locales.default(), Product::Page(Address::Top)))
    }

    /// The theme's 404 page, which leads to `home` in each language.
    pub fn render_not_found(self: &Arc<Self>, home: PageId) -> Rendered {
        let product = Product::Page(Address::NotFound);
        self.run(self.request(home, self.site().locales.default(), product))
    }

    /// Renders a page for its strings and their faults. Its links are not resolved.
    pub fn check(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        self.run(self.request(page, locale, Product::UnlinkedPage))
    }

    /// Lists the strings that the gate counts, in `uses`, and lays nothing out.
    pub fn gate_strings(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        let counting = Counting::List { finds_stale: true };
        self.run(Request { counting, ..self.request(page, locale, Product::Strings) })
    }

    /// Whether a theme lays out any page, so that its 404 page fits the site.
    pub fn uses_theme(&self) -> bool {
        not_found::layout(&self.sources).is_some()
    }

    /// The syntax fault in a template, if it has one. It is not run.
    pub fn check_template(&self, fragment: &Fragment) -> Option<Diagnostic> {
        self.templates.check(fragment)
    }

    pub fn request(&self, page: PageId, locale: LocaleId, product: Product) -> Request {
        Request { page, locale, product, counting: self.counting, has_plan: true, depth: 0 }
    }

    pub fn run(self: &Arc<Self>, request: Request) -> Rendered {
        if let Some(stop) = self.runaways.as_ref().and_then(Runaways::verdict) {
            return Rendered { diagnostics: vec![stop.clone()], ..Rendered::default() };
        }

        let start = Instant::now();
        let (render, html) = PageRender::run(self, request);
        let rendered = render.finish(html);

        if let Some(runaways) = &self.runaways {
            runaways.note(&rendered.diagnostics, start.elapsed());
        }
        rendered
    }
}

impl Counter for Engine {
    fn count(
        self: Arc<Self>,
        page: PageId,
        locale: LocaleId,
        enough: Option<u32>,
    ) -> (Ratio, Vec<Diagnostic>) {
        let rendered = self.run(Request {
            counting: Counting::Ratio { enough },
            has_plan: false,
            ..self.request(page, locale, Product::Strings)
        });
        (rendered.ratio, rendered.diagnostics)
    }
}
