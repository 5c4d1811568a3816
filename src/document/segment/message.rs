//! Makes a string of prose that has no marker: its source as HTML, its id and its context.
//!
//! ```text
//! Run `ls` or read [this](/a "More")
//! Run <fix><code>ls</code></fix> or read <a href="/a" title="⟦More⟧">this</a>
//! ```
//!
//! A string that is nested in it, like the title here, is a token.

use pulldown_cmark::{Event, Tag, TagEnd};

use super::foreign::Language;
use super::id::plain_id;
use super::masks::Masks;
use super::{Inline, Part, Piece, Place, Segment};
use crate::base::marks;
use crate::base::text::Span;
use crate::document::markdown::commonmark;
use crate::strings::html::{self, escape_text};
use crate::strings::message::Source;

#[derive(Debug, Clone)]
pub struct Message {
    pub id: String,
    pub context: String,
    /// The number of each token in it is the index of a segment.
    pub html: String,
}

pub struct Writer<'a> {
    text: &'a str,
    segments: &'a [Segment],
    masks: &'a Masks,
    /// The escaped opener, and the opener.
    escape: (String, &'a str),
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a str, segments: &'a [Segment], masks: &'a Masks, open: &'a str) -> Self {
        Self { text, segments, masks, escape: (format!("\\{open}"), open) }
    }

    /// The message of each segment. A marked one has none.
    pub fn messages(&self) -> Vec<Option<Message>> {
        let mut heading = None;
        let mut messages = Vec::with_capacity(self.segments.len());

        for (index, segment) in self.segments.iter().enumerate() {
            if segment.part == Part::Heading {
                heading = Some(segment.words(self.text));
            }
            messages.push((!segment.is_marked).then(|| self.message(index, heading.as_deref())));
        }
        messages
    }

    fn message(&self, index: usize, heading: Option<&str>) -> Message {
        let segment = &self.segments[index];
        let html = self.html(index);

        let id = segment.directives.id.clone().unwrap_or_else(|| {
            let (source, _) = Source::parse(html.clone());
            plain_id(&source.words(), &source.fingerprint())
        });
        let comment = segment.directives.comment.clone();
        Message { id, context: comment.unwrap_or_else(|| segment.part.context(heading)), html }
    }

    fn html(&self, index: usize) -> String {
        let segment = &self.segments[index];
        if let Place::Comment(_) = segment.place {
            return super::comments::html(segment, self.text);
        }

        let mut html = String::new();
        if let Place::FrontMatter { value, .. } = &segment.place {
            write_value(&mut html, value.trim());
            return html;
        }

        let closers = closers(&segment.pieces);
        for (piece, closer) in segment.pieces.iter().zip(closers) {
            let is_fix = piece.kind.is_fix();
            html.push_str(if is_fix { "<fix>" } else { "" });
            match &piece.kind {
                Inline::Text | Inline::Name => self.write_text(&mut html, piece, &segment.place),
                Inline::Close(element) if element.is_markdown => {
                    html.extend(["</", &element.name, ">"]);
                }
                _ if piece.events.is_empty() => self.write_typed(&mut html, piece, index),
                _ => {
                    let target = &closer.map_or(piece, |at| &segment.pieces[at]).span;
                    self.write_markdown(&mut html, piece, target, index);
                }
            }
            html.push_str(if is_fix { "</fix>" } else { "" });
        }
        html
    }

    fn write_text(&self, html: &mut String, piece: &Piece, place: &Place) {
        let typed = &self.text[piece.span.clone()];
        let text = match place {
            Place::Markdown { .. } | Place::Plain => without_escapes(typed),
            Place::Argument { language: Language::Shortcode | Language::Template } => {
                typed.replace("\\\"", "\"")
            }
            _ => html::decode_entities(&typed.replace(&self.escape.0, self.escape.1)).into_owned(),
        };
        escape_text(html, &text);
    }

    /// HTML, or another generator's tag.
    fn write_typed(&self, html: &mut String, piece: &Piece, index: usize) {
        let is_html = self.text[piece.span.clone()].starts_with('<');
        let write: fn(&mut String, &str) = if is_html { String::push_str } else { escape_text };

        let mut at = piece.span.start;
        for (nested, segment) in self.nested(index, &piece.span) {
            if segment.span.start >= at {
                write(html, &self.text[at..segment.span.start]);
                html.push_str(&marks::token(nested));
                at = segment.span.end;
            }
        }
        write(html, &self.text[at.min(piece.span.end)..piece.span.end]);
    }

    /// `target` is where the piece's title and description are typed.
    fn write_markdown(&self, html: &mut String, piece: &Piece, target: &Span, index: usize) {
        let mut events = piece.events.clone();
        for event in &mut events {
            match event {
                Event::Start(
                    Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. },
                ) => {
                    *dest_url = self.unmask(dest_url, index).into();
                    *title = self.unmask(title, index).into();
                }
                Event::Text(text) | Event::Code(text) => *text = self.unmask(text, index).into(),
                _ => {}
            }
        }

        for (nested, segment) in self.nested(index, target).filter(|(_, it)| !it.is_marked) {
            let token = marks::token(nested);
            match (&segment.part, events.first_mut()) {
                (
                    Part::Tooltip,
                    Some(Event::Start(Tag::Link { title, .. } | Tag::Image { title, .. })),
                ) => {
                    *title = token.into();
                }
                (Part::ImageDescription, Some(Event::Start(Tag::Image { .. }))) => {
                    events.truncate(1);
                    events.extend([Event::Text(token.into()), Event::End(TagEnd::Image)]);
                }
                _ => {}
            }
        }
        html.push_str(&commonmark::html_of(events.into_iter()));
    }

    /// Puts back what the masks in `text` hide, or the token of a marked string.
    fn unmask(&self, text: &str, index: usize) -> String {
        let mut out = String::new();
        marks::expand(&mut out, text, |out, offset| {
            let Some((span, kind)) = self.masks.within(&(offset..offset + 1)).first() else {
                return;
            };
            match self.nested(index, span).find(|(_, segment)| segment.is_marked) {
                Some((nested, _)) if *kind == Inline::String => out.push_str(&marks::token(nested)),
                _ => out.push_str(&self.text[span.clone()]),
            }
        });
        out
    }

    /// The segments after the one at `index` that start in `span`.
    fn nested(&self, index: usize, span: &Span) -> impl Iterator<Item = (usize, &'a Segment)> {
        let segments = self.segments;
        let first = segments.partition_point(|it| it.span.start < span.start).max(index + 1);
        let end = segments.partition_point(|it| it.span.start < span.end);
        (first..end).map(move |at| (at, &segments[at]))
    }
}

