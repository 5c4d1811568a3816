//! Writes a source as translators see it, with placeholders for its tags. This is its pattern.

use super::lexer::{Lexeme, lexemes};
use super::{Part, Source, TRANSLATED_ATTRIBUTES};
use crate::base::disk::composed;
use crate::base::marks;
use crate::base::text::{Span, unwrapped};
use crate::strings::html;

impl Source {
    /// The source as a translation of it would be typed, on one line.
    pub fn pattern(&self) -> String {
        self.pattern_with(|text| text.into())
    }

    /// The pattern with `change` applied to each stretch of plain text.
    pub(super) fn pattern_with(&self, change: impl Fn(&str) -> String) -> String {
        let mut pattern = String::new();
        for part in self.parts() {
            match part {
                Part::Text(text) => {
                    self.write_text(&mut pattern, &change(&html::decode_entities(text)))
                }
                Part::Fix(index) => pattern.push_str(&format!("<fix{}>", index + 1)),
                Part::Start(index, _) => self.write_placeholder(&mut pattern, index, &change),
                Part::End(index) => {
                    pattern.extend(["</", &self.elements()[index].placeholder(), ">"])
                }
                Part::OwnStart(..) | Part::OwnEnd(_) => {}
            }
        }
        unwrapped(&pattern)
    }

    /// Writes an element's start placeholder, with the attributes that are to be translated.
    fn write_placeholder(&self, out: &mut String, index: usize, change: &impl Fn(&str) -> String) {
        out.extend(["<", &self.elements()[index].placeholder()]);
        for name in TRANSLATED_ATTRIBUTES {
            let Some(value) = self.tag(index).get(name) else { continue };
            // An attribute that holds a string is translated as that string.
            if value.is_empty() || marks::find(value).is_some() {
                continue;
            }

            let text = change(&html::decode_entities(value));
            let escaped = escape_entities(&text).replace('"', "&quot;");
            out.extend([" ", name, "=\"", &escaped, "\""]);
        }
        out.push('>');
    }

    /// Escapes only what would be misread, so that `R&D` and `1 < 2` stay as they are.
    pub(super) fn write_text(&self, out: &mut String, text: &str) {
        let text = escape_entities(text);
        let mut copied = 0;
        for (span, _) in lexemes(&text) {
            let (opener, rest) = text[span.clone()].split_at(1);
            let opener = match opener {
                "<" => "&lt;",
                _ if self.fix_count() > 0 => "&#123;",
                brace => brace,
            };
            out.extend([
                &text[copied..span.start],
                opener,
                &rest.replace('<', "&lt;").replace('>', "&gt;"),
            ]);
            copied = span.end;
        }
        out.push_str(&text[copied..]);
    }

    /// Each placeholder's name, and the HTML that it stands for.
    pub fn legend(&self) -> impl Iterator<Item = (String, String)> {
        let tags = (0..self.elements().len()).map(|index| self.tag(index).text);
        let meanings = tags.chain((0..self.fix_count()).map(|index| self.fix(index))).map(|html| {
            let mut meaning = String::new();
            marks::expand(&mut meaning, html, |meaning, _| meaning.push('…'));
            unwrapped(&meaning)
        });
        self.placeholders().zip(meanings)
    }

    /// Changes when the text to translate does, and not with line breaks, addresses or fixes.
    pub fn fingerprint(&self) -> String {
        self.fingerprint.get_or_init(|| fingerprint(&self.pattern())).clone()
    }
}

/// The fingerprint of a source's pattern. Catalogs store it, so it must never change.
pub fn fingerprint(pattern: &str) -> String {
    let text = unwrapped(&composed(pattern));
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
}

/// Where a message has something shaped like a tag or like `{1}`.
pub fn placeholder_spans(message: &str) -> impl Iterator<Item = Span> {
    lexemes(message).map(|(span, _)| span)
}

/// Whether a message has something like `<a1>`, which other tools' translations do not.
pub fn has_numbered_placeholder(message: &str) -> bool {
    lexemes(message).any(|(_, lexeme)| {
        matches!(lexeme, Lexeme::Tag(tag) if tag.word.ends_with(|c: char| c.is_ascii_digit()))
    })
}

fn escape_entities(text: &str) -> String {
    if html::decode_entities(text) == text { text.into() } else { text.replace('&', "&amp;") }
}
