//! Finds the segments of a document: the pieces that are translated one at a time.
//!
//! No other module decides what is prose. This page has three segments:
//!
//! ```text
//! # <<title Sowing>>          a marked string, in a heading
//!
//! Read [the *guide*][g].      a paragraph with no marker
//! ![A bean](bean.png)         an image's description, inside that paragraph
//! ```
//!
//! Each knows its bytes in the file, and is made of [`Piece`]s that know theirs. So the link above
//! is spelt `[` and `][g]`, whatever HTML it stands for.
//!
//! [`marked_strings`] first finds the markers, which Markdown would take for tags. [`segments`] masks
//! those strings and other generators' syntax, and then reads what is left.

mod comments;
mod content;
mod directives;
mod fixed;
mod foreign;
mod front_matter;
mod html;
pub mod id;
mod markdown;
mod marked;
mod masks;
mod message;
mod outline;
mod part;
mod place;
mod prose;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use pulldown_cmark::Event;

pub use self::comments::Layout as CommentLayout;
use self::directives::Directives;
use self::fixed::FixedWords;
use self::foreign::Foreign;
pub use self::foreign::Language;
pub use self::marked::{MarkedStrings, is_markdown_content, marked_strings};
use self::masks::{Masks, View};
pub use self::message::{Message, closers};
pub use self::outline::Outline;
pub use self::part::Part;
pub use self::place::{Frame, Include, Place};
use self::prose::{Finder, Input};
use super::dialect::Dialect;
use super::file::Document;
use super::format::Format;
use crate::base::marks::MASK;
use crate::base::text::Span;
use crate::strings::html::decode_entities;
use crate::strings::message::MAX_PLACEHOLDERS;
use crate::strings::syntax::{Body, Item, Str};

/// One translatable piece of a source file.
#[derive(Debug, Clone)]
pub struct Segment {
    /// Its bytes, with its markers if it has any.
    pub span: Span,
    pub is_marked: bool,
    /// The bytes between its markers, or all of it. A reference has none.
    pub content: Option<Span>,
    pub part: Part,
    pub place: Place,
    /// Its content, in order.
    pub pieces: Vec<Piece>,
    /// What makes it a string, if it has no marker and needs none.
    pub message: Option<Message>,
    directives: Directives,
}

/// Text, or one placeholder's own spelling.
#[derive(Debug, Clone, PartialEq)]
pub struct Piece {
    pub span: Span,
    pub kind: Inline,
    /// What it is in Markdown. There are none if it is text, or is typed as HTML or as a tag.
    pub events: Vec<Event<'static>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Inline {
    Text,
    Open(Element),
    Close(Element),
    /// An element with no content, such as an image or a line break.
    Atom,
    /// Code, an autolink or the mark of a footnote.
    Code,
    /// It must reach the output as it is, so it belongs in a `<fix>`.
    Fixed,
    /// The same, for one of the names that are never translated.
    Name,
    /// A `<fix>` that the author typed.
    Fix,
    /// Fixed inside a segment, and left outside at either end.
    Comment,
    /// The same, for `{#id}` or `{: .class}`.
    Attributes,
    /// A marked string.
    String,
    /// Another generator's tag that has a partner. It is in no segment.
    Cut,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    /// Its name in HTML, in lower case.
    pub name: String,
    /// It is spelt in Markdown, so no end tag can close it.
    pub is_markdown: bool,
}