/// For each piece that opens an element, the position of the one that closes it.
pub fn closers(pieces: &[Piece]) -> Vec<Option<usize>> {
    let mut closers = vec![None; pieces.len()];
    let mut open = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        match piece.kind {
            Inline::Open(_) => open.push(at),
            Inline::Close(_) if let Some(opener) = open.pop() => closers[opener] = Some(at),
            _ => {}
        }
    }
    closers
}

/// The text that some Markdown with no markup in it shows.
fn without_escapes(mut typed: &str) -> String {
    let mut text = String::with_capacity(typed.len());
    while let Some((before, after)) = typed.split_once('\\') {
        text.push_str(&html::decode_entities(before));
        let escaped = after.chars().next().filter(char::is_ascii_punctuation);
        text.push(escaped.unwrap_or('\\'));
        typed = &after[escaped.map_or(0, char::len_utf8)..];
    }
    text + &html::decode_entities(typed)
}

/// A value from front matter is plain text, but for the template tags that some generators expand.
fn write_value(html: &mut String, mut value: &str) {
    while let Some(start) = value.find("{{")
        && let Some(length) = value[start..].find("}}")
    {
        let (tag, after) = value[start..].split_at(length + "}}".len());
        escape_text(html, &value[..start]);
        html.push_str("<fix>");
        escape_text(html, tag);
        html.push_str("</fix>");
        value = after;
    }
    escape_text(html, value);
}
