//! Gathers inline pieces into the stretches of prose that are each one segment.

use super::html::Skipped;
use super::markdown::{self, Step};
use super::masks::{Masks, mask};
use super::place::Places;
use super::{Inline, Part, Piece, Place, Segment};
use crate::base::text::Span;
use crate::document::markdown::Flavour;
use crate::strings::syntax::Str;

pub struct Finder<'a> {
    /// The file's text under its masks.
    pub text: &'a str,
    masks: &'a Masks,
    pub places: Places<'a>,
    /// What the present block is to a reader.
    pub part: Part,
    /// The present block's content is inline Markdown.
    is_markdown: bool,
    /// The element whose content is being passed over.
    pub skipped: Option<Skipped>,
    /// The pieces of the present block, and the place of the first.
    run: Vec<Piece>,
    run_place: Place,
    prose: Vec<Segment>,
}

impl<'a> Finder<'a> {
    pub fn new(text: &'a str, masks: &'a Masks) -> Self {
        Self {
            text,
            masks,
            places: Places::new(text, masks),
            part: Part::Text,
            is_markdown: false,
            skipped: None,
            run: Vec::new(),
            run_place: Place::Plain,
            prose: Vec::new(),
        }
    }

    pub fn take_prose(&mut self) -> Vec<Segment> {
        self.end_run();
        std::mem::take(&mut self.prose)
    }

    pub fn take(&mut self, step: Step) {
        match step {
            Step::Block(block) => {
                self.start_block(block.part);
                self.places.frame = block.frame;
                self.is_markdown = true;
            }
            Step::HtmlBlock(span) => {
                self.is_markdown = false;
                self.html(span);
            }
            Step::InlineHtml(span) => self.html(span),
            Step::Inline(span, inline) => {
                self.push(span.clone(), inline.clone());
                self.places.pass_markdown(&span, &inline, &self.part);
            }
            Step::Value(part, span) => self.value(part, span, Place::Plain),
            Step::LinkDefinition(_) => {}
        }
    }

    pub fn start_block(&mut self, part: Part) {
        self.end_run();
        self.part = part;
    }

    pub fn push(&mut self, span: Span, kind: Inline) {
        if self.skipped.is_some() {
            return;
        }
        if self.run.is_empty() {
            self.run_place = self.places.here(self.is_markdown);
        }

        match kind {
            Inline::Text => push_text(&mut self.run, span, self.masks),
            _ => self.run.push(Piece { span, kind }),
        }
    }

    /// A value that is a segment of its own, whatever it stands in.
    pub fn value(&mut self, part: Part, span: Span, place: Place) {
        if self.skipped.is_some() {
            return;
        }
        let mut pieces = Vec::new();
        push_text(&mut pieces, span, self.masks);
        self.add_segment(part, place, &pieces);
    }

    /// Ends the block's content. A tag whose partner is in another block stays outside the segments.
    pub fn end_run(&mut self) {
        let run = std::mem::take(&mut self.run);
        let mut start = 0;
        for end in unpaired_tags(&run).into_iter().chain([run.len()]) {
            self.add_segment(self.part.clone(), self.run_place.clone(), &run[start..end]);
            start = end + 1;
        }
    }

    fn add_segment(&mut self, part: Part, place: Place, pieces: &[Piece]) {
        let Some(first) = pieces.iter().position(|piece| self.shows(piece)) else { return };
        let Some(last) = pieces.iter().rposition(|piece| self.shows(piece)) else { return };
        let mut pieces = pieces[first..=last].to_vec();

        let outer = pieces[0].span.start..pieces[last - first].span.end;
        let Some(typed) = self.text.get(outer.clone()) else { return };
        let start = outer.end - typed.trim_ascii_start().len();
        let end = outer.start + typed.trim_ascii_end().len();
        pieces[0].span.start = start;
        pieces[last - first].span.end = end;

        let segment = Segment { span: start..end, is_marked: false, part, place, pieces };
        if segment.words(self.text).contains(char::is_alphabetic) {
            self.prose.push(segment);
        }
    }

    fn shows(&self, piece: &Piece) -> bool {
        piece.kind != Inline::Comment && !self.text[piece.span.clone()].trim_ascii().is_empty()
    }
}

/// Adds text, with a piece of its own for each mask in it.
fn push_text(pieces: &mut Vec<Piece>, span: Span, masks: &Masks) {
    let mut at = span.start;
    for (mask, kind) in masks.within(&span).iter().filter(|(_, kind)| *kind != Inline::Text) {
        join_text(pieces, at..mask.start);
        pieces.push(Piece { span: mask.clone(), kind: kind.clone() });
        at = mask.end;
    }
    join_text(pieces, at..span.end);
}

fn join_text(pieces: &mut Vec<Piece>, span: Span) {
    match pieces.last_mut() {
        _ if span.is_empty() => {}
        Some(last) if last.kind == Inline::Text && last.span.end == span.start => {
            last.span.end = span.end;
        }
        _ => pieces.push(Piece { span, kind: Inline::Text }),
    }
}

/// The positions, in order, of the tags that have no partner among `pieces`.
fn unpaired_tags(pieces: &[Piece]) -> Vec<usize> {
    let mut open = Vec::new();
    let mut unpaired = Vec::new();

    for (at, piece) in pieces.iter().enumerate() {
        match &piece.kind {
            Inline::Open(element) => open.push((at, element)),
            Inline::Close(element) if open.pop_if(|(_, last)| *last == element).is_none() => {
                unpaired.push(at);
            }
            _ => {}
        }
    }

    unpaired.extend(open.iter().map(|(at, _)| at));
    unpaired.sort_unstable();
    unpaired
}

/// The pieces of a marked string's content. There are none if it holds whole blocks.
pub fn content_pieces(text: &str, string: &Str, content: &Span, is_markdown: bool) -> Vec<Piece> {
    // A word before the content keeps it from starting a block, and punctuation on either side
    // lets emphasis open and close there.
    let lead = mask(1) + ",";
    let Some(offset) = content.start.checked_sub(lead.len()) else { return Vec::new() };
    let masks = Masks::of_items(&string.nested).shifted_back(offset);
    let alone = masks.apply(&format!("{lead}{},", &text[content.clone()]));

    let mut finder = Finder::new(&alone, &masks);
    if is_markdown {
        markdown::walk(&alone, 0..alone.len(), Flavour::Commonmark, |step| {
            if !matches!(step, Step::Block(_)) {
                finder.take(step);
            }
        });
    } else {
        finder.html(0..alone.len());
    }
    if finder.run.first().is_none_or(|first| first.span.start > 0) {
        return Vec::new();
    }

    let mut pieces = finder.run;
    for Piece { span, .. } in &mut pieces {
        *span = content.start.max(offset + span.start)..content.end.min(offset + span.end);
    }
    pieces.retain(|piece| !piece.span.is_empty());
    pieces
}
