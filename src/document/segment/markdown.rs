//! The one walk over a Markdown body. It tells where blocks start, and the bytes of all in them.
//!
//! Every flavour is read as CommonMark. Where Python-Markdown disagrees, `mark` notices that the
//! output would change.

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Parser, Tag, TagEnd};

use super::masks::View;
use super::{Element, Frame, Inline, Part};
use crate::base::text::Span;
use crate::document::markdown::commonmark::OPTIONS;

/// Spans are in the file.
pub enum Step<'a, 'e> {
    /// A block starts or ends. What follows is in this one.
    Block(Block),
    HtmlBlock(Span),
    InlineHtml(Span),
    /// With the parser's events for it.
    Inline(Span, Inline, &'a [Event<'e>]),
    /// Prose inside an image's or a link's own syntax.
    Value(Part, Span),
    /// A block of fenced code: what follows its fence, and its lines without their margins.
    Code(&'a str, Vec<Span>),
    /// The label of a footnote that is being defined.
    Footnote(&'a str),
    /// `[label]: address`. These come last.
    LinkDefinition(Span, &'a str),
}

pub struct Block {
    pub part: Part,
    pub frame: Frame,
    /// How many block quotes it stands in.
    pub quotes: usize,
    /// All of the block that starts here. `None` where one ends.
    pub span: Option<Span>,
}

struct Walk<'a, Visit> {
    view: &'a View<'a>,
    visit: Visit,
    quotes: usize,
    /// A list item has just started, so a paragraph is that item's text.
    starts_item: bool,
    /// Where the last inline step ended.
    end: usize,
}

pub fn walk(view: &View<'_>, visit: impl FnMut(Step<'_, '_>)) {
    let mut walk = Walk { view, visit, quotes: 0, starts_item: false, end: 0 };
    let mut events = Parser::new_ext(&view.text, OPTIONS).into_offset_iter();
    while let Some((event, span)) = events.next() {
        walk.event(event, span, &mut events);
    }

    for (label, definition) in events.reference_definitions().iter() {
        (walk.visit)(Step::LinkDefinition(view.in_file(&definition.span), label));
    }
}

impl<Visit: FnMut(Step<'_, '_>)> Walk<'_, Visit> {
    fn event<'e>(
        &mut self,
        event: Event<'e>,
        span: Span,
        rest: &mut impl Iterator<Item = (Event<'e>, Span)>,
    ) {
        match &event {
            Event::Start(Tag::CodeBlock(kind)) => self.code_block(kind, span, content(rest)),
            Event::Start(Tag::HtmlBlock) => {
                self.block(Part::Text, Frame::Paragraph, None);
                (self.visit)(Step::HtmlBlock(self.view.in_file(&span)));
            }
            Event::Start(Tag::Image { link_type, .. }) => {
                let is_own_label = matches!(link_type, LinkType::Shortcut | LinkType::Collapsed);
                self.image(event, span, content(rest), is_own_label);
            }
            Event::Start(Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. }) => {
                self.inline(span, Inline::Code, &whole(event, content(rest), TagEnd::Link));
            }
            Event::Start(tag) => match self.element(tag.to_end(), &span) {
                Some((element, length)) => {
                    self.inline(span.start..span.start + length, Inline::Open(element), &[event]);
                }
                None => self.start_block(tag, span),
            },
            Event::End(tag) => self.end(*tag, span),
            Event::Rule => self.block(Part::Text, Frame::Paragraph, Some(span)),
            Event::Text(_) | Event::SoftBreak => self.text(span),
            Event::InlineHtml(_) => {
                self.end = span.end;
                (self.visit)(Step::InlineHtml(self.view.in_file(&span)));
            }
            Event::Html(_) | Event::TaskListMarker(_) => {}
            Event::HardBreak => self.inline(span, Inline::Atom, &[event]),
            _ => self.inline(span, Inline::Code, &[event]),
        }
    }

    fn code_block(&mut self, kind: &CodeBlockKind<'_>, span: Span, lines: Vec<(Event<'_>, Span)>) {
        self.block(Part::Text, Frame::Paragraph, Some(span));
        if let CodeBlockKind::Fenced(info) = kind {
            let lines = lines.iter().flat_map(|(_, span)| each_line(&self.view.text, span));
            let lines = lines.map(|line| self.view.in_file(&line));
            (self.visit)(Step::Code(info, lines.collect()));
        }
    }

    fn start_block(&mut self, tag: &Tag<'_>, span: Span) {
        self.quotes += usize::from(matches!(tag, Tag::BlockQuote(_)));
        if let Tag::FootnoteDefinition(label) = tag {
            (self.visit)(Step::Footnote(label));
        }

        let (part, frame) = match tag {
            Tag::Heading { .. } => (Part::Heading, Frame::Heading),
            Tag::TableCell => (Part::TableCell, Frame::Cell),
            Tag::Paragraph if !self.starts_item => (Part::Paragraph, Frame::Paragraph),
            Tag::Paragraph
            | Tag::Item
            | Tag::DefinitionListTitle
            | Tag::DefinitionListDefinition => (Part::ListItem, Frame::Paragraph),
            _ => (Part::Text, Frame::Paragraph),
        };
        self.block(part, frame, Some(span));
    }

    fn block(&mut self, part: Part, frame: Frame, span: Option<Span>) {
        self.starts_item = part == Part::ListItem;
        let span = span.map(|span| self.view.in_file(&span));
        (self.visit)(Step::Block(Block { part, frame, quotes: self.quotes, span }));
    }

    fn end(&mut self, tag: TagEnd, span: Span) {
        let Some((element, length)) = self.element(tag, &span) else {
            self.quotes -= usize::from(matches!(tag, TagEnd::BlockQuote(_)));
            return self.block(Part::Text, Frame::Paragraph, None);
        };
        if tag != TagEnd::Link {
            return self.inline(span.end - length..span.end, Inline::Close(element), &[]);
        }

        let after_text = self.end.min(span.end);
        let bracket = self.view.text[after_text..span.end].find(']').unwrap_or(0);
        let target = after_text + bracket..self.with_empty_label(span).end;
        self.title(&target);
        self.inline(target, Inline::Close(element), &[]);
    }

    /// The element that an inline tag stands for, and the length of the spelling of its start.
    fn element(&self, tag: TagEnd, span: &Span) -> Option<(Element, usize)> {
        let (name, length) = match tag {
            TagEnd::Emphasis => ("em", 1),
            TagEnd::Strong => ("strong", 2),
            TagEnd::Strikethrough if self.view.text[span.clone()].starts_with("~~") => ("del", 2),
            TagEnd::Strikethrough => ("del", 1),
            TagEnd::Link => ("a", 1),
            _ => return None,
        };
        Some((Element { name: name.into(), is_markdown: true }, length))
    }

    /// A description that is also the label of the image's definition must stay as it is.
    fn image<'e>(
        &mut self,
        start: Event<'e>,
        span: Span,
        description: Vec<(Event<'e>, Span)>,
        is_own_label: bool,
    ) {
        let after_opener = span.start + "![".len();
        let end = description.iter().map(|(_, span)| span.end).max().unwrap_or(after_opener);
        if !is_own_label {
            self.value(Part::ImageDescription, after_opener..end);
        }

        self.title(&(end..span.end));
        let events = whole(start, description, TagEnd::Image);
        self.inline(self.with_empty_label(span), Inline::Atom, &events);
    }

    /// Finds the title in `](address "title")`, unless it may hold attributes.
    fn title(&mut self, target: &Span) {
        let Some(inside) = self.view.text[target.clone()].strip_suffix(')') else { return };
        let inside = inside.trim_end();

        for quote in ['"', '\''] {
            let Some(quoted) = inside.strip_suffix(quote) else { continue };
            let mut openers = quoted.match_indices(quote).map(|(at, _)| at);
            let opener = openers.find(|&at| quoted[..at].ends_with(char::is_whitespace));
            if let Some(at) = opener.filter(|&at| !quoted[at..].contains(['=', '<'])) {
                self.value(Part::Tooltip, target.start + at + 1..target.start + quoted.len());
            }
        }
    }

    fn value(&mut self, part: Part, span: Span) {
        (self.visit)(Step::Value(part, self.view.in_file(&span)));
    }

    fn text(&mut self, span: Span) {
        // The backslash of an escape is not in the event's span.
        let is_escaped = span.start > self.end && self.view.text[..span.start].ends_with('\\');
        self.inline(span.start - usize::from(is_escaped)..span.end, Inline::Text, &[]);
    }

    fn inline(&mut self, span: Span, inline: Inline, events: &[Event<'_>]) {
        self.end = span.end;
        (self.visit)(Step::Inline(self.view.in_file(&span), inline, events));
    }

    /// The parser's span for `[label][]` stops before the empty brackets.
    fn with_empty_label(&self, span: Span) -> Span {
        let (before, after) = self.view.text.split_at(span.end);
        let has_empty_label = before.ends_with(']') && after.starts_with("[]");
        span.start..span.end + if has_empty_label { "[]".len() } else { 0 }
    }
}

/// The parser gives lines that have no margin as one text.
fn each_line(text: &str, span: &Span) -> impl Iterator<Item = Span> {
    text[span.clone()].split_inclusive('\n').scan(span.start, |at, line| {
        *at += line.len();
        Some(*at - line.len()..*at)
    })
}

/// Takes the events of the element that has just started, and gives those inside it.
fn content<'a>(events: &mut impl Iterator<Item = (Event<'a>, Span)>) -> Vec<(Event<'a>, Span)> {
    let mut depth = 0_usize;
    let mut inside = Vec::new();

    for (event, span) in events {
        match event {
            Event::End(_) if depth == 0 => break,
            Event::End(_) => depth -= 1,
            Event::Start(_) => depth += 1,
            _ => {}
        }
        inside.push((event, span));
    }
    inside
}

fn whole<'a>(start: Event<'a>, inside: Vec<(Event<'a>, Span)>, end: TagEnd) -> Vec<Event<'a>> {
    let inside = inside.into_iter().map(|(event, _)| event);
    std::iter::once(start).chain(inside).chain([Event::End(end)]).collect()
}
