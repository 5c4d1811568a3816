//! Finds the words in plain text that must not be translated: emoji codes, addresses and names.

use std::sync::LazyLock;

use regex::Regex;

use super::{Inline, Piece};
use crate::base::text::Span;
use crate::document::Dialect;

static EMOJI_OR_ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    let emoji = r":(?:[a-z0-9_+-]*[a-z][a-z0-9_+-]*|[+-]1):";
    let url = r"(?:https?://|www\.)[!-~&&[^<>\x22]]*[A-Za-z0-9/=#_-]";
    let mail = r"[A-Za-z0-9._+-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*\.[A-Za-z]{2,}";
    // The end of a link in a shortcode's argument, which is not read as Markdown here.
    let target = r"\]\([^\s()]+\)";
    Regex::new(&format!("{emoji}|{url}|{mail}|{target}")).expect("the pattern is valid")
});

pub struct FixedWords {
    names: Option<Regex>,
    /// In a marked string a bare address is text, which translators may change.
    takes_addresses: bool,
}

impl FixedWords {
    pub fn new(dialect: Dialect<'_>) -> Self {
        Self { names: name_pattern(dialect.fixed_names), takes_addresses: dialect.auto.is_on }
    }

    /// Gives each such word among `pieces` a piece of its own.
    pub fn split(&self, pieces: &[Piece], text: &str) -> Vec<Piece> {
        let mut split = Vec::with_capacity(pieces.len());
        for piece in pieces {
            if piece.kind != Inline::Text {
                split.push(piece.clone());
                continue;
            }

            let Span { start, end } = piece.span;
            let mut at = start;
            for (span, kind) in self.find(&text[start..end]) {
                if start + span.start >= at {
                    split.push(Piece::new(at..start + span.start, Inline::Text));
                    at = start + span.end;
                    split.push(Piece::new(start + span.start..at, kind));
                }
            }
            split.push(Piece::new(at..end, Inline::Text));
        }

        split.retain(|piece| !piece.span.is_empty());
        split
    }

    fn find(&self, text: &str) -> Vec<(Span, Inline)> {
        let mut found = Vec::new();
        if text.contains([':', '@']) || text.contains("www.") {
            for word in EMOJI_OR_ADDRESS.find_iter(text) {
                let is_emoji = word.as_str().starts_with(':');
                if is_emoji && stands_alone(text, word.range()) || !is_emoji && self.takes_addresses
                {
                    found.push((word.range(), Inline::Fixed));
                }
            }
        }

        if let Some(names) = &self.names {
            found.extend(names.find_iter(text).map(|name| (name.range(), Inline::Name)));
            found.sort_by_key(|(span, _)| span.start);
        }
        found
    }
}

/// Not so in `std::io::Read`.
fn stands_alone(text: &str, span: Span) -> bool {
    let neighbours = [text[..span.start].chars().next_back(), text[span.end..].chars().next()];
    let is_in_path = text[..span.start].ends_with(':') && text[span.end..].starts_with(':');
    !is_in_path && neighbours.into_iter().flatten().all(|c| !c.is_ascii_alphanumeric())
}

/// Matches any of `names` as whole words, the longest first.
fn name_pattern(names: &[String]) -> Option<Regex> {
    let mut names: Vec<&str> =
        names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
    if names.is_empty() {
        return None;
    }

    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let names: Vec<String> = names.into_iter().map(regex::escape).collect();
    let pattern = format!(r"\b{{start-half}}(?:{})\b{{end-half}}", names.join("|"));
    // The names are escaped, so only the limit on size could make this fail.
    regex::RegexBuilder::new(&pattern).size_limit(usize::MAX).build().ok()
}
