//! Gathers inline pieces into the stretches of prose that are each one segment.

use pulldown_cmark::Event;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::Directives;
use super::fixed::FixedWords;
use super::html::Skipped;
use super::markdown::{Block, Step};
use super::masks::Masks;
use super::message::closers;
use super::place::Places;
use super::{Inline, Part, Piece, Place, Segment};
use crate::base::text::Span;
use crate::document::markdown::commonmark;
use crate::strings::html::decode_entities;

/// What a [`Finder`] reads.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The file's own text.
    pub typed: &'a str,
    /// The same under its masks.
    pub text: &'a str,
    pub masks: &'a Masks,
    pub fixed_words: &'a FixedWords,
    /// The segments are strings as they are, and need not suit `mark`.
    pub is_auto: bool,
    pub takes_code_comments: bool,
}

pub struct Finder<'a> {
    pub input: Input<'a>,
    pub places: Places<'a>,
    /// What the present block is to a reader.
    pub part: Part,
    /// The present block's content is inline Markdown.
    is_markdown: bool,
    /// The next start tag is the one that makes its block HTML.
    pub is_in_first_tag: bool,
    /// The element whose content is being passed over.
    pub skipped: Option<Skipped>,
    /// What comments have said of the next block.
    pub directives: Directives,
    /// The blocks that `i18n:skip` leaves out.
    pub left_out: Vec<Span>,
    /// The labels of link definitions and, after a `^`, of footnotes, in lower case.
    pub labels: FxHashSet<String>,
    /// Footnotes are numbered as they are first mentioned.
    footnotes: FxHashMap<String, usize>,
    /// The masks that have been met in text, and so are not in code.
    passed: Vec<Span>,
    pub faults: Vec<(Span, &'static str)>,
    /// The pieces of the present block, and the place of the first.
    pub run: Vec<Piece>,
    run_place: Place,
    prose: Vec<Segment>,
}

