//! Cuts a pattern into words, and measures how many two patterns share.

use std::cmp::Ordering;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::base::disk::composed;
use crate::strings::html::decode_entities;
use crate::strings::message::placeholder_spans;

/// Two texts whose changed parts need a larger table than this are compared without their order.
const MAX_TABLE: usize = 250_000;

/// A pattern with its placeholders taken out.
pub struct Prose {
    /// In lower case, with the attributes that are translated.
    pub text: String,
    /// Such as `a1` and `/a1`.
    pub placeholders: Vec<String>,
}

impl Prose {
    pub fn of(pattern: &str) -> Self {
        let mut text = String::new();
        let mut placeholders = Vec::new();
        let mut copied = 0;

        for span in placeholder_spans(pattern) {
            let inner = &pattern[span.start + 1..span.end - 1];
            let (name, attributes) = inner.split_once(' ').unwrap_or((inner, ""));
            placeholders.push(name.into());
            text.extend([&pattern[copied..span.start], " ", attributes, " "]);
            copied = span.end;
        }
        text.push_str(&pattern[copied..]);

        Self { text: composed(&decode_entities(&text)).to_lowercase(), placeholders }
    }

    /// Its words and its other characters, but for spaces.
    pub fn tokens(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.text.as_str();
        std::iter::from_fn(move || {
            rest = rest.trim_start();
            let first = rest.chars().next()?;
            let word = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());

            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            rest = after;
            Some(token)
        })
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() && !is_unspaced(c)
}

/// Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese have no spaces between their words.
fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e00}'..='\u{109f}'
        | '\u{1780}'..='\u{17ff}'
        | '\u{3005}'..='\u{3007}'
        | '\u{3040}'..='\u{30ff}'
        | '\u{3400}'..='\u{9fff}'
        | '\u{f900}'..='\u{faff}'
        | '\u{ff66}'..='\u{ff9f}'
        | '\u{20000}'..='\u{3ffff}')
}

/// Hashes of a text's words. Where there are no spaces, each character and each two are a word.
pub struct Words {
    pub in_order: Vec<u64>,
    sorted: Vec<u64>,
}

impl Words {
    pub fn of(pattern: &str) -> Self {
        let mut in_order = Vec::new();
        let mut last_character = None;

        for token in Prose::of(pattern).tokens() {
            let hash = xxh3_64(token.as_bytes());
            let is_character = token.starts_with(is_unspaced);
            if is_character && let Some(last) = last_character {
                in_order.push(xxh3_64_with_seed(token.as_bytes(), last));
            }
            if is_character || token.starts_with(char::is_alphanumeric) {
                in_order.push(hash);
            }
            last_character = is_character.then_some(hash);
        }

        let mut sorted = in_order.clone();
        sorted.sort_unstable();
        Self { in_order, sorted }
    }

    /// The share of words that both have in the same order. Below `floor` it is an upper bound.
    pub fn likeness(&self, other: &Self, floor: f32) -> f32 {
        let mean_length = (self.sorted.len() + other.sorted.len()).max(1) as f32 / 2.0;
        let in_any_order = shared_in_any_order(&self.sorted, &other.sorted);
        if (in_any_order as f32) < floor * mean_length {
            return in_any_order as f32 / mean_length;
        }

        let shared = shared_in_order(&self.in_order, &other.in_order).unwrap_or(in_any_order);
        shared as f32 / mean_length
    }
}

fn shared_in_any_order(one: &[u64], other: &[u64]) -> usize {
    let mut shared = 0;
    let mut here = 0;
    let mut there = 0;
    while here < one.len() && there < other.len() {
        let order = one[here].cmp(&other[there]);
        shared += usize::from(order == Ordering::Equal);
        here += usize::from(order != Ordering::Greater);
        there += usize::from(order != Ordering::Less);
    }
    shared
}

/// The length of the longest common subsequence, unless it would take too long to find.
fn shared_in_order(one: &[u64], other: &[u64]) -> Option<usize> {
    let start = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let ends = one[start..].iter().rev().zip(other[start..].iter().rev());
    let end = ends.take_while(|(a, b)| a == b).count();

    let one = &one[start..one.len() - end];
    let other = &other[start..other.len() - end];
    if one.len().saturating_mul(other.len()) > MAX_TABLE {
        return None;
    }

    let mut row = vec![0; other.len()];
    for word in one {
        let mut diagonal = 0;
        let mut left = 0;
        for (cell, other_word) in row.iter_mut().zip(other) {
            left = if word == other_word { diagonal + 1 } else { left.max(*cell) };
            diagonal = std::mem::replace(cell, left);
        }
    }
    Some(start + end + row.last().unwrap_or(&0))
}
