//! Feeds a Markdown body to the finder.
//!
//! Both flavours are read as CommonMark. Where they disagree, the comparison of outputs decides.

use pulldown_cmark::{Event, LinkType, Parser, Tag, TagEnd};

use super::finder::{Finder, Inline};
use crate::edit::naming::Part;
use crate::render::markdown::commonmark::OPTIONS;
use crate::site::config::Markdown;
use crate::text::Span;

pub fn read(finder: &mut Finder<'_>, body: Span, flavour: Markdown) {
    let text = finder.text;
    let events = Parser::new_ext(&text[body.clone()], OPTIONS).into_offset_iter();
    let mut events =
        events.map(|(event, span)| (event, body.start + span.start..body.start + span.end));
    while let Some((event, mut span)) = events.next() {
        match event {
            Event::Start(Tag::CodeBlock(_)) => {
                finder.start_block(Part::Text);
                content_end(&mut events);
            }
            Event::Start(Tag::HtmlBlock) => {
                finder.start_block(Part::Text);
                finder.html(span);
            }
            Event::Start(Tag::Image { .. }) => {
                if let Some(end) = content_end(&mut events) {
                    finder.value(Part::ImageDescription, span.start + "![".len()..end, false);
                }
                finder.push(with_empty_label(text, span), Inline::Atom);
            }
            Event::Start(Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. }) => {
                content_end(&mut events);
                finder.push(span, Inline::Atom);
            }
            Event::Start(Tag::Emphasis | Tag::Strong | Tag::Strikethrough | Tag::Link { .. }) => {
                finder.push(span, Inline::Open(String::new()));
            }
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough) => {
                finder.push(span, Inline::Close(String::new()));
            }
            Event::End(TagEnd::Link) => {
                finder.push(with_empty_label(text, span), Inline::Close(String::new()));
            }
            Event::Start(tag) => finder.start_block(match tag {
                Tag::Heading { .. } => Part::Heading,
                Tag::Paragraph if finder.part != Part::ListItem => Part::Paragraph,
                Tag::Paragraph
                | Tag::Item
                | Tag::DefinitionListTitle
                | Tag::DefinitionListDefinition => Part::ListItem,
                Tag::TableCell => Part::TableCell,
                _ => Part::Text,
            }),
            Event::End(_) | Event::Rule => finder.start_block(Part::Text),
            Event::Text(_) if flavour == Markdown::PythonExtra && is_attributes(text, &span) => {}
            Event::Text(_) | Event::SoftBreak => {
                // The backslash of an escape is not in the event's span.
                span.start -= usize::from(text[..span.start].ends_with('\\'));
                finder.push(span, Inline::Text);
            }
            Event::InlineHtml(_) => finder.html(span),
            Event::Html(_) | Event::TaskListMarker(_) => {}
            _ => finder.push(span, Inline::Atom),
        }
    }
}

/// Takes the events of the element that has just started, and gives the end of its content.
fn content_end<'a>(events: &mut impl Iterator<Item = (Event<'a>, Span)>) -> Option<usize> {
    let (mut depth, mut end) = (0_usize, None);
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

/// The parser's span for `[label][]` stops before the empty brackets.
fn with_empty_label(text: &str, span: Span) -> Span {
    span.start..span.end + if text[span.end..].starts_with("[]") { "[]".len() } else { 0 }
}

/// A line such as `{: .note }`, which belongs to the block and not to its text.
fn is_attributes(text: &str, span: &Span) -> bool {
    let line = &text[span.clone()];
    text[..span.start].ends_with('\n') && line.starts_with('{') && line.ends_with('}')
}
