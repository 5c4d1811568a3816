//! Hides what is neither Markdown nor HTML from their parsers.

use std::borrow::Cow;

use super::Inline;
use super::foreign::Foreign;
use crate::base::marks::{self, MASK};
use crate::base::text::{Edits, SourceMap, Span};
use crate::document::Document;
use crate::strings::syntax::Item;

/// The hidden stretches in order, each with what it is to the text around it.
pub struct Masks(Vec<(Span, Inline)>);

/// A body as the Markdown parser gets it, and the way back to the file.
pub struct View<'a> {
    pub text: Cow<'a, str>,
    start: usize,
    map: SourceMap,
}

impl Masks {
    /// Hides the marked strings, the escaped openers and a template's own tags.
    pub fn new(document: &Document, items: &[Item]) -> Self {
        let Span { start, end } = document.body;
        let code = document.format.host().code_spans(&document.file.text[start..end]);
        let code = code.into_iter().map(|it| (start + it.start..start + it.end, Inline::Fixed));

        Self::of_items(items).with(code)
    }

    pub fn of_items(items: &[Item]) -> Self {
        Self(items.iter().map(|item| (item.span(), kind_of(item))).collect())
    }

    pub fn with_foreign(self, foreign: &Foreign) -> Self {
        self.with(foreign.tags.iter().filter_map(|tag| Some((tag.span.clone(), tag.mask()?))))
    }

    /// Of two masks that overlap, the one that starts first stays.
    fn with(mut self, more: impl Iterator<Item = (Span, Inline)>) -> Self {
        self.0.extend(more);
        self.0.sort_by_key(|(span, _)| span.start);
        self.0.dedup_by(|(inner, _), (outer, _)| inner.start < outer.end);
        self
    }

    /// The same masks, for a text that starts at `offset` in the present one.
    pub fn shifted_back(mut self, offset: usize) -> Self {
        for (span, _) in &mut self.0 {
            *span = span.start - offset..span.end - offset;
        }
        self
    }

    /// The text with each mask blotted out, and every offset as it was.
    pub fn apply(&self, text: &str) -> String {
        let mut edits = Edits::default();
        for (span, _) in &self.0 {
            edits.replace(span.clone(), mask(span.len()));
        }
        edits.apply(text)
    }

    /// The masks that start in `span`.
    pub fn within(&self, span: &Span) -> &[(Span, Inline)] {
        let first = self.0.partition_point(|(mask, _)| mask.start < span.start);
        let end = self.0.partition_point(|(mask, _)| mask.start < span.end);
        &self.0[first..end.max(first)]
    }
}

impl<'a> View<'a> {
    pub fn unchanged(text: &'a str, body: Span) -> Self {
        Self { start: body.start, text: text[body].into(), map: SourceMap::default() }
    }

    /// Each mask becomes a token whose number is the mask's offset.
    pub fn new(text: &str, body: Span, masks: &Masks, changes: &[(Span, &str)]) -> Self {
        let mut edits = Edits::default();
        edits.replace(0..body.start, "");
        for (span, replacement) in changes {
            edits.replace(span.clone(), *replacement);
        }
        for (span, _) in &masks.0 {
            edits.replace(span.clone(), marks::token(span.start));
        }

        let (text, map) = edits.apply_mapped(&text[..body.end]);
        Self { text: text.into(), start: 0, map }
    }

    pub fn in_file(&self, span: &Span) -> Span {
        self.map.original(self.start + span.start..self.start + span.end)
    }
}

pub fn mask(length: usize) -> String {
    std::iter::repeat_n(MASK, length).collect()
}

fn kind_of(item: &Item) -> Inline {
    match item {
        Item::String(_) => Inline::String,
        Item::Escape { .. } => Inline::Text,
        Item::Code(_) => Inline::Fixed,
    }
}
