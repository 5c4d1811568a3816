//! Converts the Markdown of eyeo sites: Python-Markdown 3.4 with its Extra extensions.
//!
//! pulldown-cmark does the parsing. The passes before it rewrite the source into CommonMark that
//! means what Python-Markdown would read, and set aside in a [`Stash`] what CommonMark cannot say.
//! The writer puts that back while it turns the events into HTML.
//!
//! ```text
//! source            #Hi <b>you</b>
//! fences, raw_html  (no block to set aside)
//! outline           "# " and the text "Hi <b>you</b>"
//! inline            # Hi ⟦0⟧you⟦1⟧          with <b> and </b> in the stash
//! writer            <h1>Hi <b>you</b></h1>
//! ```

mod abbreviations;
mod attributes;
mod fences;
mod footnotes;
mod inline;
mod lines;
mod links;
mod lists;
mod outline;
mod raw_html;
mod stash;
mod tables;
mod tags;
#[cfg(test)]
mod tests;
mod writer;

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

pub use abbreviations::apply_abbreviations;
use outline::{Outline, Segment, Wrap};
use stash::Stash;

use crate::base::marks::{GLUE, PROSE_END, PROSE_START, STASH_END, STASH_START};

/// Markup nested deeper than this is flattened, which keeps time and stack use bounded.
const MAX_DEPTH: usize = 32;
const TAB_WIDTH: usize = 4;

/// A converted document, before its strings are translated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Converted {
    /// Holds [`PROSE_START`] and [`PROSE_END`] only if there are abbreviations.
    pub html: String,
    /// Terms and their titles as plain text, in the order of their last definitions.
    pub abbreviations: Vec<(String, String)>,
}

/// Converts a page or an include.
pub fn convert(source: &str) -> Converted {
    let mut stash = Stash::default();
    let source = fences::lift(&normalize(source), &mut stash);
    let source = raw_html::lift(&source, &mut stash);

    let mut outline = Outline::new(stash);
    outline.flow(&source.split('\n').collect::<Vec<_>>(), Wrap::Paragraph);
    outline.place_footnotes();
    finish(outline)
}

/// Converts the content of a string, which has inline markup only.
pub fn convert_inline(content: &str) -> String {
    if !content.contains(may_be_markup) {
        return content.trim().to_owned();
    }

    let mut outline = Outline::new(Stash::default());
    for paragraph in normalize(content).split("\n\n").map(str::trim).filter(|text| !text.is_empty())
    {
        outline.paragraph(paragraph, Wrap::Bare);
    }
    finish(outline).html
}

fn may_be_markup(c: char) -> bool {
    "\\`*_[<>&".contains(c) || c.is_control() || is_reserved(c)
}

fn finish(outline: Outline) -> Converted {
    let Outline { segments, mut stash, references, footnotes, abbreviations, .. } = outline;
    let mut commonmark = String::new();
    for segment in &segments {
        match segment {
            Segment::Markup(markup) => commonmark.push_str(markup),
            Segment::Text(text) => {
                inline::rewrite(text, &references, &footnotes, &mut stash, &mut commonmark)
            }
        }
    }

    let abbreviations =
        abbreviations::last_definitions(&abbreviations).into_iter().cloned().collect::<Vec<_>>();
    let html = writer::write(&commonmark, &stash, &footnotes, !abbreviations.is_empty());
    Converted { html: restore_includes(html.trim()).into_owned(), abbreviations }
}

/// Includes are resolved even where Markdown has escaped them, as in code.
fn restore_includes(html: &str) -> Cow<'_, str> {
    static INCLUDE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"(?:<|&lt;)\?\s*include\s+([^\s<>"]+?)\s*\?(?:>|&gt;)"#));
    INCLUDE.replace_all(html, "<? include $1 ?>")
}

/// The characters that the passes use as marks.
fn is_reserved(c: char) -> bool {
    matches!(c, GLUE | STASH_START | STASH_END | PROSE_START | PROSE_END)
}

/// Gives text with LF line ends, no tabs, no marks, and nothing on its blank lines.
fn normalize(source: &str) -> String {
    let mut out = String::with_capacity(source.len() + 2);
    for line in source.lines().flat_map(|line| line.split('\r')) {
        if line.contains(|c| c != ' ' && c != '\t') {
            let mut column = 0;
            for c in line.chars().filter(|&c| !is_reserved(c)) {
                let width = if c == '\t' { TAB_WIDTH - column % TAB_WIDTH } else { 1 };
                out.extend(std::iter::repeat_n(if c == '\t' { ' ' } else { c }, width));
                column += width;
            }
        }
        out.push('\n');
    }
    out.push('\n');
    out
}

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is a valid constant")
}
