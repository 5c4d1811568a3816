//! Finds the prose in the comments of fenced code.
//!
//! ```text
//! // Read the `name`        one segment of two lines, with the second marker inside its span
//! // from the user.
//! let name = ask(); // Waits.    another
//! ```

mod grammar;
mod layout;
mod lines;
mod sieve;

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use self::grammar::Reader;
pub use self::layout::Layout;
use self::layout::Wrap;
use self::lines::Line;
use super::prose::{Finder, Input};
use super::{Inline, Part, Piece, Place, Segment};
use crate::base::text::Span;
use crate::strings::html::escape_text;

/// Text this far from its marker is a sample of code, or a part of a drawing.
const CODE_INDENT: usize = 5;

/// The lines of one string.
struct Paragraph {
    lines: Vec<Line>,
    /// It follows a bullet or a tag, so its later lines may be indented.
    is_item: bool,
}

impl Finder<'_> {
    /// `parts` are the lines of a block of code, and `info` follows its fence.
    pub fn code_comments(&mut self, info: &str, parts: &[Span]) -> Vec<Segment> {
        if !self.input.takes_code_comments || self.skipped.is_some() {
            return Vec::new();
        }

        let mut found = find(self.input, info, parts).unwrap_or_default();
        if let Some((first, others)) = found.split_first_mut() {
            first.directives = std::mem::take(&mut self.directives);
            for other in others {
                other.directives.comment.clone_from(&first.directives.comment);
            }
        }
        found
    }
}

fn find(input: Input<'_>, info: &str, parts: &[Span]) -> Option<Vec<Segment>> {
    let file = input.typed;
    let code = lines::code_lines(file, parts);
    if !code.iter().any(|line| lines::may_have_comment(&file[line.clone()])) {
        return None;
    }

    let reader = Reader::new(info)?;
    let language = reader.language;
    let mut lines = lines::comment_lines(file, &code, reader);
    lines.retain(|line| {
        let is_masked = input.text.get(line.code.clone()) != file.get(line.code.clone());
        !is_masked && !is_hidden(&file[line.code.clone()], language, info)
    });

    let paragraphs = paragraphs(file, prose_lines(file, lines));
    Some(paragraphs.iter().filter_map(|it| segment(input, &it.lines, language)).collect())
}

/// mdBook does not show these lines.
fn is_hidden(line: &str, language: &str, info: &str) -> bool {
    let own = info.split([',', ' ']).find_map(|word| word.strip_prefix("hidelines="));
    let prefix = own.or((language == "Rust").then_some("# "));
    prefix.is_some_and(|prefix| line.trim_start().starts_with(prefix))
}

/// Leaves out licences, and the samples of code in documentation.
fn prose_lines(file: &str, lines: Vec<Line>) -> Vec<Line> {
    let mut keeps = Vec::with_capacity(lines.len());
    for comment in lines.chunk_by(is_same_comment) {
        let is_licence = comment.iter().any(|line| sieve::is_licence(&file[line.text.clone()]));
        let mut is_fenced = false;
        let mut is_example = false;

        for line in comment {
            let text = &file[line.text.clone()];
            let is_fence = text.starts_with("```") || text.starts_with("~~~");
            is_fenced ^= is_fence;
            if text.starts_with('@') {
                is_example = text.starts_with("@example") || text.starts_with("@code");
            }
            keeps.push(!(is_licence || is_fence || is_fenced || is_example));
        }
    }
    lines.into_iter().zip(keeps).filter_map(|(line, keeps)| keeps.then_some(line)).collect()
}

fn is_same_comment(line: &Line, next: &Line) -> bool {
    let are_line_comments = line.block.is_none() && next.block.is_none();
    next.continues
        || are_line_comments && line.is_alone && next.is_alone && line.number + 1 == next.number
}

fn paragraphs(file: &str, lines: Vec<Line>) -> Vec<Paragraph> {
    let mut paragraphs: Vec<Paragraph> = Vec::new();
    for mut line in lines {
        let gap = &file[line.comment.start..line.text.start];
        let is_indented = gap.len() - gap.trim_end().len() >= CODE_INDENT;

        let lead = sieve::lead(&file[line.text.clone()]);
        line.text.start += lead;
        let text = sieve::without_rule(&file[line.text.clone()]);
        line.text.end = line.text.start + text.len();
        if !sieve::is_prose_line(text) {
            continue;
        }

        match paragraphs.last_mut() {
            Some(last) if lead == 0 && last.goes_on_with(file, &line) => last.lines.push(line),
            _ if is_indented && lead == 0 => {}
            _ => paragraphs.push(Paragraph { lines: vec![line], is_item: lead > 0 }),
        }
    }
    paragraphs
}