impl<'a> Finder<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self {
            input,
            places: Places::new(input.text, input.masks),
            part: Part::Text,
            is_markdown: false,
            is_in_first_tag: false,
            skipped: None,
            directives: Directives::default(),
            left_out: Vec::new(),
            labels: FxHashSet::default(),
            footnotes: FxHashMap::default(),
            passed: Vec::new(),
            faults: Vec::new(),
            run: Vec::new(),
            run_place: Place::Plain,
            prose: Vec::new(),
        }
    }

    pub fn take_prose(&mut self) -> Vec<Segment> {
        self.end_run();
        let left_out = &self.left_out;
        self.prose.retain(|segment| {
            let before = left_out.partition_point(|block| block.start <= segment.span.start);
            left_out[..before].last().is_none_or(|block| !block.contains(&segment.span.start))
        });
        std::mem::take(&mut self.prose)
    }

    pub fn take(&mut self, step: Step<'_, '_>) {
        match step {
            Step::Block(block) => self.markdown_block(block),
            Step::HtmlBlock(span) => {
                self.is_markdown = false;
                self.html_block(span);
            }
            Step::InlineHtml(span) => self.html(span),
            Step::Inline(span, inline, events) => {
                let events = events.iter().map(|event| self.keep(event)).collect();
                self.push(Piece { span: span.clone(), kind: inline.clone(), events });
                self.places.pass_markdown(&span, &inline, &self.part);
            }
            Step::Value(part, span) => self.value(part, span, Place::Plain),
            Step::Code(info, lines) => {
                let comments = self.code_comments(info, &lines);
                self.prose.extend(comments);
            }
            Step::Footnote(label) => {
                self.footnote_number(label);
                self.labels.insert(format!("^{}", label.to_lowercase()));
            }
            Step::LinkDefinition(_, label) => {
                self.labels.insert(label.to_lowercase());
            }
        }
    }

    fn markdown_block(&mut self, block: Block) {
        self.start_block(block.part);
        self.places.frame = block.frame;
        self.is_markdown = true;

        if let Some(span) = block.span {
            self.leave_out_if_asked(span);
        }
    }

    pub fn leave_out_if_asked(&mut self, block: Span) {
        if !self.directives.skip {
            return;
        }
        self.directives = Directives::default();
        if self.left_out.last().is_none_or(|outer| outer.end <= block.start) {
            self.left_out.push(block);
        }
    }

    /// An event to make HTML of later. A footnote's number depends on the whole page.
    fn keep(&mut self, event: &Event<'_>) -> Event<'static> {
        let Event::FootnoteReference(label) = event else { return event.clone().into_static() };

        let html = commonmark::html_of([event.clone()].into_iter());
        let number = self.footnote_number(label);
        Event::InlineHtml(html.replace(">1</a>", &format!(">{number}</a>")).into())
    }

    fn footnote_number(&mut self, label: &str) -> usize {
        let next = self.footnotes.len() + 1;
        *self.footnotes.entry(label.into()).or_insert(next)
    }

    pub fn start_block(&mut self, part: Part) {
        self.end_run();
        self.part = part;
    }

    pub fn push(&mut self, piece: Piece) {
        if self.skipped.is_some() {
            return;
        }
        if self.run.is_empty() {
            self.run_place = self.places.here(self.is_markdown);
        }

        let tags = self.input.masks.within(&piece.span).iter();
        if piece.kind == Inline::Text {
            self.passed.extend(tags.map(|(mask, _)| mask.clone()));
        }

        let first_new = self.run.len();
        match piece.kind {
            Inline::Text => push_text(&mut self.run, piece.span, self.input.masks),
            _ => self.run.push(piece),
        }

        for at in first_new..self.run.len() {
            if self.run[at].kind == Inline::Comment {
                self.comment(at);
            }
        }
    }

    /// Whether `span` is inside a mask that was met in text.
    pub fn has_passed(&self, span: &Span) -> bool {
        let before = self.passed.partition_point(|mask| mask.start <= span.start);
        self.passed[..before].last().is_some_and(|mask| span.end <= mask.end)
    }

    /// A directive counts if nothing in its block comes before it.
    fn comment(&mut self, at: usize) {
        let span = self.run[at].span.clone();
        let typed = &self.input.typed[span.clone()];
        let is_first = self.run[..at].iter().rev().take(8).all(|piece| !self.shows(piece));

        if is_first && let Some(Err(fault)) = self.directives.read(typed) {
            self.faults.push((span, fault));
        }
    }

    /// A value that is a segment of its own, whatever it stands in.
    pub fn value(&mut self, part: Part, span: Span, place: Place) {
        if self.skipped.is_some() {
            return;
        }
        let mut pieces = Vec::new();
        match place {
            Place::Argument { .. } => pieces.push(Piece::new(span, Inline::Text)),
            _ => push_text(&mut pieces, span, self.input.masks),
        }

        // A tag that has a partner cannot be left to a translator.
        if pieces.iter().all(|piece| piece.kind != Inline::Cut) {
            self.prose.extend(self.segment(part, place, &pieces));
        }
    }

    /// Ends the block's content. A tag whose partner is in another block stays outside the segments.
    pub fn end_run(&mut self) {
        let run = std::mem::take(&mut self.run);
        let mut start = 0;
        for end in cuts(&run).into_iter().chain([run.len()]) {
            let found = self.segment(self.part.clone(), self.run_place.clone(), &run[start..end]);
            start = end + 1;

            let Some(mut segment) = found else { continue };
            segment.directives = std::mem::take(&mut self.directives);
            if !segment.directives.skip {
                self.prose.push(segment);
            }
        }
    }

    fn segment(&self, part: Part, place: Place, pieces: &[Piece]) -> Option<Segment> {
        let mut pieces = self.trimmed(pieces)?;
        while self.input.is_auto && self.is_wrapped(pieces) {
            pieces = self.trimmed(&pieces[1..pieces.len() - 1])?;
        }

        let text = self.input.typed;
        let outer = pieces.first()?.span.start..pieces.last()?.span.end;
        let typed = text.get(outer.clone())?;
        let start = outer.end - typed.trim_ascii_start().len();
        let end = outer.start + typed.trim_ascii_end().len();

        let mut pieces = attach_attributes(pieces);
        pieces.first_mut()?.span.start = start;
        pieces.last_mut()?.span.end = end;
        let pieces = self.input.fixed_words.split(&pieces, text);

        let has_prose = pieces.iter().any(|piece| {
            let is_text =
                piece.kind == Inline::Text || piece.kind == Inline::Name && !self.input.is_auto;
            is_text && decode_entities(&text[piece.span.clone()]).contains(char::is_alphabetic)
        });
        has_prose.then(|| Segment::prose(start..end, part, place, pieces))
    }

    fn trimmed<'p>(&self, pieces: &'p [Piece]) -> Option<&'p [Piece]> {
        let first = pieces.iter().position(|piece| self.shows(piece))?;
        let mut last = pieces.iter().rposition(|piece| self.shows(piece))?;

        if pieces.get(last + 1).is_some_and(|next| belongs_to(next, &pieces[last])) {
            last += 1;
        }
        Some(&pieces[first..=last])
    }

    fn shows(&self, piece: &Piece) -> bool {
        !matches!(piece.kind, Inline::Comment | Inline::Attributes)
            && !self.input.text[piece.span.clone()].trim_ascii().is_empty()
    }

    /// Whether a link or a tag is around all of `pieces`. It stays outside, so that no translation
    /// can lose it. A link whose text is its label cannot.
    fn is_wrapped(&self, pieces: &[Piece]) -> bool {
        let [Piece { kind: Inline::Open(element), .. }, .., last] = pieces else { return false };
        let is_own_label = matches!(&self.input.text[last.span.clone()], "]" | "][]");

        (element.name == "a" || !element.is_markdown)
            && !is_own_label
            && pieces.len() < MAX_UNWRAPPED
            && closers(pieces)[0] == Some(pieces.len() - 1)
    }
}

