//! One attempt at one page: its body, its layout and its links.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::other_renders::Renderer;
use super::{Engine, Product, Rendered, Request, feed};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::split_extension;
use crate::engine::compile::Fragment;
use crate::engine::helpers::{Address, Context};
use crate::engine::links::{self, Finish};
use crate::engine::localize::{Doubt, Localizer, Lookup, Recognizer, Scope, Withheld};
use crate::engine::trail::Trail;
use crate::runtime::javascript::Trust;
use crate::site::{Generated, Layout};
use crate::strings::html::MarkedHtml;

pub struct PageRender {
    pub(super) renderer: Arc<Renderer>,
    pub(super) context: Arc<Context>,
    /// How many includes the present file is inside, and how many the page has had.
    pub(super) include_depth: usize,
    pub(super) includes: usize,
}

/// What an attempt takes over from the one before it, or from the page that shows it.
#[derive(Default)]
pub(super) struct Inheritance {
    pub withheld: Withheld,
    pub has_read_translation: Arc<AtomicBool>,
    pub diagnostics: Vec<Diagnostic>,
}

impl PageRender {
    /// Renders a page, and gives the attempt that succeeded with its HTML.
    pub fn run(engine: &Arc<Engine>, request: Request) -> (Self, String) {
        Self::until_safe(&Renderer::new(engine, request), Inheritance::default())
    }

    /// Renders again for as long as translations are refused, so that their fallbacks are used.
    pub(super) fn until_safe(
        renderer: &Arc<Renderer>,
        mut inheritance: Inheritance,
    ) -> (Self, String) {
        loop {
            let has_read_translation = Arc::clone(&inheritance.has_read_translation);
            let is_published = renderer.request.product != Product::Strings;
            let doubt = if is_published && !inheritance.withheld.all {
                Doubt::Once(Arc::clone(&has_read_translation))
            } else {
                Doubt::Never
            };

            let mut attempt = Self::new(renderer, inheritance, doubt, renderer.clone());
            let html = attempt.render();
            let Some(withheld) = attempt.localizer().newly_withheld() else {
                return (attempt, html);
            };

            let diagnostics = attempt.context.take_diagnostics();
            inheritance = Inheritance { withheld, has_read_translation, diagnostics };
        }
    }

    pub(super) fn new(
        renderer: &Arc<Renderer>,
        inheritance: Inheritance,
        doubt: Doubt,
        recognizer: Arc<dyn Recognizer>,
    ) -> Self {
        let Renderer { engine, request, .. } = &**renderer;
        let Inheritance { withheld, has_read_translation, diagnostics } = inheritance;

        let trail = Trail::new(Arc::clone(&engine.sources), diagnostics);
        let scope = Scope { page: request.page, locale: request.locale };
        let lookup = Lookup::new(trail, scope, withheld, has_read_translation);
        let context = Context::new(
            Localizer::new(lookup, request.counting, doubt, recognizer),
            Arc::clone(&engine.shared),
            request.product.address(),
            request.has_plan,
            renderer.clone(),
        );
        Self { renderer: Arc::clone(renderer), context, include_depth: 0, includes: 0 }
    }

    pub fn localizer(&self) -> &Arc<Localizer> {
        &self.context.localizer
    }

    pub fn finish(self, html: String) -> Rendered {
        let tally = &self.localizer().tally;
        Rendered {
            html,
            diagnostics: self.context.take_diagnostics(),
            uses: tally.take_uses(),
            ratio: tally.ratio(),
            fragments: self.context.trail().take_fragments(),
        }
    }

