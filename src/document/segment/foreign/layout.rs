//! Makes Markdown see the blocks that a generator sees around its tags.

use super::reader::{line_end, margin, starts_with_blank_line};
use super::{Foreign, Kind, Tag};
use crate::base::text::Span;

/// Markdown reads a line that starts with this as a block of HTML, which ends with that line.
const OWN_BLOCK: &str = "<?x?>";
/// Markdown reads this as an inline tag, whichever element it stands for.
const INLINE_TAG: &str = "<x>";

/// Makes a block of each line that holds nothing but tags.
pub fn lift_lines(foreign: &mut Foreign, text: &str) {
    let mut outer: Vec<&Tag> = foreign.tags.iter().collect();
    outer.dedup_by(|inner, outer| inner.span.start < outer.span.end);

    let mut last_end = 0;
    for group in outer.chunk_by(|a, b| is_spaces(&text[a.span.end..b.span.start])) {
        let span = group[0].span.start..group[group.len() - 1].span.end;
        if is_block(group, text, &span, last_end) {
            foreign.edits.push((span.start..span.start, OWN_BLOCK));
        }
        last_end = span.end;
    }

    let html = outer.iter().filter(|tag| tag.kind == Kind::Html);
    foreign.edits.extend(html.map(|tag| (tag.span.clone(), INLINE_TAG)));
}

fn is_spaces(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t'))
}

/// `last_end` is where the tags before `group` end.
fn is_block(group: &[&Tag], text: &str, span: &Span, last_end: usize) -> bool {
    let after = text[span.end..].trim_start_matches([' ', '\t']);
    if !after.is_empty() && !after.starts_with('\n') {
        return false;
    }
    let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    if line_start + margin(&text[line_start..]).len() != span.start {
        return false;
    }

    if group.iter().all(|tag| tag.kind == Kind::Formula) {
        return false;
    }

    // Wrapping may have left a tag alone on a line in the middle of its sentence.
    let above = text[last_end.min(line_start)..line_start].lines().next_back().unwrap_or("");
    let has_prose_above = above.contains(char::is_alphabetic);
    let has_line_below = after.len() > 1 && !starts_with_blank_line(&after[1..]);
    !(has_prose_above && has_line_below && group.iter().all(|tag| tag.kind == Kind::Fixed))
}

/// A tag whose body may be indented.
struct Container {
    /// The indentation of the tag's own line.
    indent: usize,
    /// How much less the body's lines are indented for Markdown. `None` before the first.
    strip: Option<usize>,
}

/// Takes the indentation off the bodies of components and admonitions, or it would make them code.
pub fn outdent(foreign: &mut Foreign, text: &str, fences: &[Span]) {
    let mut openers = foreign.tags.iter().filter(|tag| tag.indents_body).peekable();
    let Some(first) = openers.peek() else { return };
    let mut fences = fences.iter().peekable();
    let mut open: Vec<Container> = Vec::new();

    let mut at = text[..first.span.start].rfind('\n').map_or(0, |at| at + 1);
    while at < text.len() {
        let mut end = line_end(text, at);
        let line = &text[at..end];
        let indent = line.len() - line.trim_start_matches([' ', '\t']).len();

        while fences.next_if(|fence| fence.end < at).is_some() {}
        let is_code = fences.peek().is_some_and(|fence| fence.start < at);
        if !is_code && indent < line.len() {
            enter_line(&mut open, indent);
        }
        if let Some(strip) = open.last().and_then(|container| container.strip) {
            foreign.edits.push((at..at + strip.min(indent), ""));
        }

        let mut opens = false;
        while let Some(tag) = openers.next_if(|tag| tag.span.start <= end) {
            opens = true;
            if tag.span.end > end {
                end = line_end(text, tag.span.end);
            }
        }
        if opens {
            open.push(Container { indent: margin(line).len(), strip: None });
        }
        at = end + 1;
    }
}

fn enter_line(open: &mut Vec<Container>, indent: usize) {
    while open.pop_if(|container| indent <= container.indent).is_some() {}

    let outer_strip = open.iter().rev().nth(1).and_then(|outer| outer.strip).unwrap_or(0);
    if let Some(container) = open.last_mut() {
        container.strip.get_or_insert(outer_strip + indent - container.indent);
    }
}
