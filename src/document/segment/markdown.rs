//! The one walk over a Markdown body. It tells where blocks start, and the bytes of all in them.
//!
//! Every flavour is read as CommonMark. Where Python-Markdown disagrees, `mark` notices that the
//! output would change.

use pulldown_cmark::{Event, LinkType, Parser, Tag, TagEnd};

use super::{Element, Frame, Inline, Part};
use crate::base::text::Span;
use crate::document::markdown::Flavour;
use crate::document::markdown::commonmark::OPTIONS;

pub enum Step {
    /// A block starts or ends. What follows is in this one.
    Block(Block),
    HtmlBlock(Span),
    InlineHtml(Span),
    Inline(Span, Inline),
    /// Prose inside an image's or a link's own syntax.
    Value(Part, Span),
    /// `[label]: address`. These come last.
    LinkDefinition(Span),
}

pub struct Block {
    pub part: Part,
    pub frame: Frame,
    /// How many block quotes it stands in.
    pub quotes: usize,
}

struct Walk<'a, Visit> {
    text: &'a str,
    flavour: Flavour,
    visit: Visit,
    quotes: usize,
    /// A list item has just started, so a paragraph is that item's text.
    starts_item: bool,
    /// Where the last inline step ended.
    end: usize,
}

pub fn walk(text: &str, body: Span, flavour: Flavour, visit: impl FnMut(Step)) {
    let mut walk = Walk { text, flavour, visit, quotes: 0, starts_item: false, end: body.start };
    let mut parser = Parser::new_ext(&text[body.clone()], OPTIONS).into_offset_iter();

    let mut events = parser.by_ref().map(|(event, span)| (event, shift(&span, body.start)));
    while let Some((event, span)) = events.next() {
        walk.event(event, span, &mut events);
    }

    for (_, definition) in parser.reference_definitions().iter() {
        (walk.visit)(Step::LinkDefinition(shift(&definition.span, body.start)));
    }
}

fn shift(span: &Span, by: usize) -> Span {
    span.start + by..span.end + by
}

