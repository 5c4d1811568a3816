//! Finds the conflict markers of an unfinished merge. An edit would hide them from git and from people.

use std::sync::{Arc, LazyLock};

use pulldown_cmark::{Event, Parser, Tag};
use regex::Regex;

use super::{Kind, Target};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};
use crate::document::Format;

/// An attribute can make git's markers longer than seven characters.
static CONFLICT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^<{7,}(?: .*)?\n(?s:.*?)^={7,}\n(?s:.*?)^>{7,}(?: .*)?$")
        .expect("the pattern is valid")
});

impl Target {
    /// Fails if the file holds a conflict. One that a Markdown page shows as code is none.
    pub fn check_merged(&self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        let mut conflicts = CONFLICT.find_iter(&file.text).map(|found| found.range()).peekable();
        if conflicts.peek().is_none() {
            return Ok(());
        }

        let is_markdown =
            matches!(self.kind, Kind::Page(Format::Markdown) | Kind::Include(Format::Markdown));
        let samples = if is_markdown { code_blocks(&file.text) } else { Vec::new() };
        let Some(conflict) = conflicts.find(|conflict| !is_within(conflict, &samples)) else {
            return Ok(());
        };

        let line = file.line_span(file.position(conflict.start).line);
        let message = "this file has a merge conflict, and is left alone";
        let fault = Diagnostic::new(Rule::MergeConflict, message).at(file, line);
        Err(fault.hint("resolve the conflict first"))
    }
}

fn code_blocks(markdown: &str) -> Vec<Span> {
    let events = Parser::new(markdown).into_offset_iter();
    let blocks = events.filter(|(event, _)| matches!(event, Event::Start(Tag::CodeBlock(_))));
    blocks.map(|(_, span)| span).collect()
}

/// `blocks` are in order.
fn is_within(span: &Span, blocks: &[Span]) -> bool {
    let before = &blocks[..blocks.partition_point(|block| block.start <= span.start)];
    before.last().is_some_and(|block| span.end <= block.end)
}
