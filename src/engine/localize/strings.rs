//! Writes a string: its translation or its source, with the strings that are nested in it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::lookup::{Found, Outcome, Resolved};
use super::provenance::{Origin, mark_for};
use super::tally::Counting;
use super::{Localizer, Scope};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::engine::compile::{Content, Form, Fragment, Nested, Piece, StringDef};
use crate::strings::html::{Escaping, MarkedHtml, Spelling};
use crate::strings::locale::LocaleId;
use crate::strings::message::Translation;

/// Through references, a string can hold itself, or a few strings can each hold the next many times.
const MAX_NESTING: usize = 8;
const MAX_NESTED: usize = 100_000;

/// What a string is written for.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub scope: Scope,
    /// The values of the template expressions in it.
    pub expressions: &'a [String],
    /// How many strings this one is in.
    depth: usize,
}

impl<'a> Call<'a> {
    pub fn new(scope: Scope) -> Self {
        Self::with_expressions(scope, &[])
    }

    pub fn with_expressions(scope: Scope, expressions: &'a [String]) -> Self {
        Self { scope, expressions, depth: 0 }
    }
}

/// A string that has been written apart from the page.
pub(super) struct Written {
    pub html: MarkedHtml,
    /// Its translation. A source has none.
    pub origins: Vec<Origin>,
}

impl Localizer {
    /// Front matter counts whether or not the layout shows it.
    pub fn count_front_matter(&self, fragment: &Fragment) {
        if self.tally.counting == Counting::Off {
            return;
        }
        fragment.data.each_string(&self.site().locales, self.scope().locale, &mut |string| {
            self.write_string(string, &mut MarkedHtml::default(), true);
        });
    }

    /// Unless the string is known to stand `in_text`, it is written between marks.
    pub fn write_string(&self, string: &Arc<StringDef>, out: &mut MarkedHtml, in_text: bool) {
        let call = Call::new(self.scope());
        if let Some(literal) = self.stays_literal(string) {
            return out.push_str(literal);
        }
        if !in_text {
            return self.write_marked(string, call, out);
        }
        if let Some(layout) = &string.comment {
            return self.write_comment(string, layout, out);
        }

        let resolved = match self.lookup.resolve(string, call.scope) {
            Ok(resolved) => resolved,
            Err(fault) => return self.trail().report(fault),
        };
        if self.tally.is_for_gate() && resolved.content.nested.is_empty() {
            self.translate(string, &resolved, call.scope);
            return;
        }

        let spelling = match self.site().config.escaping {
            Escaping::ByPlace => Spelling::AsTyped,
            Escaping::Html => Spelling::Canonical,
        };
        self.write_resolved(string, &resolved, call, spelling, out);
    }

    /// Plain text with strings in it, such as a title in front matter, as finished HTML.
    pub fn text(&self, pieces: &[Piece], scope: Scope) -> (String, Vec<Origin>) {
        let mut html = String::new();
        let mut origins = Vec::new();

        for piece in pieces {
            match piece {
                Piece::Html(part) => html.push_str(part),
                Piece::String { string, .. } => match self.write_apart(string, Call::new(scope)) {
                    Ok(written) => {
                        html.push_str(&self.escape_in_context(written.html));
                        origins.extend(written.origins);
                    }
                    Err(fault) => self.trail().report(fault),
                },
                Piece::Include { .. } => {}
            }
        }
        (html, origins)
    }