impl<Visit: FnMut(Step)> Walk<'_, Visit> {
    fn event<'e>(
        &mut self,
        event: Event<'e>,
        span: Span,
        rest: &mut impl Iterator<Item = (Event<'e>, Span)>,
    ) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => {
                self.block(Part::Text, Frame::Paragraph);
                skip_content(rest);
            }
            Event::Start(Tag::HtmlBlock) => {
                self.block(Part::Text, Frame::Paragraph);
                (self.visit)(Step::HtmlBlock(span));
            }
            Event::Start(Tag::Image { .. }) => self.image(span, skip_content(rest)),
            Event::Start(Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. }) => {
                skip_content(rest);
                self.inline(span, Inline::Atom);
            }
            Event::Start(tag) => match self.element(tag.to_end(), &span) {
                Some((element, length)) => {
                    self.inline(span.start..span.start + length, Inline::Open(element));
                }
                None => self.start_block(&tag),
            },
            Event::End(tag) => self.end(tag, span),
            Event::Rule => self.block(Part::Text, Frame::Paragraph),
            Event::Text(_) | Event::SoftBreak => self.text(span),
            Event::InlineHtml(_) => {
                self.end = span.end;
                (self.visit)(Step::InlineHtml(span));
            }
            Event::Html(_) | Event::TaskListMarker(_) => {}
            _ => self.inline(span, Inline::Atom),
        }
    }

    fn start_block(&mut self, tag: &Tag<'_>) {
        self.quotes += usize::from(matches!(tag, Tag::BlockQuote(_)));
        match tag {
            Tag::Heading { .. } => self.block(Part::Heading, Frame::Heading),
            Tag::TableCell => self.block(Part::TableCell, Frame::Cell),
            Tag::Paragraph if !self.starts_item => self.block(Part::Paragraph, Frame::Paragraph),
            Tag::Paragraph
            | Tag::Item
            | Tag::DefinitionListTitle
            | Tag::DefinitionListDefinition => self.block(Part::ListItem, Frame::Paragraph),
            _ => self.block(Part::Text, Frame::Paragraph),
        }
    }

    fn block(&mut self, part: Part, frame: Frame) {
        self.starts_item = part == Part::ListItem;
        (self.visit)(Step::Block(Block { part, frame, quotes: self.quotes }));
    }

    fn end(&mut self, tag: TagEnd, span: Span) {
        let Some((element, length)) = self.element(tag, &span) else {
            self.quotes -= usize::from(matches!(tag, TagEnd::BlockQuote(_)));
            return self.block(Part::Text, Frame::Paragraph);
        };
        if tag != TagEnd::Link {
            return self.inline(span.end - length..span.end, Inline::Close(element));
        }

        let after_text = self.end.min(span.end);
        let bracket = self.text[after_text..span.end].find(']').unwrap_or(0);
        let target = after_text + bracket..self.with_empty_label(span).end;
        self.title(&target);
        self.inline(target, Inline::Close(element));
    }

    /// The element that an inline tag stands for, and the length of the spelling of its start.
    fn element(&self, tag: TagEnd, span: &Span) -> Option<(Element, usize)> {
        let (name, length) = match tag {
            TagEnd::Emphasis => ("em", 1),
            TagEnd::Strong => ("strong", 2),
            TagEnd::Strikethrough if self.text[span.clone()].starts_with("~~") => ("del", 2),
            TagEnd::Strikethrough => ("del", 1),
            TagEnd::Link => ("a", 1),
            _ => return None,
        };
        Some((Element { name: name.into(), is_markdown: true }, length))
    }

    fn image(&mut self, span: Span, description_end: Option<usize>) {
        let start = span.start + "![".len();
        if let Some(end) = description_end {
            (self.visit)(Step::Value(Part::ImageDescription, start..end));
        }

        self.title(&(description_end.unwrap_or(start)..span.end));
        self.inline(self.with_empty_label(span), Inline::Atom);
    }

    /// Finds the title in `](address "title")`, unless it may hold attributes.
    fn title(&mut self, target: &Span) {
        let Some(inside) = self.text[target.clone()].strip_suffix(')') else { return };
        let inside = inside.trim_end();

        for opening in [" \"", " '"] {
            if let Some(quoted) = inside.strip_suffix(&opening[1..])
                && let Some((_, title)) = quoted.split_once(opening)
                && !title.contains(['=', '<'])
            {
                let end = target.start + quoted.len();
                (self.visit)(Step::Value(Part::Tooltip, end - title.len()..end));
            }
        }
    }

    fn text(&mut self, span: Span) {
        if self.flavour == Flavour::PythonExtra && self.is_attribute_line(&span) {
            return;
        }

        // The backslash of an escape is not in the event's span.
        let is_escaped = span.start > self.end && self.text[..span.start].ends_with('\\');
        self.inline(span.start - usize::from(is_escaped)..span.end, Inline::Text);
    }

    fn inline(&mut self, span: Span, inline: Inline) {
        self.end = span.end;
        (self.visit)(Step::Inline(span, inline));
    }

    /// The parser's span for `[label][]` stops before the empty brackets.
    fn with_empty_label(&self, span: Span) -> Span {
        let has_empty_label =
            self.text[..span.end].ends_with(']') && self.text[span.end..].starts_with("[]");
        span.start..span.end + if has_empty_label { "[]".len() } else { 0 }
    }

    /// A line such as `{: .note }`, which belongs to the block and not to its text.
    fn is_attribute_line(&self, span: &Span) -> bool {
        let line = &self.text[span.clone()];
        self.text[..span.start].ends_with('\n') && line.starts_with('{') && line.ends_with('}')
    }
}

/// Takes the events of the element that has just started, and gives the end of its content.
fn skip_content<'a>(events: &mut impl Iterator<Item = (Event<'a>, Span)>) -> Option<usize> {
    let mut depth = 0_usize;
    let mut end = None;

    for (event, span) in events {
        match event {
            Event::End(_) if depth == 0 => break,
            Event::End(_) => depth -= 1,
            Event::Start(_) => depth += 1,
            _ => {}
        }
        end = end.max(Some(span.end));
    }
    end
}
