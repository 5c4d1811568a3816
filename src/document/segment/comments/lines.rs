//! Takes the markers off each line of each comment in a block of code.

use super::grammar::{Reader, Stretch};
use crate::base::text::Span;

/// What opens and closes a comment that may have several lines.
pub type Delimiters = (&'static str, &'static str);

/// A comment of any other form is left alone, because it is not known what would end it.
const LINE_MARKERS: [&str; 5] = ["//", "#", "--", ";", "%"];
const BLOCKS: [Delimiters; 8] = [
    ("/*", "*/"),
    ("<!--", "-->"),
    ("{-", "-}"),
    ("(*", "*)"),
    ("--[[", "]]"),
    ("#=", "=#"),
    ("#|", "|#"),
    ("<#", "#>"),
];

/// One line of a comment. Spans are in the file.
pub struct Line {
    /// Its position in the block of code.
    pub number: usize,
    /// The whole line of code, without Markdown's margin.
    pub code: Span,
    /// From the comment's marker to its closer, without that.
    pub comment: Span,
    /// What it says.
    pub text: Span,
    pub block: Option<Delimiters>,
    /// It is in a block comment that an earlier line opened.
    pub continues: bool,
    /// No code shares the line.
    pub is_alone: bool,
}

/// The lines of a block without their line breaks. The parser may give one line in several parts.
pub fn code_lines(file: &str, parts: &[Span]) -> Vec<Span> {
    let mut lines = Vec::with_capacity(parts.len());
    let mut next = 0;
    for part in parts {
        if part.is_empty() || part.start < next {
            continue;
        }
        let line = file[part.start..].split('\n').next().unwrap_or("");
        next = part.start + line.len() + 1;
        lines.push(part.start..part.start + line.trim_end_matches('\r').len());
    }
    lines
}

pub fn may_have_comment(line: &str) -> bool {
    // Most semicolons end a statement.
    let line = line.trim_end().trim_end_matches(';');
    LINE_MARKERS.iter().any(|marker| line.contains(marker))
        || BLOCKS.iter().any(|(opener, _)| line.contains(opener))
}

pub fn comment_lines(file: &str, code: &[Span], mut reader: Reader) -> Vec<Line> {
    let last = code.iter().rposition(|line| may_have_comment(&file[line.clone()]));
    let mut lines = Vec::new();
    let mut open = None;

    for (number, span) in code.iter().enumerate() {
        if open.is_none() && Some(number) > last {
            break;
        }
        let Some(stretches) = reader.line(&file[span.clone()]) else { break };

        for stretch in stretches {
            let Some(line) = read(file, number, span, &stretch, &mut open) else { continue };
            let text = &file[line.text.clone()];
            // Languages differ in whether comments nest, so what follows is in doubt.
            if line.block.is_some_and(|it| text.contains(it.0) || text.contains(it.1)) {
                return lines;
            }
            lines.push(line);
        }
    }
    lines
}

/// `open` is the block comment that has not been closed yet.
fn read(
    file: &str,
    number: usize,
    code: &Span,
    stretch: &Stretch,
    open: &mut Option<Delimiters>,
) -> Option<Line> {
    let found = file.get(code.start + stretch.span.start..code.start + stretch.span.end)?;
    let start = code.start + stretch.span.end - found.trim_start().len();
    let mut typed = found.trim();
    let before = file[code.start..start].trim();
    let after = file[start + typed.len()..code.end].trim();

    let continues = open.is_some();
    let opened = BLOCKS.into_iter().find(|(opener, _)| typed.starts_with(opener));
    let block = open.or(opened.filter(|_| !stretch.is_line_comment));

    let text = if let Some((opener, closer)) = block {
        let marker = if continues { 0 } else { opener.len() };
        let inside = typed[marker..].strip_suffix(closer);
        *open = block.filter(|_| inside.is_none());
        typed = &typed[..inside.map_or(typed.len(), |inside| marker + inside.len())];
        typed[marker..].trim_start_matches(['*', '!', '|'])
    } else {
        let marker = LINE_MARKERS.into_iter().find(|marker| typed.starts_with(marker))?;
        if !stretch.is_line_comment || !after.is_empty() {
            return None;
        }
        let text = typed.trim_start_matches(|c| marker.contains(c));
        let after_doc_marker = text.strip_prefix(['!', '\'']).or(text.strip_prefix(" |"));
        after_doc_marker.filter(|it| it.is_empty() || it.starts_with(' ')).unwrap_or(text)
    };

    let end = start + typed.len();
    let text = text.trim_start();
    Some(Line {
        number,
        code: code.clone(),
        comment: start..end,
        text: end - text.len()..end - text.len() + text.trim_end().len(),
        block,
        continues,
        // JSX has braces around a comment.
        is_alone: before.is_empty() && after.is_empty() || block.is_some() && before == "{",
    })
}
