//! Writes strings into a page.

use std::sync::Arc;

use minijinja::Value;

use super::handed::{Origin, Text};
use super::lookup::{Pick, Resolved};
use super::{Job, Scope};
use crate::diagnostic::{Diagnostic, Rule};
use crate::html::{Escaping, Spelling, marks};
use crate::message::Translation;
use crate::render::compile::{Form, Fragment, Nested, Piece, StringDef};

/// A string, and the values of the template expressions in it.
#[derive(Clone, Copy)]
struct Call<'a> {
    scope: Scope,
    expressions: &'a [String],
    /// How many strings this one is in.
    depth: usize,
}

/// Through references, a string can hold itself, or a few strings can each hold the next many times.
const MAX_NESTING: usize = 8;
const MAX_NESTED: usize = 100_000;

impl Job {
    fn call(&self) -> Call<'static> {
        Call { scope: self.scope(), expressions: &[], depth: 0 }
    }

    /// Front matter counts whether or not the layout shows it.
    pub(super) fn note_front_matter(&self, fragment: &Fragment) {
        if self.purpose.counts() || self.records() {
            fragment.data.each_string(&self.site().locales, self.locale, &mut |string| {
                self.write_hole(string, &mut String::new(), true)
            });
        }
    }

    pub(super) fn write_hole(&self, string: &Arc<StringDef>, out: &mut String, in_text: bool) {
        if let Some(literal) = self.stays_literal(string) {
            return out.push_str(literal);
        }
        if !in_text {
            return self.write_marked(string, self.call(), out);
        }
        let Ok(resolved) = self.resolve(string, self.scope()).map_err(|fault| self.report(fault))
        else {
            return;
        };
        if self.purpose.counts() && resolved.content.nested.is_empty() {
            self.translate(string, &resolved, self.scope());
            return;
        }
        let spelling = match self.site().config.escaping {
            Escaping::ByPlace => Spelling::AsTyped,
            Escaping::Html => Spelling::Canonical,
        };
        self.write_resolved(string, &resolved, self.call(), spelling, out);
    }

    /// In finished HTML, `{a}` and `{f(x)}` may be code. Only what they name makes them references.
    fn stays_literal<'a>(&self, string: &'a StringDef) -> Option<&'a str> {
        let literal = string.literal.as_deref()?;
        let is_known = match &string.form {
            Form::Path(path) => self.in_default_catalog(path, string.id.as_deref()?).is_some(),
            Form::Reference(earlier) => earlier.is_some(),
            Form::Inline(_) => true,
        };
        (!is_known).then_some(literal)
    }

    /// Writes a string between marks, for `settle` to escape when its place is known.
    fn write_marked(&self, string: &Arc<StringDef>, call: Call<'_>, out: &mut String) {
        match self.string_text(string, call) {
            Ok(text) => {
                out.push(text.mark());
                out.push_str(&text.html);
                out.push(marks::END);
                self.state().handed.remember(&marks::strip(&text.html), text.origins);
            }
            Err(fault) => self.report(fault),
        }
    }

    pub(super) fn own_string_text(&self, string: &Arc<StringDef>) -> Result<Text, Diagnostic> {
        self.string_text(string, self.call())
    }

    fn string_text(&self, string: &Arc<StringDef>, call: Call<'_>) -> Result<Text, Diagnostic> {
        let resolved = self.resolve(string, call.scope)?;
        let mut html = String::new();
        let pick = self.write_resolved(string, &resolved, call, Spelling::Canonical, &mut html);
        let origin = pick.map(|pick| Origin { pick, content: resolved.content });
        Ok(Text { html, origins: origin.into_iter().collect() })
    }

    /// Gives the translation that was written, if it was not the source.
    fn write_resolved(
        &self,
        string: &Arc<StringDef>,
        resolved: &Resolved,
        call: Call<'_>,
        spelling: Spelling,
        out: &mut String,
    ) -> Option<Pick> {
        let (content, start) = (&resolved.content, out.len());
        let translation = self.translate(string, resolved, call.scope);
        // A nested string with no space in it is most likely a page's name.
        let is_name = call.depth > 0 && !content.source.html().contains(' ');
        let pseudo = self.site().locales[call.scope.locale].pseudo.filter(|_| !is_name);
        let made_up = pseudo.and_then(|pseudo| pseudo.translate(&content.source));
        let made_up =
            made_up.as_ref().and_then(|message| Translation::parse(message, &content.source).ok());
        match made_up.as_ref().or(translation.as_ref().map(|(translation, _)| translation)) {
            Some(translation) => translation.write(out, &content.source, spelling),
            None => content.source.write(out, spelling),
        }
        if !content.nested.is_empty() {
            // Each nested string is looked up once, however often the translation uses its tag.
            let fill = |(token, nested): &(usize, Nested)| {
                let mut html = String::new();
                match nested {
                    Nested::String(inner) if let Some(literal) = self.stays_literal(inner) => {
                        html.push_str(literal)
                    }
                    Nested::String(inner) if !self.may_nest(inner, call.depth) => {}
                    Nested::String(inner) => {
                        self.write_marked(inner, Call { depth: call.depth + 1, ..call }, &mut html)
                    }
                    Nested::Expression(position) => {
                        html.extend(call.expressions.get(*position).map(String::as_str))
                    }
                }
                (*token, html)
            };
            let fills: Vec<(usize, String)> = content.nested.iter().map(fill).collect();
            let html = out.split_off(start);
            marks::expand(out, &html, |out, token| {
                out.extend(fills.iter().find(|fill| fill.0 == token).map(|fill| fill.1.as_str()))
            });
        }
        let (_, locale) = translation.filter(|_| spelling == Spelling::Canonical)?;
        Some(Pick {
            locale,
            catalog: Arc::clone(&resolved.catalog),
            id: Arc::clone(string.id.as_ref()?),
        })
    }

    /// Once a limit is met it is reported, and no more nested strings are written.
    fn may_nest(&self, inner: &StringDef, depth: usize) -> bool {
        let count = self.state().nested_strings;
        let may = depth < MAX_NESTING && count < MAX_NESTED;
        self.state().nested_strings = if may { count + 1 } else { usize::MAX };
        if !may && count != usize::MAX {
            let id = inner.id.as_deref().unwrap_or("*");
            let message = format!(
                "strings nest more than {MAX_NESTING} deep or number more than {MAX_NESTED}"
            );
            let fault =
                Diagnostic::new(Rule::Limit, message).hint(format!("does `{id}` hold itself?"));
            self.report(
                fault.located(inner.location.clone().unwrap_or_else(|| self.find_quoted(id))),
            );
        }
        may
    }

    /// Plain text with strings in it, such as a title in front matter.
    pub(super) fn text(&self, pieces: &[Piece], scope: Scope) -> Text {
        let mut whole = Text::default();
        for piece in pieces {
            match piece {
                Piece::Html(html) => whole.html.push_str(html),
                Piece::String { string, .. } => {
                    match self.string_text(string, Call { scope, ..self.call() }) {
                        Ok(text) => {
                            whole.html.push_str(&self.settle(text.html));
                            whole.origins.extend(text.origins);
                        }
                        Err(fault) => self.report(fault),
                    }
                }
                Piece::Include { .. } => {}
            }
        }
        whole
    }

    /// A string as a template's value.
    pub fn string_value(
        &self,
        string: &Arc<StringDef>,
        expressions: &[String],
    ) -> Result<Value, Diagnostic> {
        let text = self.string_text(string, Call { expressions, ..self.call() })?;
        Ok(self.hand_filled(text))
    }

    /// A string that a template names while it runs. With no `source` it is a reference: to the
    /// last source that this file gave for `id`, else to the catalog of `page` or of this page.
    pub fn named_string(
        &self,
        id: &str,
        source: &str,
        context: Option<String>,
        page: Option<&str>,
    ) -> Result<Value, Diagnostic> {
        let other = page.filter(|&page| page != &*self.strings_page());
        let form = match other {
            Some(page) => Form::Path(self.site().config.catalog_of(page).into()),
            None if source.is_empty() => Form::Reference(self.state().seen.get(id).cloned()),
            None => {
                let (content, faults) = self.engine.sources.content(source);
                faults
                    .iter()
                    .for_each(|fault| self.report(fault.clone().located(self.find_quoted(id))));
                Form::Inline(content)
            }
        };
        let id: Arc<str> = crate::disk::composed(id).into();
        let string = Arc::new(StringDef {
            id: (!id.is_empty()).then(|| Arc::clone(&id)),
            context,
            form,
            literal: None,
            catalog: None,
            location: None,
        });
        if string.content().is_some() {
            self.state().seen.insert(id, Arc::clone(&string));
        }
        self.string_value(&string, &[])
    }
}
