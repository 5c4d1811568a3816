//! Reads the targets of links, which may hold spaces and are never percent-encoded.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use regex::Regex;

use super::inline::unescape;
use super::{lines, pattern};

#[derive(Clone)]
pub struct Target {
    pub url: Rc<str>,
    pub title: Option<Rc<str>>,
    /// Set for an image.
    pub alt: Option<String>,
}

impl Target {
    pub fn new(url: &str, title: Option<&str>) -> Self {
        Self { url: url.into(), title: title.map(Rc::from), alt: None }
    }
}

/// The document's `[label]: url` definitions. The last of a label wins.
#[derive(Default)]
pub struct References(HashMap<String, Target>);

impl References {
    pub fn define(&mut self, label: &str, target: Target) {
        self.0.insert(key(label), target);
    }

    pub fn get(&self, label: &str) -> Option<Target> {
        self.0.get(&key(label)).cloned()
    }
}

fn key(label: &str) -> String {
    label.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The label, target and length of the definition that `lines` start with, if any.
pub fn definition<'a>(lines: &[&'a str]) -> Option<(&'a str, Target, usize)> {
    let (label, mut rest) = lines::reference(lines[0])?;
    let mut length = 1;
    if rest.is_empty() {
        rest = lines.get(1).map(|line| line.trim()).filter(|line| !line.is_empty())?;
        length += 1;
    }

    let (url, title) = match rest.split_once(' ') {
        Some((url, title)) => (url, Some(enclosed(title)?)),
        None => {
            let title = lines.get(length).and_then(|line| enclosed(line));
            length += usize::from(title.is_some());
            (rest, title)
        }
    };
    let url = url.trim_start_matches('<').trim_end_matches('>');
    Some((label, Target::new(url, title.filter(|title| !title.is_empty())), length))
}

fn enclosed(title: &str) -> Option<&str> {
    [('"', '"'), ('\'', '\''), ('(', ')')]
        .into_iter()
        .find_map(|(open, close)| title.trim().strip_prefix(open)?.strip_suffix(close))
}

/// Reads the `(url "title")` that `text` starts with, and gives its length in bytes.
pub fn parenthesized(text: &str) -> Option<(Target, usize)> {
    static ANGLED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^\(\s*<([^<>]*)>\s*(?:("[^"]*"|'[^']*')\s*)?\)"#));
    let Some(found) = ANGLED.captures(text) else { return without_angles(text) };

    let title = found.get(2).and_then(|title| enclosed(title.as_str()));
    Some((unescaped_target(&found[1], title), found[0].len()))
}

/// The same for a URL that is not in angle brackets.
fn without_angles(text: &str) -> Option<(Target, usize)> {
    let mut depth = 0_usize;
    // Where the first double and the first single quote are. After either, parentheses need not balance.
    let mut quotes = [None; 2];
    let mut balanced_end = None;

    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => {
                bytes.next();
            }
            b'"' => quotes[0] = quotes[0].or(Some(at)),
            b'\'' => quotes[1] = quotes[1].or(Some(at)),
            b'(' => depth += 1,
            b')' => {
                for start in quotes.into_iter().flatten() {
                    if let Some(title) = enclosed(&text[start..at]) {
                        return Some((unescaped_target(&text[1..start], Some(title)), at + 1));
                    }
                }
                depth = depth.saturating_sub(1);
                if depth == 0 {
                    balanced_end.get_or_insert(at);
                    // A lone apostrophe in a URL opens no title.
                    let mut starts = quotes.into_iter().flatten();
                    if !starts.any(|start| text[..start].ends_with(char::is_whitespace)) {
                        break;
                    }
                }
            }
            _ => {}
        }
    }
    balanced_end.map(|end| (unescaped_target(&text[1..end], None), end + 1))
}

fn unescaped_target(url: &str, title: Option<&str>) -> Target {
    let title = title.map(|title| unescape(title.trim()).replace('\n', " "));
    Target::new(unescape(url).trim(), title.as_deref())
}
