//! What is odd about a translation that is sound enough to publish.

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
        let links = lexemes(message).filter(|(_, lexeme)| matches!(lexeme, Lexeme::Tag(tag) if !tag.is_end && tag.word.eq_ignore_ascii_case("a")));
        let links: Vec<Span> =
            if dead_links > 0 { links.map(|(span, _)| span).collect() } else { Vec::new() };
        remarks.extend(
            links[links.len().saturating_sub(dead_links)..].iter().cloned().map(Remark::DeadLink),
        );
        remarks.extend(encoded.map(Remark::Encoded));
        remarks.extend(self.ignored_attributes.iter().cloned().map(Remark::IgnoredAttribute));
        remarks
    }
}

fn spells_out(message: &str, fix: &str) -> bool {
    let text = html::text_of(fix);
    !text.trim().is_empty()
        && !fix.contains('<')
        && marks::find(fix).is_none()
        && html::decode_entities(message).contains(text.trim())
}

/// The first `&lt;a1&gt;` that would be a placeholder with its entities decoded, and is not text in the source too.
fn encoded_placeholder(message: &str, source: &Source) -> Option<Span> {
    let is_placeholder = |word: &str| {
        let word = word.to_ascii_lowercase();
        source.placeholders().any(|name| name == word)
            || source.elements().iter().any(|element| element.name == word)
    };
    let at_entity = |start: usize| {
        let window = &message[start..message.floor_char_boundary(start + 300)];
        let ends = window.match_indices([';', '>']).map(|(at, _)| at + 1);
        let (end, decoded) = ends
            .map(|end| (end, html::decode_entities(&window[..end])))
            .find(|(_, text)| !text.starts_with('<') || text.ends_with('>'))?;
        match lexemes(&decoded).next()? {
            (span, Lexeme::Tag(tag))
                if span.start == 0
                    && is_placeholder(tag.word)
                    && !source.text().contains(&*decoded) =>
            {
                Some(start..start + end)
            }
            _ => None,
        }
    };
    message.match_indices('&').find_map(|(start, _)| at_entity(start))
}