/// All that a command can replace in a document. Each list is in the order of the file, and a
/// segment comes before those that are nested in it.
#[derive(Debug, Default)]
pub struct Segments {
    pub segments: Vec<Segment>,
    pub includes: Vec<Include>,
    /// The escaped openers outside strings, each with whether it is in a script.
    pub escapes: Vec<(Span, bool)>,
    /// What is wrong with directives and with other generators' syntax.
    pub faults: Vec<(Span, &'static str)>,
}

pub fn segments(document: &Document, dialect: Dialect<'_>) -> Segments {
    segments_around(document, dialect, &marked_strings(document, dialect))
}

/// The same, for a caller that has the marked strings already.
pub fn segments_around(
    document: &Document,
    dialect: Dialect<'_>,
    marked: &MarkedStrings<'_>,
) -> Segments {
    let typed = document.file.text.as_str();
    let own_masks = Masks::new(document, &marked.scan.items);
    let without_strings = own_masks.apply(typed);
    let foreign = foreign::find(document, &without_strings);
    let masks = own_masks.with_foreign(&foreign);

    let input = Input {
        typed,
        text: &masks.apply(&marked.text),
        masks: &masks,
        fixed_words: &FixedWords::new(dialect),
        is_auto: dialect.auto.is_on,
        takes_code_comments: dialect.auto.is_on && dialect.auto.code_comments,
    };
    let mut finder = Finder::new(input);
    if document.format == Format::Markdown {
        let view = View::new(typed, document.body.clone(), &masks, &foreign.edits);
        markdown::walk(&view, |step| finder.take(foreign.with_title_as_label(step)));
    } else {
        finder.html(document.body.clone());
    }
    find_arguments(&mut finder, &foreign, &without_strings);

    // An author who marked nothing did nothing wrong, so a crowded block must not stop the build.
    let (prose, crowded): (Vec<_>, Vec<_>) = (finder.take_prose().into_iter())
        .partition(|segment| segment.placeholder_count() <= MAX_PLACEHOLDERS);
    let too_many = "this block has too many placeholders to be translated";
    finder.faults.extend(crowded.into_iter().map(|segment| (segment.span, too_many)));

    let mut found = Segments { segments: prose, ..Segments::default() };
    found.segments.extend(front_matter::segments(document, dialect));
    for item in &marked.scan.items {
        match item {
            Item::String(string) => {
                found.segments.push(marked_segment(&mut finder, &foreign, &marked.text, string));
            }
            Item::Escape { span, in_script } => found.escapes.push((span.clone(), *in_script)),
            Item::Code(_) => {}
        }
    }
    found.segments.sort_by_key(|it| (it.span.start, Reverse(it.span.end)));

    if dialect.auto.is_on && !document.format.is_template() {
        let writer = message::Writer::new(typed, &found.segments, &masks, &dialect.syntax.open);
        for (message, segment) in writer.messages().into_iter().zip(&mut found.segments) {
            segment.message = message;
        }
    }
    found.faults = [&foreign.faults[..], &finder.faults].concat();
    Segments { includes: finder.places.includes, ..found }
}

/// An argument that has a marked string in it is left to that string.
fn find_arguments(finder: &mut Finder<'_>, foreign: &Foreign, without_strings: &str) {
    finder.skipped = None;
    for argument in foreign.arguments(without_strings) {
        if !without_strings[argument.span.clone()].contains(MASK)
            && finder.has_passed(&argument.span)
        {
            let place = Place::Argument { language: argument.language };
            finder.value(argument.part, argument.span, place);
        }
    }
}

fn marked_segment(finder: &mut Finder<'_>, foreign: &Foreign, text: &str, string: &Str) -> Segment {
    let (part, place) = match foreign.tag_at(string.span.start).and_then(|tag| tag.language) {
        Some(language) => (Part::Text, Place::Argument { language }),
        None => finder.places.of_string(string.span.start),
    };
    let content = match &string.body {
        Body::Content(content) => Some(content.clone()),
        Body::Reference | Body::Path(_) => None,
    };

    let page = Input { typed: text, ..finder.input };
    let is_markdown = matches!(place, Place::Markdown { .. });
    let pieces =
        content.as_ref().map(|it| content::pieces(page, &finder.labels, string, it, is_markdown));

    let segment = Segment::prose(string.span.clone(), part, place, pieces.unwrap_or_default());
    Segment { is_marked: true, content, ..segment }
}

impl Piece {
    fn new(span: Span, kind: Inline) -> Self {
        Self { span, kind, events: Vec::new() }
    }
}

impl Inline {
    /// Whether it becomes a `<fix>` in a string that has no marker.
    pub fn is_fix(&self) -> bool {
        matches!(self, Self::Code | Self::Fixed | Self::Name | Self::Comment | Self::Attributes)
    }
}

impl Segment {
    fn prose(span: Span, part: Part, place: Place, pieces: Vec<Piece>) -> Self {
        Self {
            content: Some(span.clone()),
            span,
            is_marked: false,
            part,
            place,
            pieces,
            message: None,
            directives: Directives::default(),
        }
    }

    fn placeholder_count(&self) -> usize {
        let kinds = self.pieces.iter().map(|piece| &piece.kind);
        kinds.filter(|kind| !matches!(kind, Inline::Text | Inline::Close(_))).count()
    }

    /// Its text without markup, on one line. `text` is the file's.
    pub fn words(&self, text: &str) -> String {
        let mut words = String::new();
        for piece in &self.pieces {
            match piece.kind {
                Inline::Text | Inline::Name => {
                    words.push_str(&decode_entities(&text[piece.span.clone()]));
                }
                Inline::Atom | Inline::Code | Inline::Fix => words.push(' '),
                _ => {}
            }
        }
        words.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Whether some of it is a marked string.
    pub fn holds_string(&self) -> bool {
        self.pieces.iter().any(|piece| piece.kind == Inline::String)
    }
}