    pub(super) fn render(&mut self) -> String {
        let context = Arc::clone(&self.context);
        let product = self.renderer.request.product;
        if product == Product::Page(Address::NotFound) {
            return self.render_not_found();
        }

        let fragment = &context.sources().page_in(context.page, context.locale);
        context.trail().enter(fragment);
        context.localizer.count_front_matter(fragment);
        if let Some(Generated::Feed(listing)) = &context.site()[context.page].generated
            && matches!(product, Product::Page(_) | Product::UnlinkedPage)
        {
            return feed::render(&context, listing);
        }

        let room = if context.localizer.tally.is_for_gate() { 0 } else { fragment.file.text.len() };
        let body = self.render_file(fragment, room);
        match product {
            Product::Strings if !context.site().config.stage.counts_layout_strings() => body,
            Product::UnlinkedBody => self.fill_output_strings(body),
            Product::Body => {
                let body = self.fill_output_strings(body);
                let body = links::rewrite(context.linker(), &body, &Finish::Later);
                self.set_body(&body);
                body
            }
            Product::Strings | Product::UnlinkedPage | Product::Page(_) => {
                let page = self.lay_out(body);
                self.finish_page(page)
            }
        }
    }

    /// `size` is about how long the HTML will be, by half.
    pub(super) fn render_file(&mut self, fragment: &Arc<Fragment>, size: usize) -> String {
        let mut html = MarkedHtml::with_capacity(2 * size);
        self.write_fragment(fragment, &mut html, true);
        self.localizer().escape_in_context(html)
    }

    fn lay_out(&mut self, body: String) -> String {
        let layout = self.layout();
        self.set_body(&body);
        let Some(layout) = layout else { return body };

        self.context.enter_layout();
        self.context.trail().enter(&layout);
        let page = self.render_file(&layout, body.len());

        // The body's strings and links can still be checked.
        let was_not_run = page.is_empty() && self.context.site().config.trust() == Trust::NoExec;
        if was_not_run { body } else { page }
    }

    pub(super) fn finish_page(&mut self, html: String) -> String {
        let html = self.fill_output_strings(html);
        if self.renderer.request.product == Product::UnlinkedPage {
            return html;
        }

        let finish = if self.context.shared.relative_links {
            Finish::RelativeTo(self.context.output_path())
        } else {
            Finish::Absolute
        };
        links::rewrite(self.context.linker(), &html, &finish)
    }

    fn fill_output_strings(&mut self, html: String) -> String {
        let localizer = Arc::clone(self.localizer());
        localizer.fill_output_strings(html, |name, out, in_text| {
            self.write_include(name, out, in_text);
        })
    }

    /// Sets the variables `head` and `body`.
    pub(super) fn set_body(&self, html: &str) {
        // `page.body` is all of the page, since no `head` goes with it.
        let (head, body) = if self.context.site().config.pages.page_object {
            (String::new(), html.into())
        } else {
            split_head(html)
        };

        for (name, html) in [("head", head), ("body", body)] {
            self.context.set_variable(name, self.context.provenance().finished_value(html));
        }
    }

    fn layout(&self) -> Option<Arc<Fragment>> {
        let site = self.context.site();
        let (name, location) = match site.layout_in(self.context.page, self.context.locale) {
            Layout::None => return None,
            Layout::Default => ("default", None),
            Layout::Named(name, location) => (name.as_str(), Some(location)),
        };

        let folder = &site.config.folders.layouts;
        let fault = match self.context.sources().layout(&format!("{folder}/{name}")) {
            Ok(Some(layout)) => return Some(layout),
            Ok(None) => {
                let layouts = site.files.under(folder).map(|(_, path)| split_extension(path).0);
                Diagnostic::new(Rule::UnknownInclude, format!("there is no layout `{name}`"))
                    .hint(format!("create it in {folder}/"))
                    .suggest(name, layouts)
            }
            Err(fault) => fault,
        };

        let trail = self.context.trail();
        let fault = fault.located(location.cloned().unwrap_or_else(|| trail.search().start()));
        if location.is_none() || !site.passes_over_layouts() {
            trail.report(fault);
        } else if let Some(warning) = site.passed_over(fault) {
            trail.report(warning);
        }
        None
    }
}

/// What stands in `<head>` elements, and all else.
fn split_head(html: &str) -> (String, String) {
    let mut head = String::new();
    let mut body = String::with_capacity(html.len());

    let mut rest = html;
    while let Some(start) = memchr::memmem::find(rest.as_bytes(), b"<head>")
        && let Some((inside, after)) = rest[start + "<head>".len()..].split_once("</head>")
    {
        body.push_str(&rest[..start]);
        head.push_str(inside);
        rest = after;
    }
    (head, body + rest)
}
