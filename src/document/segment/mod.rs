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
//! It takes two steps. [`marked_strings`] finds the markers, which Markdown would take for tags.
//! [`segments`] then masks those strings and reads what is left.

mod html;
mod markdown;
mod marked;
mod masks;
mod outline;
mod part;
mod place;
mod prose;
#[cfg(test)]
mod tests;

pub use self::marked::{MarkedStrings, is_markdown_content, marked_strings};
use self::masks::Masks;
pub use self::outline::Outline;
pub use self::part::Part;
pub use self::place::{Frame, Include, Place};
use self::prose::Finder;
use super::dialect::{Dialect, FrontMatter};
use super::file::Document;
use super::format::Format;
use crate::base::text::Span;
use crate::strings::html::decode_entities;
use crate::strings::syntax::{Body, Item, Str};

/// One translatable piece of a source file.
#[derive(Debug, Clone)]
pub struct Segment {
    /// Its bytes, with its markers if it has any.
    pub span: Span,
    pub is_marked: bool,
    pub part: Part,
    pub place: Place,
    /// Its content, in order. A reference has none.
    pub pieces: Vec<Piece>,
}

/// Text, or one placeholder's own spelling.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    pub kind: Inline,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Inline {
    Text,
    Open(Element),
    Close(Element),
    /// Markup with no prose in it, such as code or an image.
    Atom,
    /// It must reach the output as it is, so it belongs in a `<fix>`.
    Fixed,
    /// Fixed inside a segment, and left outside at either end.
    Comment,
    /// A marked string.
    String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    /// Its name in HTML, in lower case.
    pub name: String,
    /// It is spelt in Markdown, so no end tag can close it.
    pub is_markdown: bool,
}

/// All that a command can replace in a document. Each list is in the order of the file.
#[derive(Debug, Default)]
pub struct Segments {
    pub segments: Vec<Segment>,
    pub includes: Vec<Include>,
    /// The escaped openers outside strings, each with whether it is in a script.
    pub escapes: Vec<(Span, bool)>,
    pub outline: Outline,
}

pub fn segments(document: &Document, dialect: Dialect<'_>) -> Segments {
    let marked = marked_strings(document, dialect);
    let masks = Masks::new(document, &marked.scan.items);
    let readable = masks.apply(&marked.text);

    let mut finder = Finder::new(&readable, &masks);
    if dialect.front_matter == FrontMatter::Yaml {
        find_title(&mut finder, document, dialect);
    }
    let mut outline = Outline::default();
    if document.format == Format::Markdown {
        let source = masks.apply(&document.file.text);
        markdown::walk(&source, document.body.clone(), dialect.flavour, |step| {
            outline.note(&step);
            finder.take(step);
        });
    } else {
        finder.html(document.body.clone());
    }

    let mut segments = finder.take_prose();
    let mut escapes = Vec::new();
    for item in &marked.scan.items {
        match item {
            Item::String(string) => segments.push(marked_segment(&mut finder, &marked, string)),
            Item::Escape { span, in_script } => escapes.push((span.clone(), *in_script)),
            Item::Code(_) => {}
        }
    }
    segments.sort_by_key(|segment| segment.span.start);
    Segments { segments, includes: finder.places.includes, escapes, outline }
}

fn find_title(finder: &mut Finder<'_>, document: &Document, dialect: Dialect<'_>) {
    let Some(title) = document.get("title") else { return };
    let Some(text) = title.as_str() else { return };
    if text.contains(&dialect.syntax.open) || text.contains(")>") {
        return;
    }

    let typed = &document.file.text[title.span.clone()];
    let is_quoted =
        typed.len() > 1 && typed.starts_with(['"', '\'']) && typed.ends_with(['"', '\'']);
    let inset = usize::from(is_quoted);
    let span = title.span.start + inset..title.span.end - inset;
    finder.value(Part::Title, span, Place::FrontMatter { is_quoted });
}

fn marked_segment(finder: &mut Finder<'_>, marked: &MarkedStrings<'_>, string: &Str) -> Segment {
    let (part, place) = finder.places.of_string(string.span.start);
    let pieces = match &string.body {
        Body::Content(content) => {
            let is_markdown = matches!(place, Place::Markdown { .. });
            prose::content_pieces(&marked.text, string, content, is_markdown)
        }
        Body::Reference | Body::Path(_) => Vec::new(),
    };
    Segment { span: string.span.clone(), is_marked: true, part, place, pieces }
}

impl Segment {
    /// Its text without markup, on one line. `text` is the file's.
    pub fn words(&self, text: &str) -> String {
        let mut words = String::new();
        for piece in &self.pieces {
            match piece.kind {
                Inline::Text => words.push_str(&decode_entities(&text[piece.span.clone()])),
                Inline::Atom => words.push(' '),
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
