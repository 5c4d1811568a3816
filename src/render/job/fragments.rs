//! Writes compiled fragments: markup, templates, and the includes that they pull in.

use std::sync::Arc;

use super::Job;
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::html;
use crate::render::compile::{Body, Fragment, Piece, Role, split_includes};
use crate::render::markdown::extra;
use crate::render::{ejs, environment};
use crate::site::config::Stage;

const MAX_DEPTH: usize = 32;
/// A page pulls in no more includes. This stops a few files that each include the next twice.
const MAX_INCLUDES: usize = 100_000;

impl Job {
    pub(super) fn write_fragment(&self, fragment: &Arc<Fragment>, out: &mut String, in_text: bool) {
        if !self.site().config.pages.metadata_overrides {
            return self.write_body(fragment, out, in_text);
        }

        // An include that sets `page` changes the catalog of later files, and not of its includer.
        let named = self.variable("page").and_then(|page| page.as_str().map(Arc::from));
        let outer = std::mem::replace(&mut self.state().named_page, named);
        self.write_body(fragment, out, in_text);
        self.state().named_page = outer;
    }

    fn write_body(&self, fragment: &Arc<Fragment>, out: &mut String, in_text: bool) {
        self.run_as(fragment);
        match &fragment.body {
            Body::Ejs { name, .. } => self.write_ejs(name, out),
            Body::Jinja { name, .. } => self.write_template(name, out),
            Body::Markup { pieces, abbreviations } => {
                let start = out.len();
                self.write_pieces(pieces, out, in_text);
                if !abbreviations.is_empty() {
                    let text =
                        |pieces: &[Piece]| html::text_of(&self.text(pieces, self.scope()).html);
                    let terms: Vec<_> = abbreviations
                        .iter()
                        .map(|[term, title]| (text(term), text(title)))
                        .collect();
                    let html = extra::apply_abbreviations(&out.split_off(start), &terms);
                    out.push_str(&html);
                }
            }
        }
    }

    pub(super) fn write_pieces(&self, pieces: &[Piece], out: &mut String, is_in_text: bool) {
        for piece in pieces {
            match piece {
                Piece::Html(html) => out.push_str(html),
                Piece::String { string, in_text } => {
                    self.write_hole(string, out, is_in_text && *in_text)
                }
                Piece::Include { name, in_text } => {
                    self.write_include(name, out, is_in_text && *in_text)
                }
            }
        }
    }

    pub(super) fn write_template(&self, name: &str, out: &mut String) {
        self.state().seen.clear();
        match self.engine.jinja().render(name, self.context()) {
            Ok(rendered) => {
                self.state().variables.extend(rendered.exports);
                for (html, include) in split_includes(&rendered.output) {
                    out.push_str(html);
                    include.inspect(|name| self.write_include(name, out, false));
                }
            }
            Err(error) => {
                let mut fault = environment::explain(&self.engine, &error);
                fault.location.get_or_insert_with(|| self.find(&[]));
                self.report(fault);
            }
        }
    }

    fn write_ejs(&self, name: &str, out: &mut String) {
        self.state().seen.clear();
        let keeps_page = !self.state().in_layout;
        match ejs::render(self, name, keeps_page) {
            Ok(output) if self.site().config.stage != Stage::Source => out.push_str(&output),
            Ok(output) => {
                for (html, include) in split_includes(&output) {
                    out.push_str(html);
                    include.inspect(|name| self.write_include(name, out, false));
                }
            }
            Err(fault) => self.report(fault),
        }
    }

    pub(super) fn write_include(&self, name: &str, out: &mut String, in_text: bool) {
        let location = || self.find(&[&format!("include {name}"), name]);
        let Some(file) = self.site().include(name) else {
            let fault =
                Diagnostic::new(Rule::UnknownInclude, format!("there is no include `{name}`"));
            let fault = fault.hint(format!("create includes/{name}.md, .html or .tmpl"));
            return self
                .report(fault.suggest(name, self.site().include_names()).located(location()));
        };
        let (depth, count) = {
            let mut state = self.state();
            state.includes += 1;
            (state.include_depth, state.includes)
        };
        if depth >= MAX_DEPTH || count > MAX_INCLUDES {
            if count <= MAX_INCLUDES + 1 {
                let message = format!(
                    "includes nest more than {MAX_DEPTH} deep or number more than {MAX_INCLUDES}"
                );
                // The file that was entered last is the one that closes a circle.
                let needle = format!("include {name}");
                let last = self.state().fragments.iter().rev().find_map(|fragment| {
                    let at = fragment.file.text.find(&needle)?;
                    Some(Location::new(&fragment.file, at..at + needle.len()))
                });
                self.report(
                    Diagnostic::new(Rule::Limit, message)
                        .located(last.unwrap_or_else(location))
                        .hint(format!("does `{name}` include itself?")),
                );
            }
            self.state().includes = MAX_INCLUDES + 1;
            return;
        }
        let fragment = self.engine.sources.file(file, Role::Document);
        self.enter(&fragment);
        self.note_front_matter(&fragment);
        for (key, datum) in fragment.data.fields() {
            let value = self.value(datum, self.scope());
            self.state().variables.insert(key.clone(), value);
        }
        self.state().include_depth = depth + 1;
        self.write_fragment(&fragment, out, in_text);
        self.state().include_depth = depth;
    }
}
