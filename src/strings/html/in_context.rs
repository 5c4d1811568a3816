//! Escapes marked strings for the place where they landed.
//!
//! A template decides where a string goes, so strings are written as HTML between marks, and
//! this pass, which sees the finished document, writes each in the form that its place needs.

use super::derived::{Derived, Doubtful, Verdict};
use super::escape::write_entities;
use super::place::{Place, Role, Tracker};
use super::tag::{Token, is_one_of, tokens};
use super::{decode_entities, escape_text, script, text_of, url};
use crate::base::marks;

/// No translation is put in a URL whose scheme could still be open after this many bytes.
const MAX_SCHEME: usize = 2048;

/// How a string is written in places other than text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Escaping {
    /// Its text alone, escaped for the place.
    ByPlace,
    /// As HTML, changed only where it would otherwise leave the place.
    Html,
}

/// Why a translation should not be written where it landed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Objection {
    /// It would give a URL this scheme.
    Scheme(String),
    Code,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// No translation has a part in the value.
    Same,
    /// Translations have changed only its words.
    SameShape,
    None,
}

/// Knows where the marked texts came from.
pub trait Judge {
    /// Whether the translation with this HTML is written in spite of the objection.
    fn allows(&self, html: &str, objection: &Objection) -> bool;

    /// How like a template's value is to what the page prints without translations.
    fn recognizes(&self, value: &Doubtful) -> Likeness;

    /// Hears of a template's value that is left out.
    fn refuse(&self, value: &Doubtful);
}

/// Escapes what it can and refuses nothing: for output that is judged later, or has no translations.
pub struct Lenient;

impl Judge for Lenient {
    fn allows(&self, _: &str, _: &Objection) -> bool {
        true
    }

    fn recognizes(&self, value: &Doubtful) -> Likeness {
        if value.shape.is_some() { Likeness::SameShape } else { Likeness::None }
    }

    fn refuse(&self, _: &Doubtful) {}
}

/// Replaces each marked string with the form that its place needs.
pub(super) fn escape_in_context(marked: &str, escaping: Escaping, judge: &dyn Judge) -> String {
    let mut out = String::with_capacity(marked.len());
    let mut tracker = Tracker::default();
    let mut rest = marked;
    while let Some((at, mark)) = marks::find(rest) {
        out.push_str(&rest[..at]);
        rest = &rest[at + marks::LEN..];
        if !marks::starts_string(mark) {
            if mark == marks::RESOLVED {
                out.push(mark);
            }
            continue;
        }

        let place = tracker.place(&out);
        if stands_as_it_is(&place, mark, rest) {
            continue;
        }

        let (content, after) = split_at_end(rest);
        let start = out.len();
        let landing = Landing { html: &marks::strip(content), mark, escaping };
        let objection = landing.objection(&place, &out, after);
        if landing.is_derived() {
            landing.write_derived(&mut out, content, &place, objection.is_some(), judge);
        } else if objection.is_none_or(|objection| judge.allows(landing.html, &objection)) {
            landing.write(&mut out, &place);
        }

        // With no value at all, the attribute would take the next one as its own.
        if tracker.awaits_value() && out.len() == start && after.starts_with(ends_unquoted_value) {
            out.push_str("\"\"");
        }
        rest = after;
    }
    out + rest
}

/// Whether the string that `rest` starts with is written unchanged. Strings inside it then find
/// their own places.
fn stands_as_it_is(place: &Place, mark: char, rest: &str) -> bool {
    match (place, mark) {
        (_, marks::DERIVED_HTML) => false,
        (Place::Text, _) => true,
        (Place::LinkText | Place::ForeignText | Place::Markup, marks::DERIVED) => true,
        (Place::LinkText, marks::SOURCE) => true,
        (Place::LinkText, _) => !has_link(split_at_end(rest).0),
        _ => false,
    }
}

fn ends_unquoted_value(c: char) -> bool {
    c.is_ascii_whitespace() || c == '>'
}

fn has_link(html: &str) -> bool {
    tokens(html).any(|(_, token)| matches!(token, Token::Start(tag) if tag.is("a")))
}

/// Splits at the mark that ends the string which `text` is in.
fn split_at_end(text: &str) -> (&str, &str) {
    let mut depth = 0_usize;
    let mut from = 0;
    while let Some((offset, mark)) = marks::find(&text[from..]) {
        from += offset + marks::LEN;
        match mark {
            marks::END if depth == 0 => return (&text[..from - marks::LEN], &text[from..]),
            marks::END => depth -= 1,
            _ => depth += usize::from(marks::starts_string(mark)),
        }
    }
    (text, "")
}

/// One string on its way into the page, without the marks that were inside it.
struct Landing<'a> {
    html: &'a str,
    mark: char,
    escaping: Escaping,
}

