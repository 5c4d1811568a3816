//! Explains a JSON error. The parser says what it expected; this says what the author did, and points
//! at the character to change.

use std::sync::Arc;

use crate::base::data::{character_at, invalid};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SourceFile, Span};

const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

struct Cause {
    at: usize,
    message: String,
    hint: &'static str,
}

fn cause(at: usize, message: impl Into<String>, hint: &'static str) -> Cause {
    Cause { at, message: message.into(), hint }
}

/// `error` comes from parsing the text of `span`.
pub fn explain(file: &Arc<SourceFile>, span: Span, error: &serde_json::Error) -> Diagnostic {
    let input = &file.text[span.clone()];
    let report = error.to_string();
    let report = report.split(" at line ").next().unwrap_or_default();

    let lines_before = input.split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    // The parser's columns count bytes, from 1.
    let at = input.floor_char_boundary((line_start + error.column()).saturating_sub(1));

    let cause = if error.is_eof() {
        cut_short(input, report)
    } else {
        in_text(input, at, report)
            .or_else(|| foreign_syntax(input, at))
            .unwrap_or_else(|| misplaced(input, at, report))
    };
    invalid(file, character_at(&file.text, span.start + cause.at), cause.message).hint(cause.hint)
}

fn cut_short(input: &str, report: &str) -> Cause {
    let Some(last) = input.trim_end_matches(SPACE).len().checked_sub(1) else {
        return cause(0, "this JSON is empty", "write `{}` if there is nothing to hold");
    };

    let (message, hint) = match report.rsplit(' ').next() {
        Some("string") => ("the JSON ends inside a text", "add the closing `\"`"),
        Some("list") => ("the JSON ends inside a list", "add the closing `]`"),
        Some("object") => ("the JSON ends inside an object", "add the closing `}`"),
        _ => ("the JSON ends where more should follow", "the file may have been cut short"),
    };
    cause(last, message, hint)
}

/// Faults between a text's quotes.
fn in_text(input: &str, at: usize, report: &str) -> Option<Cause> {
    if report.starts_with("control character") {
        let at = at + input[at..].find(|c| c < ' ')?;
        return Some(match input.as_bytes()[at] {
            b'\n' => cause(at, "line break in a text", "add the closing `\"`, or write `\\n`"),
            b'\t' => cause(at, "tab in a text", "write it as `\\t`"),
            _ => cause(at, "control character in a text", "remove it, or write it as `\\u00XX`"),
        });
    }

    if report == "invalid escape" {
        let hint =
            "write `\\\\` for a backslash; the escapes are \\\" \\/ \\b \\f \\n \\r \\t \\uXXXX";
        return Some(cause(input[..at].rfind('\\')?, "invalid escape in a text", hint));
    }

    if report.contains("hex escape") || report.contains("surrogate") {
        let hint = "write the character itself, or both of its `\\u` escapes";
        return Some(cause(input[..at].rfind("\\u")?, "half of a surrogate pair in a text", hint));
    }
    None
}

/// What other languages, word processors and version control leave in JSON.
fn foreign_syntax(input: &str, at: usize) -> Option<Cause> {
    let (before, rest) = input.split_at(at);
    let found = rest.chars().next()?;
    if before.ends_with('"')
        && !starts_with_any(rest, &["\"", "{", "}", "[", "]", ",", ":", "//", "/*"])
    {
        // The text went on, so the quote before was not meant to end it.
        return None;
    }

    Some(match found {
        _ if starts_with_any(rest, &["//", "/*", "#"]) => {
            cause(at, "JSON has no comments", "remove the comment")
        }
        _ if starts_with_any(rest, &["<<<<<<<", "=======", ">>>>>>>"]) => {
            cause(at, "merge conflict marker in JSON", "finish the merge")
        }
        '\'' => cause(at, "JSON has no single quotes", "use double quotes: `\"`"),
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            cause(at, "typographic quotes cannot enclose a JSON text", "use straight quotes: `\"`")
        }
        _ if is_invisible(found) => {
            let message = format!("invisible character U+{:04X} in JSON", u32::from(found));
            cause(at, message, "remove it, or use an ordinary space")
        }
        _ => return None,
    })
}

fn starts_with_any(text: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| text.starts_with(start))
}

fn is_invisible(c: char) -> bool {
    let format_mark = matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}');
    (c.is_whitespace() || c.is_control() || format_mark) && !SPACE.contains(&c)
}

/// JSON's own tokens, missing or in the wrong place.
fn misplaced(input: &str, at: usize, report: &str) -> Cause {
    let (before, rest) = input.split_at(at);
    let previous = before.trim_end_matches(SPACE);
    let last = previous.len().saturating_sub(1);
    let wants_comma = report.starts_with("expected `,`");
    let same_line = !before[previous.len()..].contains('\n');

    match report {
        "trailing comma" => cause(last, "trailing comma in JSON", "remove this comma"),
        "trailing characters" => {
            cause(at, "text after the end of the JSON", "remove it, or check the brackets above")
        }
        "invalid number" => cause(at, "invalid number in JSON", "if it is text, put it in quotes"),
        "expected `:`" => cause(at, "missing colon in JSON", "put `:` between a key and its value"),
        _ if rest.starts_with(',') && previous.ends_with([',', '[', '{']) => {
            cause(at, "extra comma in JSON", "remove this comma")
        }
        "key must be a string" => {
            cause(at, "JSON keys need quotes", "put the key in double quotes")
        }
        _ if wants_comma && rest.starts_with([']', '}']) => {
            cause(at, "mismatched bracket in JSON", "close `[` with `]`, and `{` with `}`")
        }
        _ if wants_comma && previous.ends_with('"') && same_line && !rest.starts_with('"') => {
            cause(last, "this quote ends the text too early", "write a quote in a text as `\\\"`")
        }
        _ if wants_comma => {
            cause(at, "missing comma in JSON", "put `,` after the value before this")
        }
        _ => {
            // The parser stops at the first letter that does not fit `true`, `false` or `null`.
            let word = before.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len();
            let hint = "text needs double quotes; the only bare words are true, false and null";
            cause(word, "expected a JSON value", hint)
        }
    }
}