    /// Gives `write` a string's source and its translation, for a caller that spells them itself.
    pub fn with_translation<T>(
        &self,
        string: &Arc<StringDef>,
        write: impl FnOnce(&Content, Option<&Translation<'_>>) -> T,
    ) -> Option<T> {
        let call = Call::new(self.scope());
        let resolved = self.lookup.resolve(string, call.scope).ok()?;
        let content = &*resolved.content;

        let (translation, _) = self.translate(string, &resolved, call.scope).unzip();
        let pseudo = self.pseudo_message(content, call);
        let pseudo = pseudo.as_ref().and_then(|it| Translation::parse(it, &content.source).ok());
        Some(write(content, pseudo.or(translation).as_ref()))
    }

    pub(super) fn write_apart(
        &self,
        string: &Arc<StringDef>,
        call: Call<'_>,
    ) -> Result<Written, Diagnostic> {
        let resolved = self.lookup.resolve(string, call.scope)?;
        let mut html = MarkedHtml::default();
        let locale = self.write_resolved(string, &resolved, call, Spelling::Canonical, &mut html);

        let origin = locale.zip(string.id.as_ref()).map(|(locale, id)| Origin {
            pick: self.lookup.pick(id, &resolved, locale),
            content: resolved.content,
        });
        Ok(Written { html, origins: Vec::from_iter(origin) })
    }

    /// In finished HTML, `{a}` and `{f(x)}` may be code. Only what they name makes them references.
    fn stays_literal<'a>(&self, string: &'a StringDef) -> Option<&'a str> {
        let literal = string.literal.as_deref()?;
        let is_known = match &string.form {
            Form::Path(path) => {
                self.lookup.in_default_catalog(path, string.id.as_deref()?).is_some()
            }
            Form::Reference(earlier) => earlier.is_some(),
            Form::Inline(_) => true,
        };
        (!is_known).then_some(literal)
    }

    fn write_marked(&self, string: &Arc<StringDef>, call: Call<'_>, out: &mut MarkedHtml) {
        match self.write_apart(string, call) {
            Ok(Written { html, origins }) => {
                out.push_string(mark_for(&origins), &html);
                self.provenance.remember(&marks::strip(html.with_marks()), origins);
            }
            Err(fault) => self.trail().report(fault),
        }
    }

    /// Gives the locale of the translation that was written, if it was not the source.
    fn write_resolved(
        &self,
        string: &Arc<StringDef>,
        resolved: &Resolved,
        call: Call<'_>,
        spelling: Spelling,
        out: &mut MarkedHtml,
    ) -> Option<LocaleId> {
        let content = &*resolved.content;
        let (translation, locale) = self.translate(string, resolved, call.scope).unzip();
        let pseudo = self.pseudo_message(content, call);
        let pseudo = pseudo.as_ref().and_then(|it| Translation::parse(it, &content.source).ok());

        let html = out.with_marks_mut();
        let start = html.len();
        match pseudo.or(translation) {
            Some(translation) => translation.write(html, &content.source, spelling),
            None => content.source.write(html, spelling),
        }

        if !content.nested.is_empty() {
            let with_tokens = html.split_off(start);
            self.fill_nested(content, call, &with_tokens, html);
        }
        locale
    }

    fn pseudo_message(&self, content: &Content, call: Call<'_>) -> Option<String> {
        let pseudo = self.site().locales[call.scope.locale].pseudo?;
        // A nested string with no space in it is most likely a page's name.
        let is_name = call.depth > 0 && !content.source.html().contains(' ');
        if is_name { None } else { pseudo.translate(&content.source) }
    }

    /// Looks a string up, and counts it if it is this page's own.
    fn translate(
        &self,
        string: &Arc<StringDef>,
        resolved: &Resolved,
        scope: Scope,
    ) -> Option<(Translation<'_>, LocaleId)> {
        let id = string.id.as_deref().filter(|_| !self.tally.has_enough());
        let mut found = match id {
            Some(id) => self.lookup.translate(id, resolved, scope.locale),
            None => Found::nothing(self.lookup.untranslated(scope.locale)),
        };

        if self.tally.counting == (Counting::List { finds_stale: true })
            && let (Some(id), Some((_, locale))) = (id, &found.translation)
            && self.lookup.is_stale(id, resolved, *locale)
        {
            found.outcome = Outcome::Stale;
        }
        if scope == self.scope() {
            self.tally.count(string, resolved, found.outcome);
        }
        found.translation
    }

    /// Each nested string is looked up once, however often the translation uses its tag.
    fn fill_nested(&self, content: &Content, call: Call<'_>, html: &str, out: &mut String) {
        let nested = content.nested.iter();
        let fills: Vec<_> = nested.map(|(token, it)| (*token, self.nested(it, call))).collect();

        marks::expand(out, html, |out, token| {
            if let Some((_, fill)) = fills.iter().find(|(own, _)| *own == token) {
                out.push_str(fill.with_marks());
            }
        });
    }

    fn nested(&self, nested: &Nested, call: Call<'_>) -> MarkedHtml {
        let mut html = MarkedHtml::default();
        match nested {
            Nested::String(inner) if let Some(literal) = self.stays_literal(inner) => {
                html.push_str(literal);
            }
            Nested::String(inner) if !self.may_nest(inner, call.depth) => {}
            Nested::String(inner) => {
                self.write_marked(inner, Call { depth: call.depth + 1, ..call }, &mut html);
            }
            Nested::Expression(position) => {
                html.push_str(call.expressions.get(*position).map_or("", String::as_str));
            }
        }
        html
    }

    /// Once a limit is met it is reported, and no more nested strings are written.
    fn may_nest(&self, inner: &StringDef, depth: usize) -> bool {
        const STOPPED: usize = usize::MAX;

        let count = self.nested_strings.load(Ordering::Relaxed);
        let may = depth < MAX_NESTING && count < MAX_NESTED;
        self.nested_strings.store(if may { count + 1 } else { STOPPED }, Ordering::Relaxed);

        if !may && count != STOPPED {
            let id = inner.id.as_deref().unwrap_or("*");
            let message = format!(
                "strings nest more than {MAX_NESTING} deep or number more than {MAX_NESTED}"
            );
            let location =
                inner.location.clone().unwrap_or_else(|| self.trail().search().quoted(id));
            let fault = Diagnostic::new(Rule::Limit, message).located(location);
            self.trail().report(fault.hint(format!("does `{id}` hold itself?")));
        }
        may
    }
}
