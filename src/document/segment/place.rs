//! What a segment stands in, which decides how its translation must be spelt.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::foreign::Language;
use super::masks::Masks;
use super::{CommentLayout, Element, Inline, Part};
use crate::base::text::Span;
use crate::document::split_includes;
use crate::strings::html::{self, Tracker};

/// A place keeps a copy of the HTML that leads to it, if that is no longer than this.
const MAX_BEFORE: usize = 2048;

/// `before` is the HTML that leads to the place, from the last point that was plain text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Place {
    /// `open_marks` are the delimiters of the emphasis around it.
    Markdown {
        frame: Frame,
        before: String,
        open_marks: String,
    },
    Html {
        before: String,
    },
    /// A Markdown link's address or title, or an image's description.
    Plain,
    /// A comment in fenced code.
    Comment(Arc<CommentLayout>),
    /// A quoted argument of a shortcode or component.
    Argument {
        language: Language,
    },
    /// `value` is the text without the quotes and escapes of its format.
    FrontMatter {
        is_quoted: bool,
        value: String,
    },
}

/// The kind of block around inline Markdown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Frame {
    #[default]
    Paragraph,
    Heading,
    Cell,
}

#[derive(Debug, Clone)]
pub struct Include {
    pub span: Span,
    pub name: String,
    /// As in a [`Place`].
    pub before: String,
}

/// Follows a document from its start, and notes the place of each marked string and include.
pub struct Places<'a> {
    text: &'a str,
    masks: &'a Masks,
    pub frame: Frame,
    pub includes: Vec<Include>,
    /// By the offset at which a string starts.
    strings: FxHashMap<usize, (Part, Place)>,
    /// For each emphasis that is open, the delimiters that are in use inside it.
    emphasis: Vec<String>,
    seen: String,
    tracker: Tracker,
}

impl<'a> Places<'a> {
    pub fn new(text: &'a str, masks: &'a Masks) -> Self {
        Self {
            text,
            masks,
            frame: Frame::Paragraph,
            includes: Vec::new(),
            strings: FxHashMap::default(),
            emphasis: Vec::new(),
            seen: String::new(),
            tracker: Tracker::default(),
        }
    }

    /// A string that was not passed is inside the syntax of a link or an image.
    pub fn of_string(&mut self, start: usize) -> (Part, Place) {
        self.strings.remove(&start).unwrap_or((Part::Text, Place::Plain))
    }

    /// The place that has been reached.
    pub fn here(&mut self, is_markdown: bool) -> Place {
        let before = self.before();
        if !is_markdown {
            return Place::Html { before };
        }
        let open_marks = self.emphasis.last().cloned().unwrap_or_default();
        Place::Markdown { frame: self.frame, before, open_marks }
    }

    pub fn pass_markdown(&mut self, span: &Span, inline: &Inline, part: &Part) {
        match inline {
            Inline::Text => self.pass(span, true, part),
            Inline::Open(Element { name, .. }) if name == "a" => self.seen.push_str("<a>"),
            Inline::Close(Element { name, .. }) if name == "a" => self.seen.push_str("</a>"),
            Inline::Open(_) => {
                let mut marks = self.emphasis.last().cloned().unwrap_or_default();
                let mark = self.text[span.clone()].chars().next();
                marks.extend(mark.filter(|&mark| !marks.contains(mark)));
                self.emphasis.push(marks);
            }
            Inline::Close(_) => drop(self.emphasis.pop()),
            _ => {}
        }
    }

    pub fn pass_html(&mut self, span: &Span, part: &Part) {
        let mut at = span.start;
        for (markup, name) in split_includes(&self.text[span.clone()]) {
            let start = at + markup.len();
            self.pass(&(at..start), false, part);

            let Some(name) = name else { break };
            let Some(length) = self.text[start..].find("?>") else { break };
            at = start + length + "?>".len();
            if self.tracker.place(&self.seen) != html::Place::Comment {
                let before = self.before();
                self.includes.push(Include { span: start..at, name: name.into(), before });
            }
        }
    }

    fn pass(&mut self, span: &Span, is_markdown: bool, part: &Part) {
        let mut at = span.start;
        for (mask, kind) in self.masks.within(span) {
            self.see(at..mask.start, is_markdown);
            if *kind == Inline::String {
                let place = self.here(is_markdown);
                self.strings.insert(mask.start, (part.clone(), place));
            }
            self.seen.push('x');
            at = mask.end.min(span.end);
        }
        self.see(at..span.end, is_markdown);
    }

    fn see(&mut self, span: Span, is_markdown: bool) {
        let typed = &self.text[span];
        if is_markdown {
            self.seen.push_str(&typed.replace('<', "&lt;"));
        } else {
            self.seen.push_str(typed);
        }
    }

    fn before(&mut self) -> String {
        match self.tracker.place(&self.seen) {
            html::Place::Text => {
                self.seen.clear();
                self.tracker = Tracker::default();
            }
            place if self.seen.len() > MAX_BEFORE => return place.example(),
            _ => {}
        }
        self.seen.clone()
    }
}
