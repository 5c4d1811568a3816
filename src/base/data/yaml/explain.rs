//! Explains a YAML error with a hint. Most come from text that needs quotes and has none.

use std::sync::Arc;

use crate::base::data::{character_at, invalid, span_in, too_deep};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SourceFile, Span};

const QUOTE_COLON: &str = "text that holds `: ` needs quotes: put the whole value in \"...\"";

pub fn explain(file: &Arc<SourceFile>, at: usize, report: &str) -> Diagnostic {
    if report.contains("recursion limit") {
        return too_deep(file, at);
    }

    let line = &file.text[file.line_span(file.position(at).line)];
    let indent = &line[..line.len() - line.trim_start().len()];
    let value = line.split_once(": ").map_or("", |(_, value)| value.trim());
    let quoted = value.starts_with(['"', '\'']);

    let hint = if indent.contains('\t') {
        "indent with spaces, not tabs"
    } else if report.contains("escape") {
        "in double quotes write `\\\\` for a backslash, or use single quotes"
    } else if quoted || report.contains("quoted scalar") {
        "close the quotes at the end of the value; inside them, write `\\\"` or `''` for a quote"
    } else if report.contains("mapping values") && (value.contains(": ") || value.ends_with(':')) {
        QUOTE_COLON
    } else if value.starts_with(['*', '&', '!', '%', '@', '`', '|', '>']) {
        "if this value is text, its first character needs it to be in quotes"
    } else if value.starts_with(['[', '{']) || report.contains("flow") {
        "close the brackets, and put text that holds `[`, `]`, `{`, `}`, `,` or `: ` in quotes"
    } else {
        "check the indentation, put a space after each key's `:`, and quote text that holds `: `"
    };

    invalid(file, character_at(&file.text, at), format!("invalid YAML: {report}")).hint(hint)
}

/// `- <<id Note: this>>` is valid YAML, but as a map with half of the string for its key.
pub fn check_split_string(
    file: &Arc<SourceFile>,
    key: &str,
    span: &Span,
) -> Result<(), Diagnostic> {
    let opens = key.strip_prefix("<<").is_some_and(|rest| !rest.is_empty() && !rest.contains(">>"));
    if !opens {
        return Ok(());
    }

    let colon = character_at(&file.text, span.end);
    Err(invalid(file, colon, "this `:` cuts a string into a key and a value").hint(QUOTE_COLON))
}

/// To YAML a no-break space is a letter, so a `key:` before one is no key.
pub fn check_spaces(file: &Arc<SourceFile>, span: Span) -> Result<(), Diagnostic> {
    let mut pairs = file.text[span].lines().filter_map(|line| line.split_once(":\u{A0}"));
    let Some((key, _)) = pairs.find(|(key, _)| is_key(key.trim_start())) else { return Ok(()) };

    let space = character_at(&file.text, span_in(&file.text, key).end + 1);
    Err(invalid(file, space, "a no-break space follows this key").hint("type an ordinary space"))
}

fn is_key(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-@".contains(c))
}