impl Landing<'_> {
    fn is_derived(&self) -> bool {
        matches!(self.mark, marks::DERIVED | marks::DERIVED_HTML)
    }

    /// `marked` is the value with the marks of its URLs, which it keeps unless it is changed.
    fn write_derived(
        &self,
        out: &mut String,
        marked: &str,
        place: &Place,
        starts_code: bool,
        judge: &dyn Judge,
    ) {
        // Escaped text has no `<`, so a value that has one is a body.
        let is_raw = self.mark == marks::DERIVED_HTML || self.html.contains('<');
        let derived = Derived { html: self.html, is_raw, escaping: self.escaping };
        let verdict = if starts_code { derived.as_code() } else { derived.verdict(place) };

        let (fitted, shape) = match verdict {
            Verdict::Harmless => return out.push_str(marked),
            Verdict::Escape(escaped) => (escaped, None),
            Verdict::Compare(fitted, shape) => (fitted, Some(shape)),
        };
        let value = Doubtful { place: place.example(), html: self.html.into(), shape };

        match judge.recognizes(&value) {
            Likeness::Same => out.push_str(marked),
            Likeness::SameShape if fitted == self.html => out.push_str(marked),
            Likeness::SameShape => out.push_str(&fitted),
            Likeness::None if value.shape.is_none() => out.push_str(&fitted),
            Likeness::None => judge.refuse(&value),
        }
    }

    fn objection(&self, place: &Place, before: &str, after: &str) -> Option<Objection> {
        let is_number = self.html.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        match place {
            _ if self.mark == marks::SOURCE => None,
            Place::Code(_) | Place::Attribute { role: Role::Code(_), .. } => {
                (self.mark == marks::TRANSLATION && !is_number).then_some(Objection::Code)
            }
            Place::Attribute { role: Role::Url(start), .. } => {
                self.url_objection(*start, before, after)
            }
            _ => None,
        }
    }

    /// The objection to the string in a URL that starts at the offset `start` in `before`.
    fn url_objection(&self, start: usize, before: &str, after: &str) -> Option<Objection> {
        let window = &before[start..before.floor_char_boundary(start + MAX_SCHEME)];
        // The first of these ends any scheme, and is part of no entity.
        let before = match window.find([':', '/', '?', '%']) {
            Some(end) => &window[..=end],
            None if start + window.len() < before.len() => return Some(Objection::Code),
            None => window,
        };
        let before = decode_entities(before);
        if let Some(scheme) = url::scheme(&before) {
            return url::runs_code(&scheme).then_some(Objection::Code);
        }

        // The colon may be in the text that follows.
        let after = marks::strip(&after[..after.floor_char_boundary(64)]);
        let text = if self.is_derived() {
            htmlize::unescape_attribute(self.html)
        } else {
            text_of(self.html).into()
        };
        let scheme = url::scheme(&format!("{before}{text}{after}"))?;

        let is_allowed =
            if self.is_derived() { !url::runs_code(&scheme) } else { url::may_use(&scheme, "") };
        (!is_allowed).then_some(Objection::Scheme(scheme))
    }

    fn write(&self, out: &mut String, place: &Place) {
        let keeps_html = self.escaping == Escaping::Html;
        if keeps_html && self.mark == marks::SOURCE {
            return out.push_str(self.html);
        }

        match place {
            Place::Text | Place::Markup => out.push_str(self.html),
            Place::LinkText => without_tags(out, self.html, &["a"]),
            Place::ForeignText => without_tags(out, self.html, ENDS_FOREIGN_CONTENT),
            Place::Plain if keeps_html && !self.html.contains("<textarea") => {
                out.push_str(self.html)
            }
            Place::Plain | Place::Code(_) => escape_text(out, &text_of(self.html)),
            Place::Comment => write_entities(out, &text_of(self.html), |c| matches!(c, '-' | '!')),
            Place::Quoted(quote, language) if keeps_html => {
                script::confine(out, self.html, *quote, *language)
            }
            Place::Quoted(quote, language) => {
                script::escape(out, &text_of(self.html), *quote, *language)
            }
            Place::Attribute {
                quote: Some(quote),
                role: Role::Text | Role::Url(_) | Role::Code(_),
            } if keeps_html && !self.html.as_bytes().contains(quote) => {
                out.push_str(self.html);
            }
            Place::Attribute { quote, role } => {
                let mut text = text_of(self.html);
                if let Role::Quoted(quote, language) = role {
                    let plain = std::mem::take(&mut text);
                    script::escape(&mut text, &plain, *quote, *language);
                }
                write_entities(out, &text, |c| {
                    quote.is_none() && (c.is_ascii_whitespace() || c == '=')
                });
            }
        }
    }
}

const ENDS_FOREIGN_CONTENT: &[&str] =
    &["b", "br", "code", "em", "i", "small", "span", "strong", "sub", "sup"];

fn without_tags(out: &mut String, html: &str, names: &[&str]) {
    for (span, token) in tokens(html) {
        match token {
            Token::Start(tag) if is_one_of(tag.name, names) => {}
            Token::End(name) if is_one_of(name, names) => {}
            _ => out.push_str(&html[span]),
        }
    }
}
