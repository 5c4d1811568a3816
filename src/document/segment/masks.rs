//! Hides what is neither Markdown nor HTML from their parsers, and keeps every offset as it is.

use super::Inline;
use crate::base::marks::MASK;
use crate::base::text::{Edits, Span};
use crate::document::Document;
use crate::strings::syntax::Item;

/// The hidden stretches in order, each with what it is to the text around it.
pub struct Masks(Vec<(Span, Inline)>);

impl Masks {
    /// Hides the marked strings, the escaped openers and a template's own tags.
    pub fn new(document: &Document, items: &[Item]) -> Self {
        let mut masks = Self::of_items(items).0;

        let Span { start, end } = document.body;
        for code in document.format.host().code_spans(&document.file.text[start..end]) {
            masks.push((start + code.start..start + code.end, Inline::Fixed));
        }

        masks.sort_by_key(|(span, _)| span.start);
        masks.dedup_by(|(inner, _), (outer, _)| inner.start < outer.end);
        Self(masks)
    }

    pub fn of_items(items: &[Item]) -> Self {
        Self(items.iter().map(|item| (item.span(), kind_of(item))).collect())
    }

    /// The same masks, for a text that starts at `offset` in the present one.
    pub fn shifted_back(mut self, offset: usize) -> Self {
        for (span, _) in &mut self.0 {
            *span = span.start - offset..span.end - offset;
        }
        self
    }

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
