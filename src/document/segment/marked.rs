//! Finds the marked strings in a document's body.
//!
//! In Markdown a string cannot leave its block, and code holds none, so each block is scanned alone.

use std::borrow::Cow;

use super::foreign;
use super::markdown::{self, Step};
use super::masks::{Masks, View};
use crate::base::text::Span;
use crate::document::markdown::Flavour;
use crate::document::{Dialect, Document, Format};
use crate::strings::syntax::{Body, Host, Scan, Str, Syntax};

/// How far back a string's line is read for the link that it may be a part of.
const MAX_LOOK_BACK: usize = 2000;

pub struct MarkedStrings<'a> {
    /// The file's text, with spaces for the markers of block quotes inside blocks.
    pub text: Cow<'a, str>,
    pub scan: Scan,
}

/// A stretch that a string cannot leave: a block's inline content, or raw HTML.
struct Run {
    span: Span,
    host: Host,
    /// How many block quotes it stands in.
    quotes: usize,
}

pub fn marked_strings<'a>(document: &'a Document, dialect: Dialect<'_>) -> MarkedStrings<'a> {
    let text = document.file.text.as_str();
    let body = document.body.clone();

    // Python-Markdown's blocks are not CommonMark's.
    let knows_blocks = dialect.flavour != Flavour::PythonExtra && !dialect.syntax.everywhere;
    if document.format == Format::Markdown && knows_blocks {
        return scan_blocks(document, dialect);
    }
    let scan = Scan::of(text, body, dialect.syntax, document.format.host());
    MarkedStrings { text: text.into(), scan }
}

fn scan_blocks<'a>(document: &'a Document, dialect: Dialect<'_>) -> MarkedStrings<'a> {
    let text = document.file.text.as_str();
    let syntax = dialect.syntax;
    let mut marked = MarkedStrings { text: text.into(), scan: Scan::default() };

    // A string starts with the opener, and a short reference ends with these two.
    let body = &text[document.body.clone()];
    if !body.contains(&syntax.open) && !body.contains(")>") {
        return marked;
    }

    let view = if dialect.auto.is_on {
        let foreign = foreign::find(document, text);
        let masks = Masks::of_items(&[]).with_foreign(&foreign);
        View::new(text, document.body.clone(), &masks, &foreign.edits)
    } else {
        View::unchanged(text, document.body.clone())
    };

    for mut run in runs(&view) {
        run.span.end = end_with_closer(&marked.text, &run, syntax).unwrap_or(run.span.end);
        if run.quotes > 0 {
            let blanked = blank_quote_markers(&marked.text[run.span.clone()], run.quotes);
            marked.text.to_mut().replace_range(run.span.clone(), &blanked);
        }
        marked.scan.append(Scan::of(&marked.text, run.span, syntax, run.host));
    }
    marked
}

fn runs(view: &View<'_>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut quotes = 0;
    let mut is_in_run = false;

    markdown::walk(view, |step| match step {
        Step::Block(block) => {
            quotes = block.quotes;
            is_in_run = false;
        }
        Step::Inline(span, ..) | Step::InlineHtml(span) => match runs.last_mut() {
            Some(run) if is_in_run => run.span.end = run.span.end.max(span.end),
            _ => {
                runs.push(Run { span, host: Host::Markdown, quotes });
                is_in_run = true;
            }
        },
        Step::HtmlBlock(span) => runs.push(Run { span, host: Host::Html, quotes }),
        Step::LinkDefinition(span, _) => runs.push(Run { span, host: Host::Markdown, quotes: 0 }),
        Step::Value(..) | Step::Code(..) | Step::Footnote(_) => {}
    });
    runs.sort_by_key(|run| run.span.start);
    runs
}

/// Markdown takes a `>>` alone on its line for an empty quote. After an open string it is the closer.
fn end_with_closer(text: &str, run: &Run, syntax: &Syntax) -> Option<usize> {
    let mut lines = text[run.span.end..].split_inclusive('\n');
    let rest_of_line = lines.next()?;
    let next_line = lines.next()?;

    let is_closer = run.quotes == 0
        && syntax.close.starts_with('>')
        && rest_of_line.trim().is_empty()
        && next_line.trim() == syntax.close;
    if !is_closer || is_whole(text, run, run.span.end, syntax) {
        return None;
    }

    let end = run.span.end + rest_of_line.len() + next_line.trim_end().len();
    is_whole(text, run, end, syntax).then_some(end)
}

fn is_whole(text: &str, run: &Run, end: usize, syntax: &Syntax) -> bool {
    Scan::of(text, run.span.start..end, syntax, run.host).faults.is_empty()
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

/// Whether the content of a string in a Markdown file is Markdown. In a tag, a script or a link's
/// address it is not.
pub fn is_markdown_content(text: &str, string: &Str) -> bool {
    let start = text.floor_char_boundary(string.span.start.saturating_sub(MAX_LOOK_BACK));
    let before = &text[start..string.span.start];
    let word = before.rsplit(|c: char| c.is_whitespace() || c == ')').next().unwrap_or("");

    !string.in_markup && !word.contains("](") && !is_in_link_definition(before, text, string)
}

/// Whether a string is in the address or title of a `[label]: address "title"`.
fn is_in_link_definition(before: &str, text: &str, string: &Str) -> bool {
    let line = before.rsplit('\n').next().unwrap_or("").trim_start_matches([' ', '\t', '>']);
    let Some((label, rest)) = line.strip_prefix('[').and_then(|line| line.split_once("]:")) else {
        return false;
    };
    if label.starts_with('^') || label.contains(']') {
        return false;
    }

    match (rest.trim_start().split_once(char::is_whitespace), &string.body) {
        (Some((_, title)), _) => title.trim_start().starts_with(['"', '\'', '(']),
        (None, Body::Content(content)) => !text[content.clone()].contains(char::is_whitespace),
        (None, _) => false,
    }
}
