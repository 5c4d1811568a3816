//! Finds what each token and include in a source stands in.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use rustc_hash::FxHashMap;

use crate::html::{Place, Tracker, marks};
use crate::render::compile::split_includes;
use crate::render::markdown::commonmark;
use crate::text::Span;

/// Each string keeps a copy of the HTML that leads to its place, if that is no longer than this.
const MAX_BEFORE: usize = 2048;

/// The kind of block around inline Markdown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    Paragraph,
    Heading,
    Cell,
}

/// `before`, and the text in `Html`, is the HTML that leads to the place, from the last point in plain text.
pub enum Spot {
    Inline {
        frame: Frame,
        before: String,
        open_marks: String,
    },
    Html(String),
    /// A link's address or title, or an image's description.
    Plain,
}

pub enum Hole {
    String(usize, Spot),
    Include { name: String, before: String },
}

#[derive(Default)]
struct Finder {
    spots: FxHashMap<usize, Spot>,
    holes: Vec<(Span, Hole)>,
    seen: String,
    tracker: Tracker,
}

impl Finder {
    fn before(&mut self) -> String {
        match self.tracker.place(&self.seen) {
            Place::Text => (self.seen, self.tracker) = Default::default(),
            place if self.seen.len() > MAX_BEFORE => return place.example(),
            _ => {}
        }
        self.seen.clone()
    }

    fn tokens(&mut self, mut text: &str, spot: impl Fn(String) -> Spot) {
        while let Some((before, token, after)) = marks::split_token(text) {
            self.seen.push_str(before);
            let spot = spot(self.before());
            self.spots.insert(token, spot);
            self.seen.push('x');
            text = after;
        }
        self.seen.push_str(text);
    }

    fn html(&mut self, text: &str, span: Span) {
        let mut at = span.start;
        for (markup, name) in split_includes(&text[span]) {
            self.tokens(markup, Spot::Html);
            let start = at + markup.len();
            let Some((name, length)) = name.zip(text[start..].find("?>")) else { break };
            at = start + length + "?>".len();
            if self.tracker.place(&self.seen) != Place::Comment {
                let hole = Hole::Include { name: name.into(), before: self.before() };
                self.holes.push((start..at, hole));
            }
        }
    }

    fn markdown(&mut self, text: &str) {
        let (mut frame, mut images, mut open) = (Frame::Paragraph, 0, Vec::new());
        for (event, span) in Parser::new_ext(text, commonmark::OPTIONS).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => frame = Frame::Heading,
                Event::Start(Tag::TableCell) => frame = Frame::Cell,
                Event::End(TagEnd::Heading(_) | TagEnd::TableCell) => frame = Frame::Paragraph,
                Event::Start(Tag::Emphasis | Tag::Strong | Tag::Strikethrough) => {
                    let mut marks: String = open.last().cloned().unwrap_or_default();
                    let mark = text[span].chars().next().filter(|&mark| !marks.contains(mark));
                    marks.extend(mark);
                    open.push(marks);
                }
                Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough) => {
                    drop(open.pop())
                }
                Event::Start(Tag::Image { .. }) => images += 1,
                Event::End(TagEnd::Image) => images -= 1,
                Event::Start(Tag::Link { .. }) => self.seen.push_str("<a>"),
                Event::End(TagEnd::Link) => self.seen.push_str("</a>"),
                Event::Html(_) | Event::InlineHtml(_) => self.html(text, span),
                Event::Text(words) if images == 0 => {
                    self.tokens(&words.replace('<', "&lt;"), |before| Spot::Inline {
                        frame,
                        before,
                        open_marks: open.last().cloned().unwrap_or_default(),
                    });
                }
                _ => {}
            }
        }
    }
}

/// In the order of the text.
pub fn holes(text: &str, is_markdown: bool) -> Vec<(Span, Hole)> {
    let mut finder = Finder::default();
    if is_markdown {
        finder.markdown(text)
    } else {
        finder.html(text, 0..text.len())
    }
    let mut rest = text;
    while let Some((before, token, after)) = marks::split_token(rest) {
        let span = text.len() - rest.len() + before.len()..text.len() - after.len();
        let spot = finder.spots.remove(&token).unwrap_or(Spot::Plain);
        finder.holes.push((span, Hole::String(token, spot)));
        rest = after;
    }
    finder.holes.sort_by_key(|(span, _)| span.start);
    finder.holes
}
