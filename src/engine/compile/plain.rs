//! Compiles the prose that has no markers into strings.

use std::collections::BTreeMap;

use pulldown_cmark::Event;

use super::compiler::{Compiler, Head, Pending};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks::{self, CONTENT_END, CONTENT_START};
use crate::base::text::{Edits, Span};
use crate::document::markdown::commonmark;
use crate::document::segment::{Place, Segment, Segments};
use crate::strings::syntax::Item;

/// A page with more faults than this in other generators' syntax is hardly a page.
const MAX_FAULTS: usize = 100;

/// The segments of a document, with the text that its marked strings were found in.
pub struct Plain<'a> {
    pub text: &'a str,
    pub found: &'a Segments,
    pub items: &'a [Item],
}

impl Compiler<'_> {
    /// The tokens of the values in front matter that are strings, by where each value's text starts.
    pub fn plain_values(&mut self, plain: &Plain<'_>) -> BTreeMap<usize, usize> {
        let mut tokens = BTreeMap::new();
        for (index, segment) in plain.found.segments.iter().enumerate() {
            if matches!(segment.place, Place::FrontMatter { .. }) {
                tokens
                    .extend(self.add_plain(plain, index).map(|token| (segment.span.start, token)));
            }
        }
        tokens
    }

    /// Replaces each block of prose in the body by a token. Gives the items that are outside them.
    pub fn plain_body(&mut self, plain: &Plain<'_>, edits: &mut Edits) -> Vec<Item> {
        for (span, message) in plain.found.faults.iter().take(MAX_FAULTS) {
            let fault = Diagnostic::new(Rule::PlainSyntax, *message);
            self.report(fault.hint("it is left as it is typed"), span.clone());
        }

        let mut taken: Vec<Span> = Vec::new();
        for (index, segment) in plain.found.segments.iter().enumerate() {
            let is_nested = taken.last().is_some_and(|outer| segment.span.start < outer.end);
            if is_nested || matches!(segment.place, Place::FrontMatter { .. }) {
                continue;
            }
            if let Some(token) = self.add_plain(plain, index) {
                edits.replace(segment.span.clone(), self.stand_in_for(plain, segment, token));
                taken.push(segment.span.clone());
            }
        }

        let outside = plain.items.iter().filter(|item| {
            let start = item.span().start;
            let before = taken.partition_point(|span| span.start <= start);
            taken[..before].last().is_none_or(|span| !span.contains(&start))
        });
        outside.cloned().collect()
    }

    /// The marks of footnotes stay in the Markdown, which numbers the notes by them, and are then
    /// dropped from the HTML as the content of a string that nothing shows.
    fn stand_in_for(&mut self, plain: &Plain<'_>, segment: &Segment, token: usize) -> String {
        let notes =
            segment.pieces.iter().filter(|it| matches!(it.events[..], [Event::InlineHtml(_)]));
        let notes: String = notes.map(|note| &plain.text[note.span.clone()]).collect();
        if notes.is_empty() || !self.config.pages.markdown.converts_strings_with_page() {
            return marks::token(token);
        }

        self.pending.push(Pending::Discarded);
        let carrier = marks::token(self.pending.len() - 1);
        format!("{}{carrier}{CONTENT_START}{notes}{CONTENT_END}{carrier}", marks::token(token))
    }

    /// `None` for a marked string.
    fn add_plain(&mut self, plain: &Plain<'_>, index: usize) -> Option<usize> {
        let segment = plain.found.segments.get(index)?;
        let message = segment.message.as_ref()?;

        let mut html = String::new();
        marks::expand(&mut html, &message.html, |html, nested| {
            match self.add_plain(plain, nested) {
                Some(token) => html.push_str(&marks::token(token)),
                None => html.push_str(&self.nested_marked(plain, nested)),
            }
        });

        let mut head = Head::plain(&message.id, &message.context, segment.span.clone());
        if let Place::Comment(layout) = &segment.place {
            head.comment = Some(layout.clone());
        }
        self.pending.push(Pending::String { head, content: Some(html) });
        Some(self.pending.len() - 1)
    }

    fn nested_marked(&mut self, plain: &Plain<'_>, index: usize) -> String {
        let Some(segment) = plain.found.segments.get(index) else { return String::new() };
        let position = plain.items.binary_search_by_key(&segment.span.start, |it| it.span().start);
        let Ok(item) = position.map(|at| &plain.items[at]) else { return String::new() };

        match segment.place {
            Place::Markdown { .. } => {
                self.stand_in(plain.text, item, |content| commonmark::convert_inline(&content))
            }
            _ => self.stand_in(plain.text, item, |html| html),
        }
    }
}