impl Paragraph {
    fn goes_on_with(&self, file: &str, next: &Line) -> bool {
        let Some(last) = self.lines.last() else { return false };
        let is_whole = file[last.text.end..last.code.end].trim().is_empty();
        if !is_same_comment(last, next) || last.number + 1 != next.number || !is_whole {
            return false;
        }

        let (own, others) = (prefix(file, last), prefix(file, next));
        match (self.lines.len(), self.is_item) {
            (1, true) => own.starts_with(others.trim_end()) && others.len() > marker_end(own),
            (1, false) if next.continues && !last.continues => true,
            _ => own == others,
        }
    }
}

/// All of a line of code that comes before the comment's text.
fn prefix<'a>(file: &'a str, line: &Line) -> &'a str {
    &file[line.code.start..line.text.start]
}

/// Where the text of a line with this prefix would start, if it had no bullet.
fn marker_end(prefix: &str) -> usize {
    let marker = prefix.trim_start();
    prefix.len() - marker.len() + marker.find(' ').map_or(marker.len(), |at| at + 1)
}

fn segment(input: Input<'_>, lines: &[Line], language: &'static str) -> Option<Segment> {
    let file = input.typed;
    let span = lines.first()?.text.start..lines.last()?.text.end;
    let pieces = input.fixed_words.split(&pieces(file, lines), file);

    let mut texts = pieces.iter().filter(|piece| piece.kind == Inline::Text);
    let has_prose = texts.any(|piece| file[piece.span.clone()].contains(char::is_alphabetic));
    if !has_prose || sieve::is_name(&file[span.clone()]) {
        return None;
    }

    let place = Place::Comment(Arc::new(layout(file, lines, language)?));
    Some(Segment::prose(span, Part::CodeComment, place, pieces))
}

/// Code in backticks is fixed. If it goes on in the next line, each half is.
fn pieces(file: &str, lines: &[Line]) -> Vec<Piece> {
    let ticks: Vec<Span> = lines.iter().flat_map(|line| backticks(file, &line.text)).collect();
    let mut code = ticks.chunks_exact(2).map(|pair| pair[0].start..pair[1].end).peekable();

    let mut pieces = Vec::new();
    for Line { text, .. } in lines {
        let mut at = text.start;
        while let Some(span) = code.peek().filter(|span| span.start < text.end) {
            let fixed = span.start.max(at)..span.end.min(text.end);
            pieces.push(Piece::new(at..fixed.start, Inline::Text));
            at = fixed.end;
            pieces.push(Piece::new(fixed, Inline::Fixed));

            if code.next_if(|span| span.end <= text.end).is_none() {
                break;
            }
        }
        pieces.push(Piece::new(at..text.end, Inline::Text));
    }
    pieces
}

/// The runs of backticks in `span`.
fn backticks(file: &str, span: &Span) -> Vec<Span> {
    let mut runs: Vec<Span> = Vec::new();
    for at in file[span.clone()].match_indices('`').map(|(at, _)| span.start + at) {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

fn layout(file: &str, lines: &[Line], language: &'static str) -> Option<Layout> {
    let (first, last) = (lines.first()?, lines.last()?);
    let mut shown = String::new();
    for line in lines {
        let start = line.code.start.max(first.text.start);
        shown.extend([&file[start..line.code.end.min(last.text.end)], "\n"]);
    }
    shown.pop();

    let width = lines.iter().map(|line| file[line.text.clone()].width()).max()?;
    let wrap = lines.get(1).map(|second| Wrap {
        margin: file[first.code.end..second.code.start].into(),
        prefix: spaced(prefix(file, second)),
        width,
    });

    let before = prefix(file, first);
    let after = &file[last.text.end..last.code.end];
    let touches = (before.ends_with(is_visible), after.starts_with(is_visible));
    let starts_line = before.trim().is_empty();
    Some(Layout { shown, wrap, block: first.block, language, starts_line, touches })
}

fn is_visible(c: char) -> bool {
    !c.is_whitespace()
}

/// A space keeps a translation from making another marker of this one.
fn spaced(prefix: &str) -> String {
    [prefix, if prefix.ends_with(is_visible) { " " } else { "" }].concat()
}

/// A comment's text as a string's source. Entities and backslashes in it mean nothing.
pub fn html(segment: &Segment, file: &str) -> String {
    let mut html = String::new();
    let mut end = segment.span.start;
    for piece in &segment.pieces {
        if piece.span.start > end {
            html.push(' ');
        }
        end = piece.span.end;

        let is_fix = piece.kind.is_fix();
        html.push_str(if is_fix { "<fix>" } else { "" });
        escape_text(&mut html, &file[piece.span.clone()]);
        html.push_str(if is_fix { "</fix>" } else { "" });
    }
    html
}
