//! Escapes marked strings for the place where they landed.
//!
//! A template decides where a string goes, so strings are written as HTML between marks, and
//! this pass, which sees the finished document, writes each in the form that its place needs.

use super::place::{Place, Role, Tracker};
use super::tag::{Token, is_one_of, tokens};
use super::{decode_entities, escape_text, marks, script, text_of, url};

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

/// Whether HTML-escaped text could do harm in a script, a URL or an attribute.
pub fn is_hazardous(html: &str) -> bool {
    html.contains(['"', '\\', '\n', '\r', '`'])
        || html.contains("${")
        || url::scheme(html).is_some_and(|scheme| url::runs_code(&scheme))
}

/// Replaces each marked string. A translation that is objected to is left out unless `allows`,
/// which gets its HTML, overrules the objection.
pub fn settle(
    marked: &str,
    escaping: Escaping,
    allows: &mut dyn FnMut(&str, Objection) -> bool,
) -> String {
    let mut out = String::with_capacity(marked.len());
    let mut tracker = Tracker::default();
    let mut rest = marked;
    while let Some((at, mark)) = marks::find(rest) {
        out.push_str(&rest[..at]);
        rest = &rest[at + marks::LEN..];
        if !starts_string(mark) {
            out.extend((mark == marks::RESOLVED).then_some(mark));
            continue;
        }
        let place = tracker.place(&out);
        // Here the content is written as it stands, and strings inside it find their own places.
        let stands = match (&place, mark) {
            (Place::Text, _) => true,
            (Place::Attribute { .. } | Place::Quoted(..), _) => false,
            (_, marks::DERIVED) => true,
            (Place::LinkText, marks::SOURCE) => true,
            (Place::LinkText, _) => !has_link(split_at_end(rest).0),
            _ => false,
        };
        if !stands {
            let (content, after) = split_at_end(rest);
            let (start, starts_value) = (out.len(), tracker.awaits_value());
            let landing = Landing { html: &marks::strip(content), mark, escaping };
            match landing.objection(&place, &out, after) {
                Some(objection) if !allows(landing.html, objection.clone()) => {}
                _ => landing.write(&mut out, &place),
            }
            // With no value at all, the attribute would take the next one as its own.
            let ends_value = |c: char| c.is_ascii_whitespace() || c == '>';
            if starts_value && out.len() == start && after.starts_with(ends_value) {
                out.push_str("\"\"");
            }
            rest = after;
        }
    }
    out + rest
}

fn has_link(html: &str) -> bool {
    tokens(html).any(|(_, token)| matches!(token, Token::Start(tag) if tag.is("a")))
}

fn starts_string(mark: char) -> bool {
    matches!(mark, marks::TRANSLATION | marks::SOURCE | marks::DERIVED)
}

/// Splits at the mark that ends the string which `text` is in.
fn split_at_end(text: &str) -> (&str, &str) {
    let (mut depth, mut from) = (0_usize, 0);
    while let Some((offset, mark)) = marks::find(&text[from..]) {
        from += offset + marks::LEN;
        match mark {
            marks::END if depth == 0 => return (&text[..from - marks::LEN], &text[from..]),
            marks::END => depth -= 1,
            _ => depth += usize::from(starts_string(mark)),
        }
    }
    (text, "")
}

struct Landing<'a> {
    html: &'a str,
    mark: char,
    escaping: Escaping,
}

impl Landing<'_> {
    fn objection(&self, place: &Place, before: &str, after: &str) -> Option<Objection> {
        let is_number = self.html.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        match place {
            _ if self.mark == marks::SOURCE => None,
            Place::Code | Place::Attribute { role: Role::Code, .. } => {
                (self.mark == marks::TRANSLATION && !is_number).then_some(Objection::Code)
            }
            Place::Attribute { role: Role::Url(start), .. } => {
                // The first of these ends any scheme, and is part of no entity.
                let window = &before[*start..before.floor_char_boundary(start + MAX_SCHEME)];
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
                let scheme = url::scheme(&format!("{before}{}{after}", text_of(self.html)))?;
                let is_allowed = match self.mark {
                    marks::DERIVED => !url::runs_code(&scheme),
                    _ => url::may_use(&scheme, ""),
                };
                (!is_allowed).then_some(Objection::Scheme(scheme))
            }
            _ => None,
        }
    }

    fn write(&self, out: &mut String, place: &Place) {
        let keeps_html = self.escaping == Escaping::Html || self.mark == marks::DERIVED;
        if self.escaping == Escaping::Html && self.mark == marks::SOURCE {
            return out.push_str(self.html);
        }
        match place {
            Place::Text | Place::Markup => out.push_str(self.html),
            Place::LinkText => without_tags(out, self.html, &["a"]),
            Place::ForeignText => without_tags(out, self.html, ENDS_FOREIGN_CONTENT),
            Place::Plain if keeps_html && !self.html.contains("<textarea") => {
                out.push_str(self.html)
            }
            Place::Plain | Place::Code => escape_text(out, &text_of(self.html)),
            Place::Comment => write_entities(out, &text_of(self.html), |c| matches!(c, '-' | '!')),
            Place::Quoted(quote, language) if keeps_html => {
                script::confine(out, self.html, *quote, *language)
            }
            Place::Quoted(quote, language) => {
                script::escape(out, &text_of(self.html), *quote, *language)
            }
            Place::Attribute {
                quote: Some(quote),
                role: Role::Text | Role::Url(_) | Role::Code,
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

/// Escapes plain text, and writes the characters that `also` picks as entities too.
fn write_entities(out: &mut String, text: &str, also: impl Fn(char) -> bool + Copy) {
    let mut copied = 0;
    for (at, found) in text.match_indices(also) {
        escape_text(out, &text[copied..at]);
        out.extend(found.chars().map(|c| format!("&#{};", u32::from(c))));
        copied = at + found.len();
    }
    escape_text(out, &text[copied..]);
}
