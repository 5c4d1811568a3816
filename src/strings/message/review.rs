//! Finds what is odd about a translation that is still sound enough to publish.

use super::lexer::{Lexeme, lexemes};
use super::{Part, Source, Translation};
use crate::base::marks;
use crate::base::text::Span;
use crate::strings::html;

/// Spans are in the message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Remark {
    /// The placeholder's name, such as `a1`.
    Missing(String),
    Doubled(String),
    /// A placeholder that is written with entities.
    Encoded(Span),
    /// An `<a>` beyond the source's links.
    DeadLink(Span),
    IgnoredAttribute(Span),
}

impl Translation<'_> {
    /// `message` and `source` are the ones that this translation was read from.
    pub fn review(&self, message: &str, source: &Source) -> Vec<Remark> {
        let elements = source.elements().len();
        let mut uses = vec![0_usize; elements + source.fix_count()];
        let mut dead_links = 0;
        for part in &self.parts {
            match part {
                Part::Start(index, _) => uses[*index] += 1,
                Part::Fix(index) => uses[elements + index] += 1,
                Part::OwnStart("a", _) => dead_links += 1,
                _ => {}
            }
        }

        let encoded = encoded_placeholder(message, source);
        let mut remarks = Vec::new();
        for (index, (name, count)) in source.placeholders().zip(uses).enumerate() {
            let is_excused = match index.checked_sub(elements) {
                // Spelling a fix out changes nothing that visitors see.
                Some(fix) => {
                    self.overridden_fixes.contains(&fix) || spells_out(message, source.fix(fix))
                }
                // Where a line breaks depends on the language.
                None => matches!(&*source.elements()[index].name, "br" | "wbr"),
            };
            match count {
                0 if !is_excused && encoded.is_none() => remarks.push(Remark::Missing(name)),
                2.. if !is_excused => remarks.push(Remark::Doubled(name)),
                _ => {}
            }
        }

        if dead_links > 0 {
            // The source's links are taken in order, so the dead ones are the last.
            let links = unnumbered_links(message);
            let live = links.len().saturating_sub(dead_links);
            remarks.extend(links.into_iter().skip(live).map(Remark::DeadLink));
        }
        remarks.extend(encoded.map(Remark::Encoded));
        remarks.extend(self.ignored_attributes.iter().cloned().map(Remark::IgnoredAttribute));
        remarks
    }
}

/// Where the message has an `<a>` with no number.
fn unnumbered_links(message: &str) -> Vec<Span> {
    let mut links = Vec::new();
    for (span, lexeme) in lexemes(message) {
        if let Lexeme::Tag(tag) = lexeme
            && !tag.is_end
            && tag.word.eq_ignore_ascii_case("a")
        {
            links.push(span);
        }
    }
    links
}

fn spells_out(message: &str, fix: &str) -> bool {
    let text = html::text_of(fix);
    !text.trim().is_empty()
        && !fix.contains('<')
        && marks::find(fix).is_none()
        && html::decode_entities(message).contains(text.trim())
}

/// The first `&lt;a1&gt;` that would be a placeholder with its entities decoded, and is not text
/// in the source too.
fn encoded_placeholder(message: &str, source: &Source) -> Option<Span> {
    message.match_indices('&').find_map(|(start, _)| encoded_placeholder_at(start, message, source))
}

fn encoded_placeholder_at(start: usize, message: &str, source: &Source) -> Option<Span> {
    // Decode more and more, until the text is a whole tag or cannot become one.
    let window = &message[start..message.floor_char_boundary(start + 300)];
    let ends = window.match_indices([';', '>']).map(|(at, _)| at + 1);
    let (end, decoded) = ends
        .map(|end| (end, html::decode_entities(&window[..end])))
        .find(|(_, text)| !text.starts_with('<') || text.ends_with('>'))?;

    let (span, Lexeme::Tag(tag)) = lexemes(&decoded).next()? else { return None };
    let is_encoded =
        span.start == 0 && is_placeholder(tag.word, source) && !source.text().contains(&*decoded);
    is_encoded.then_some(start..start + end)
}

fn is_placeholder(word: &str, source: &Source) -> bool {
    let word = word.to_ascii_lowercase();
    source.placeholders().any(|name| name == word)
        || source.elements().iter().any(|element| element.name == word)
}
