//! Writes compiled fragments: markup, templates, and the includes that they pull in.

use std::sync::Arc;

use super::PageRender;
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::document::markdown::extra;
use crate::document::split_includes;
use crate::engine::compile::{Body, Fragment, Piece, Role};
use crate::strings::html::{self, MarkedHtml};

const MAX_DEPTH: usize = 32;
/// A page pulls in no more includes. This stops a few files that each include the next twice.
const MAX_INCLUDES: usize = 100_000;

impl PageRender {
    /// `in_text` says that the fragment is known to stand between tags.
    pub(super) fn write_fragment(
        &mut self,
        fragment: &Arc<Fragment>,
        out: &mut MarkedHtml,
        in_text: bool,
    ) {
        if !self.context.site().config.pages.metadata_overrides {
            return self.write_body(fragment, out, in_text);
        }

        // An include that sets `page` changes the catalog of later files, and not of its includer.
        let named = self.context.variable("page").and_then(|page| page.as_str().map(Arc::from));
        let outer = self.localizer().lookup.name_page(named);
        self.write_body(fragment, out, in_text);
        self.localizer().lookup.name_page(outer);
    }

    fn write_body(&mut self, fragment: &Arc<Fragment>, out: &mut MarkedHtml, in_text: bool) {
        self.localizer().run_as(fragment);
        match &fragment.body {
            Body::Ejs { name, .. } => self.write_ejs(name, out),
            Body::Jinja { name, .. } => self.write_jinja(name, out),
            Body::Markup { pieces, abbreviations } if abbreviations.is_empty() => {
                self.write_pieces(pieces, out, in_text);
            }
            Body::Markup { pieces, abbreviations } => {
                let mut html = MarkedHtml::default();
                self.write_pieces(pieces, &mut html, in_text);

                let terms =
                    abbreviations.iter().map(|[it, title]| (self.text(it), self.text(title)));
                let terms: Vec<_> = terms.collect();
                out.push_str(&extra::apply_abbreviations(html.with_marks(), &terms));
            }
        }
    }

    fn text(&self, pieces: &[Piece]) -> String {
        let (html, _) = self.localizer().text(pieces, self.context.scope());
        html::text_of(&html)
    }

    fn write_pieces(&mut self, pieces: &[Piece], out: &mut MarkedHtml, is_in_text: bool) {
        for piece in pieces {
            match piece {
                Piece::Html(html) => out.push_str(html),
                Piece::String { string, in_text } => {
                    self.localizer().write_string(string, out, is_in_text && *in_text);
                }
                Piece::Include { name, in_text } => {
                    self.write_include(name, out, is_in_text && *in_text);
                }
            }
        }
    }

    pub(super) fn write_jinja(&mut self, name: &str, out: &mut MarkedHtml) {
        self.localizer().start_template();
        match self.renderer.engine.templates.render_jinja(&self.context, name) {
            Ok(output) => self.write_with_includes(&output, out),
            Err(mut fault) => {
                let trail = self.context.trail();
                fault.location.get_or_insert_with(|| trail.search().start());
                trail.report(fault);
            }
        }
    }

    fn write_ejs(&mut self, name: &str, out: &mut MarkedHtml) {
        self.localizer().start_template();
        let has_includes = self.context.site().config.stage.includes_after_ejs();
        match self.renderer.engine.templates.render_ejs(&self.context, name) {
            Ok(output) if has_includes => self.write_with_includes(&output, out),
            Ok(output) => out.push_str(output.with_marks()),
            Err(fault) => self.context.trail().report(fault),
        }
    }

    fn write_with_includes(&mut self, output: &MarkedHtml, out: &mut MarkedHtml) {
        for (html, include) in split_includes(output.with_marks()) {
            out.push_str(html);
            if let Some(name) = include {
                self.write_include(name, out, false);
            }
        }
    }

    pub fn write_include(&mut self, name: &str, out: &mut MarkedHtml, in_text: bool) {
        let Some(file) = self.context.site().include(name) else {
            return self.report_unknown_include(name);
        };
        self.includes += 1;
        if self.include_depth >= MAX_DEPTH || self.includes > MAX_INCLUDES {
            // The limit is reported once, and then every include is over it.
            if self.includes <= MAX_INCLUDES + 1 {
                self.report_include_limit(name);
            }
            self.includes = MAX_INCLUDES + 1;
            return;
        }

        let fragment = self.context.sources().file(file, Role::Document);
        self.context.trail().enter(&fragment);
        self.localizer().count_front_matter(&fragment);
        for (key, value) in fragment.data.fields() {
            self.context.set_variable(key, self.localizer().value(value, self.context.scope()));
        }

        self.include_depth += 1;
        self.write_fragment(&fragment, out, in_text);
        self.include_depth -= 1;
    }

    fn report_unknown_include(&self, name: &str) {
        let fault = Diagnostic::new(Rule::UnknownInclude, format!("there is no include `{name}`"))
            .hint(format!("create includes/{name}.md, .html or .tmpl"))
            .suggest(name, self.context.site().include_names())
            .located(self.find_include(name));
        self.context.trail().report(fault);
    }

    fn report_include_limit(&self, name: &str) {
        // The file that was entered last is the one that closes a circle.
        let needle = format!("include {name}");
        let last = self.context.trail().fragments().iter().rev().find_map(|fragment| {
            let at = fragment.file.text.find(&needle)?;
            Some(Location::new(&fragment.file, at..at + needle.len()))
        });

        let message =
            format!("includes nest more than {MAX_DEPTH} deep or number more than {MAX_INCLUDES}");
        let fault = Diagnostic::new(Rule::Limit, message)
            .located(last.unwrap_or_else(|| self.find_include(name)))
            .hint(format!("does `{name}` include itself?"));
        self.context.trail().report(fault);
    }

    fn find_include(&self, name: &str) -> Location {
        self.context.trail().search().any(&[&format!("include {name}"), name])
    }
}
