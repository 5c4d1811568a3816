//! CommonMark with the usual extensions, and where its blocks are.

use std::borrow::Cow;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::title_attributes;
use crate::html::marks;
use crate::syntax::{Host, Scan, Syntax};
use crate::text::Span;

pub const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

pub fn convert(source: &str) -> String {
    let mut html = String::with_capacity(source.len() + source.len() / 2);
    pulldown_cmark::html::push_html(
        &mut html,
        Parser::new_ext(source, OPTIONS).map(title_attributes::flag),
    );
    restore_tokens(title_attributes::apply(html))
}

/// A token in a link's address comes back percent-encoded.
pub fn restore_tokens(mut html: String) -> String {
    if html.contains("%EF%B7%93") {
        html = html.replace("%EF%B7%93", marks::TOKEN_START.encode_utf8(&mut [0; 4]));
        html = html.replace("%EF%B7%94", marks::TOKEN_END.encode_utf8(&mut [0; 4]));
    }
    html
}

/// A stretch of a document that a string cannot leave: a block's inline content, or raw HTML.
#[derive(Debug, Clone)]
pub struct Run {
    pub span: Span,
    pub host: Host,
    /// How many block quotes it stands in.
    quotes: usize,
}

fn is_inline(tag: &TagEnd) -> bool {
    use TagEnd::{Emphasis, Image, Link, Strikethrough, Strong, Subscript, Superscript};
    matches!(tag, Emphasis | Strong | Strikethrough | Superscript | Subscript | Link | Image)
}

/// The runs in the part `body` of `text`.
pub fn runs(text: &str, body: Span) -> Vec<Run> {
    let (mut runs, mut quotes, mut in_code, mut in_run) = (Vec::<Run>::new(), 0, false, false);
    for (event, span) in Parser::new_ext(&text[body.clone()], OPTIONS).into_offset_iter() {
        let span = body.start + span.start..body.start + span.end;
        let is_inline = match &event {
            Event::Start(tag) => is_inline(&tag.to_end()),
            Event::End(tag) => is_inline(tag),
            Event::Html(_) | Event::Rule | Event::TaskListMarker(_) => false,
            _ => !in_code,
        };
        match (event, runs.last_mut()) {
            (_, Some(run)) if is_inline && in_run => run.span.end = run.span.end.max(span.end),
            // The backslash of an escape is not in the event's span.
            _ if is_inline => {
                let start = span.start - usize::from(text[..span.start].ends_with('\\'));
                runs.push(Run { span: start..span.end, host: Host::Markdown, quotes });
            }
            (Event::Start(Tag::HtmlBlock), _) => runs.push(Run { span, host: Host::Html, quotes }),
            (Event::Start(Tag::BlockQuote(_)), _) => quotes += 1,
            (Event::End(TagEnd::BlockQuote(_)), _) => quotes -= 1,
            (Event::Start(Tag::CodeBlock(_)), _) => in_code = true,
            (Event::End(TagEnd::CodeBlock), _) => in_code = false,
            _ => {}
        }
        in_run = is_inline;
    }
    runs
}

/// Finds the strings in a document. The text that comes with them has spaces for the markers
/// of block quotes inside runs, so its spans are those of `text`.
pub fn scan<'a>(text: &'a str, body: Span, syntax: &Syntax) -> (Cow<'a, str>, Scan) {
    let (mut text, mut scan) = (Cow::Borrowed(text), Scan::default());
    if !text[body.clone()].contains(['<', syntax.open.chars().next().unwrap_or('<')]) {
        return (text, scan);
    }
    let mut runs = runs(&text, body.clone());
    runs.extend(link_definitions(&text, body));
    runs.sort_by_key(|run| run.span.start);
    for mut run in runs {
        run.span.end = end_with_closer(&text, &run, syntax).unwrap_or(run.span.end);
        if run.quotes > 0 {
            let blanked = blank_quote_markers(&text[run.span.clone()], run.quotes);
            text.to_mut().replace_range(run.span.clone(), &blanked);
        }
        scan.add(&text, run.span, syntax, run.host);
    }
    (text, scan)
}

/// They make no events, but their addresses and titles may hold strings.
fn link_definitions(text: &str, body: Span) -> Vec<Run> {
    let source = &text[body.clone()];
    if !source.contains("]:") {
        return Vec::new();
    }
    let run = |span: &Span| Run {
        span: body.start + span.start..body.start + span.end,
        host: Host::Markdown,
        quotes: 0,
    };
    let parser = Parser::new_ext(source, OPTIONS);
    parser.reference_definitions().iter().map(|(_, definition)| run(&definition.span)).collect()
}

/// Markdown takes a `>>` alone on its line for an empty quote. After an open string it is the closer.
fn end_with_closer(text: &str, run: &Run, syntax: &Syntax) -> Option<usize> {
    let mut lines = text[run.span.end..].split_inclusive('\n');
    let (rest, next) = (lines.next()?, lines.next()?);
    let is_closer = run.quotes == 0
        && syntax.close.starts_with('>')
        && rest.trim().is_empty()
        && next.trim() == syntax.close;
    let end = run.span.end + rest.len() + next.trim_end().len();
    let is_whole = |end| Scan::of(text, run.span.start..end, syntax, run.host).faults.is_empty();
    (is_closer && !is_whole(run.span.end) && is_whole(end)).then_some(end)
}

fn blank_quote_markers(run: &str, quotes: usize) -> String {
    let mut lines = run.split_inclusive('\n');
    let mut blanked = String::from(lines.next().unwrap_or(""));
    for line in lines {
        let margin = line.len() - line.trim_start_matches([' ', '\t', '>']).len();
        blanked.extend([&line[..margin].replacen('>', " ", quotes), &line[margin..]]);
    }
    blanked
}
