//! Starts the further renders that one page can need.

use std::sync::{Arc, OnceLock};

use super::baseline::Baseline;
use super::page::{Inheritance, PageRender};
use super::{Engine, Product, Request};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::helpers::{Context, OtherRenders};
use crate::engine::localize::{Counting, Ratio, Scope, Withheld};

/// Pages that show other pages nest no deeper.
const MAX_SHOWN: usize = 8;

/// A request with its engine. Every attempt at the page shares it.
pub(super) struct Renderer {
    pub engine: Arc<Engine>,
    pub request: Request,
    /// The page's baseline in its own locale, once that has been needed.
    pub baseline: OnceLock<Baseline>,
}

impl Renderer {
    pub fn new(engine: &Arc<Engine>, mut request: Request) -> Arc<Self> {
        request.locale = engine.site()[request.page].fixed_locale.unwrap_or(request.locale);
        Arc::new(Self { engine: Arc::clone(engine), request, baseline: OnceLock::new() })
    }

    /// Renders `request` as a part of the page of `context`.
    fn part(&self, context: &Context, request: Request) -> Arc<Context> {
        let lookup = &context.localizer.lookup;
        let inheritance = Inheritance {
            withheld: Withheld { all: lookup.withheld.all, ..Withheld::default() },
            has_read_translation: Arc::clone(&lookup.has_read_translation),
            diagnostics: Vec::new(),
        };

        let renderer = Self::new(&self.engine, request);
        PageRender::until_safe(&renderer, inheritance).0.context
    }

    fn meets_every_string(&self) -> bool {
        let stops_early = matches!(self.request.counting, Counting::Ratio { enough: Some(_) });
        self.request.product == Product::Strings && !stops_early
    }
}

impl OtherRenders for Renderer {
    fn body(&self, context: &Context, other: Scope) -> Result<Arc<Context>, Diagnostic> {
        let Scope { page, locale } = other;
        let site = self.engine.site();
        if self.request.depth >= MAX_SHOWN {
            let message = format!("pages are shown inside pages more than {MAX_SHOWN} deep");
            let hint = format!("is `{}` shown inside itself?", site[page].name);
            return Err(Diagnostic::new(Rule::Limit, message).hint(hint));
        }
        let request = Request { page, locale, depth: self.request.depth + 1, ..self.request };

        // A hidden page's strings count for the page that shows it.
        if site[page].is_hidden && locale == context.locale && self.meets_every_string() {
            context.localizer.tally.absorb(&self.part(context, request).localizer.tally);
        }

        let counting = self.engine.counting;
        Ok(self.part(context, Request { product: Product::Body, counting, ..request }))
    }

    fn ratio(&self) -> Ratio {
        let counting = Counting::Ratio { enough: None };
        let request = Request { product: Product::Strings, counting, depth: 0, ..self.request };
        self.engine.run(request).ratio
    }
}
