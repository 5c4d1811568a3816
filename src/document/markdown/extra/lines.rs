//! Tells which block a single line can start, by Python-Markdown's rules.

use super::TAB_WIDTH;

pub fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

pub fn is_indented(line: &str) -> bool {
    line.starts_with("    ")
}

/// Removes one level of indentation if the line has it.
pub fn dedent(line: &str) -> &str {
    line.strip_prefix("    ").unwrap_or(line)
}

/// The line without its margin, unless that is wide enough to be indentation.
fn unindented(line: &str) -> Option<&str> {
    (indent(line) < TAB_WIDTH).then(|| line.trim_start_matches(' '))
}

/// The level and text of a heading, which needs no space after its hashes.
pub fn heading(line: &str) -> Option<(usize, &str)> {
    let level = line.bytes().take(6).take_while(|&byte| byte == b'#').count();
    if level == 0 {
        return None;
    }
    let rest = &line[level..];
    let text = rest.trim_end_matches('#');
    let end = if ends_in_escape(text) { rest.len().min(text.len() + 1) } else { text.len() };
    Some((level, rest[..end].trim()))
}

/// Whether `text` ends in a backslash that escapes what follows.
pub fn ends_in_escape(text: &str) -> bool {
    (text.len() - text.trim_end_matches('\\').len()) % 2 == 1
}

/// The level of the heading that this line underlines.
pub fn underline(line: &str) -> Option<usize> {
    let line = line.trim_end_matches(' ');
    let is_underline = !line.is_empty() && line.bytes().all(|byte| matches!(byte, b'=' | b'-'));
    is_underline.then(|| if line.starts_with('=') { 1 } else { 2 })
}

pub fn is_rule(line: &str) -> bool {
    let line = unindented(line).unwrap_or_default().trim_end_matches(' ');
    ['-', '_', '*'].into_iter().any(|mark| {
        line.chars().all(|c| c == mark || c == ' ')
            && line.matches(mark).count() >= 3
            && !line.contains("   ")
    })
}

#[derive(Clone, Copy)]
pub enum Marker {
    Bullet,
    Number,
}

/// The marker and text of a list item.
pub fn item(line: &str) -> Option<(Marker, &str)> {
    let line = unindented(line)?;
    let (marker, rest) = match line.strip_prefix(['*', '+', '-']) {
        Some(rest) => (Marker::Bullet, rest),
        None => {
            let after_digits = line.strip_prefix(is_digit)?.trim_start_matches(is_digit);
            (Marker::Number, after_digits.strip_prefix('.')?)
        }
    };
    Some((marker, rest.strip_prefix(' ')?.trim_start_matches(' ')))
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// The text of a `> quote` line.
pub fn quoted(line: &str) -> Option<&str> {
    let rest = unindented(line)?.strip_prefix('>')?;
    Some(if rest.trim().is_empty() { "" } else { rest.strip_prefix(' ').unwrap_or(rest) })
}

/// The text of a `: definition` line.
pub fn definition(line: &str) -> Option<&str> {
    let rest = unindented(line)?.strip_prefix(": ")?;
    Some(&rest[indent(rest).min(2)..])
}

/// The label and text of a `[^label]: text` line.
pub fn footnote(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = unindented(line)?.strip_prefix("[^")?.split_once(']')?;
    Some((label, rest.strip_prefix(':')?.trim_start_matches(' ')))
}

/// The term and title of a `*[term]: title` line.
pub fn abbreviation(line: &str) -> Option<(&str, &str)> {
    let (term, rest) = line.strip_prefix("*[")?.split_once(']')?;
    Some((term.trim(), rest.strip_prefix(' ').unwrap_or(rest).strip_prefix(':')?.trim()))
}

/// The label of a `[label]: url "title"` line, and what follows the colon.
pub fn reference(line: &str) -> Option<(&str, &str)> {
    let (label, rest) = unindented(line)?.strip_prefix('[')?.split_once(']')?;
    Some((label, rest.strip_prefix(':')?.trim())).filter(|_| !label.contains('['))
}

/// How many lines come before the next that ends any block: a blank line, a heading or a rule.
pub fn run_length(lines: &[&str]) -> usize {
    lines.iter().position(|line| ends_run(line)).unwrap_or(lines.len())
}

pub fn ends_run(line: &str) -> bool {
    line.is_empty() || line.starts_with('#') || is_rule(line)
}

/// The index of the first line from `start` on that is not blank.
pub fn skip_blank(lines: &[&str], start: usize) -> usize {
    start + lines[start..].iter().take_while(|line| line.is_empty()).count()
}