/// Each wrapper is found by reading all inside it, so a longer stretch keeps its wrappers.
const MAX_UNWRAPPED: usize = 200;

/// Whether `piece` is a list of attributes for the link, image, code or emphasis before it.
fn belongs_to(piece: &Piece, before: &Piece) -> bool {
    piece.kind == Inline::Attributes
        && before.span.end == piece.span.start
        && matches!(before.kind, Inline::Close(_) | Inline::Atom | Inline::Code)
}

fn attach_attributes(pieces: &[Piece]) -> Vec<Piece> {
    let mut attached: Vec<Piece> = Vec::with_capacity(pieces.len());
    for piece in pieces {
        match attached.last_mut() {
            Some(last) if belongs_to(piece, last) => last.span.end = piece.span.end,
            _ => attached.push(piece.clone()),
        }
    }
    attached
}

/// Adds text, with a piece of its own for each mask in it.
pub fn push_text(pieces: &mut Vec<Piece>, span: Span, masks: &Masks) {
    let mut at = span.start;
    for (mask, kind) in masks.within(&span).iter().filter(|(_, kind)| *kind != Inline::Text) {
        join_text(pieces, at..mask.start);
        pieces.push(Piece::new(mask.clone(), kind.clone()));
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
        _ => pieces.push(Piece::new(span, Inline::Text)),
    }
}

/// The positions, in order, at which prose ends: other generators' paired tags, and the tags whose
/// partners are not in the same stretch.
fn cuts(pieces: &[Piece]) -> Vec<usize> {
    let mut open = Vec::new();
    let mut cuts = Vec::new();

    for (at, piece) in pieces.iter().enumerate() {
        let ends_prose = match &piece.kind {
            Inline::Open(element) => {
                open.push((at, element));
                false
            }
            Inline::Close(element) => open.pop_if(|(_, last)| *last == element).is_none(),
            kind => *kind == Inline::Cut,
        };
        if ends_prose {
            cuts.extend(open.drain(..).map(|(at, _)| at));
            cuts.push(at);
        }
    }

    cuts.extend(open.iter().map(|(at, _)| at));
    cuts
}
