//! Lines that belong to a generator as a whole, and the titles in them.

use nom::Offset as _;

use crate::base::text::Span;

pub struct Callout {
    /// In the line.
    pub title: Option<Span>,
    pub indents_body: bool,
}

/// `line` has no margin, and no space at its end.
pub fn parse(line: &str, is_quoted: bool) -> Option<Callout> {
    let mut indents_body = false;
    let title = match *line.as_bytes().first()? {
        b':' => container_title(after_run(line, ':')?),
        b'/' => block_title(after_run(line, '/')?)?,
        b'!' | b'?' | b'=' if let Some(title) = admonition_title(line) => {
            indents_body = true;
            title
        }
        b'=' => line.strip_prefix("== ").filter(|title| !title.ends_with('='))?,
        b'[' if is_quoted && let Some(title) = alert_title(line) => title,
        _ if is_instruction(line) => "",
        _ => return None,
    };

    let title = title.trim();
    let span = (!title.is_empty()).then(|| line.offset(title)..line.offset(title) + title.len());
    Some(Callout { title: span, indents_body })
}

fn after_run(line: &str, mark: char) -> Option<&str> {
    let rest = line.trim_start_matches(mark);
    (line.len() - rest.len() >= 3).then_some(rest)
}

fn after_name(text: &str) -> &str {
    text.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || "-_.".contains(c))
}

/// `:::tip[Title]{icon="x"}` or `::: tip Title`.
fn container_title(rest: &str) -> &str {
    let mut title = after_name(rest);
    if title.ends_with('}') {
        title = title.rfind('{').map_or(title, |at| &title[..at]);
    }

    match title.strip_prefix('[') {
        Some(inside) => inside.rsplit_once(']').map_or("", |(title, _)| title),
        None if title.starts_with(' ') && !is_option(title) => title,
        None => "",
    }
}

/// Such as the `key:npm` of `:::tabs key:npm`.
fn is_option(title: &str) -> bool {
    let title = title.trim();
    !title.contains(' ') && title.trim_end_matches(':').contains([':', '='])
}

/// `/// note | Title`. Other lines that start with slashes are prose.
fn block_title(rest: &str) -> Option<&str> {
    let name = rest.split_whitespace().next().unwrap_or("");
    match after_name(rest).trim_start() {
        "" => Some(""),
        // These take a selector or a number, and no title.
        _ if name == "html" || name.ends_with("caption") => Some(""),
        after => after.strip_prefix('|'),
    }
}

/// `!!! note "Title"`, `???+ note` or `=== "Tab"`.
fn admonition_title(line: &str) -> Option<&str> {
    let marker = ["!!!", "???", "==="].into_iter().find(|marker| line.starts_with(marker))?;
    let rest = line[marker.len()..].trim_start_matches(['+', '!']);

    let (names, title) = match rest.split_once('"') {
        Some((names, quoted)) => (names, Some(quoted.strip_suffix('"')?)),
        None => (rest, None),
    };
    let has_only_names = names.chars().all(|c| c.is_ascii_alphanumeric() || " -_".contains(c));
    let is_whole = title.is_some() || marker != "===" && !names.trim().is_empty();
    (has_only_names && is_whole).then(|| title.unwrap_or(""))
}

/// `[!NOTE]` or `[!NOTE]- Title`.
fn alert_title(line: &str) -> Option<&str> {
    let (name, rest) = line.strip_prefix("[!")?.split_once(']')?;
    let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    is_name.then(|| rest.trim_start_matches(['+', '-']))
}

/// A table of contents, a snippet from another file, or an abbreviation.
fn is_instruction(line: &str) -> bool {
    ["[TOC]", "[[toc]]", "[[_TOC_]]"].iter().any(|toc| line.eq_ignore_ascii_case(toc))
        || line.starts_with("--8<--")
        || line.starts_with("<<< ")
        || line.starts_with("*[") && line.contains("]:")
}
