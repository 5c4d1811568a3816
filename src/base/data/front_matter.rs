//! Reads the metadata at the top of a page, and finds where the page's body starts.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use regex::Regex;

use super::{Data, Field, Node, invalid, is_python_space, json, span_in, yaml};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::SourceFile;

#[derive(Debug, Clone, Default)]
pub struct FrontMatter {
    pub fields: Vec<Field>,
    /// Where the page itself starts in the file's text.
    pub body_start: usize,
}

/// Reads YAML between `---` lines, TOML between `+++` lines, or a JSON object.
pub fn any_front_matter(file: &Arc<SourceFile>) -> Result<FrontMatter, Diagnostic> {
    match file.text.as_bytes() {
        [b'+', b'+', b'+', ..] => toml_front_matter(file),
        [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"\"") => {
            Ok(json_front_matter(file))
        }
        _ => yaml_front_matter(file),
    }
}

fn toml_front_matter(file: &Arc<SourceFile>) -> Result<FrontMatter, Diagnostic> {
    let text = file.text.as_str();
    let mut lines = text.split_inclusive('\n');
    let open = lines.next().filter(|line| line.trim_end() == "+++");
    let close = lines.find(|line| line.trim_end() == "+++").map(|line| span_in(text, line));
    let (Some(open), Some(close)) = (open, close) else { return Ok(FrontMatter::default()) };

    // The fence becomes spaces, so that every offset is that of the file.
    let alone = SourceFile::new(&*file.name, format!("   {}", &text["+++".len()..close.start]));
    match super::toml::toml(&alone) {
        Ok(table) => Ok(FrontMatter { fields: table.fields().to_vec(), body_start: close.end }),
        Err(fault) if text[open.len()..close.start].contains('=') => {
            let span = fault.location.as_ref().map_or(0..0, |at| at.span.clone());
            Err(fault.at(file, span))
        }
        Err(_) => Ok(FrontMatter::default()),
    }
}

/// Anything but an object that ends its line is the start of the body.
fn json_front_matter(file: &Arc<SourceFile>) -> FrontMatter {
    let Some(mut found) = json_object(file, &file.text) else { return FrontMatter::default() };
    let rest = file.text[found.body_start..].trim_start_matches([' ', '\t']);
    let Some(body) = rest.strip_prefix('\n').filter(|body| !body.trim().is_empty()) else {
        return FrontMatter::default();
    };

    found.body_start = span_in(&file.text, body).start;
    found
}

/// Reads the YAML between two `---` lines. If that is prose, the lines are the page's own rules.
pub fn yaml_front_matter(file: &Arc<SourceFile>) -> Result<FrontMatter, Diagnostic> {
    let text = file.text.as_str();
    let mut lines = text.split_inclusive('\n');
    let Some(open) = lines.next().filter(|line| is_fence(line)) else {
        return Ok(FrontMatter::default());
    };
    let Some(close) = lines.find(|line| is_fence(line)).map(|line| span_in(text, line)) else {
        if text[open.len()..].lines().next().is_some_and(is_field) {
            return Err(invalid(file, 0..3, "this front matter is never closed")
                .hint("end it with a `---` line; if this is a rule, put a blank line after it"));
        }
        return Ok(FrontMatter::default());
    };

    let block = &text[open.len()..close.start];
    let fields = match yaml(file, span_in(text, block)) {
        Ok(Node { value: Data::Map(fields), .. }) => fields,
        Ok(_) if block.trim().is_empty() => Vec::new(),
        Err(fault) if starts_like_a_map(block) => return Err(fault),
        _ => return Ok(FrontMatter::default()),
    };
    Ok(FrontMatter { fields, body_start: close.end })
}

fn is_fence(line: &str) -> bool {
    line.trim_end() == "---"
}

/// Whether the first paragraph has a `key:` line, which tells faulty YAML from prose.
fn starts_like_a_map(block: &str) -> bool {
    let lines = block.lines().map(str::trim).filter(|line| !line.starts_with('#'));
    lines.skip_while(|line| line.is_empty()).take_while(|line| !line.is_empty()).any(is_field)
}

fn is_field(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or_default();
    let key = word.strip_suffix(':').unwrap_or_default();
    !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.$@:\"'".contains(c))
}

/// Reads the metadata of an eyeo CMS page: `key = value` lines or a JSON object, bare or in a
/// leading comment. A comment that holds metadata is left out of the body as a whole.
pub fn key_value_front_matter(file: &Arc<SourceFile>) -> FrontMatter {
    let text = file.text.as_str();
    let comment = text.trim_start_matches(is_python_space).strip_prefix("<!--");
    let comment = comment.and_then(|rest| rest.split_once("-->"));
    let block = comment.map_or(text, |(inside, _)| inside.trim_start_matches(is_python_space));

    let Some(found) = json_object(file, block).or_else(|| assignments(text, block)) else {
        return FrontMatter::default();
    };

    // As in a Python dict, a repeated key has its first place and its last value.
    let by_key: IndexMap<_, _> =
        found.fields.into_iter().map(|field| (field.key.clone(), field)).collect();
    FrontMatter {
        fields: by_key.into_values().collect(),
        body_start: comment.map_or(found.body_start, |(_, body)| span_in(text, body).start),
    }
}

fn json_object(file: &Arc<SourceFile>, block: &str) -> Option<FrontMatter> {
    if !block.starts_with('{') {
        return None;
    }
    let object = json::python_prefix(file, span_in(&file.text, block))?;
    let Data::Map(fields) = object.value else { return None };
    Some(FrontMatter { fields, body_start: object.span.end })
}

fn assignments(text: &str, block: &str) -> Option<FrontMatter> {
    let mut found = FrontMatter::default();
    for line in block.split_inclusive(is_python_line_break) {
        let Some((key, value)) = line.split_once('=') else { break };
        let key = strip(key);
        let value = strip(value);
        if !is_name(key) {
            break;
        }

        let node = match value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(items) => {
                let items = items.split(',').map(|item| text_node(text, strip(item))).collect();
                Node::new(Data::List(items), span_in(text, value))
            }
            None => text_node(text, value),
        };
        found.fields.push(Field { key: key.to_owned(), key_span: span_in(text, key), node });
        found.body_start = span_in(text, line).end;
    }
    (!found.fields.is_empty()).then_some(found)
}

/// `part` is a slice of `text`.
fn text_node(text: &str, part: &str) -> Node {
    Node::new(Data::Text(part.to_owned()), span_in(text, part))
}

fn strip(text: &str) -> &str {
    text.trim_matches(is_python_space)
}

fn is_python_line_break(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\x1c'..='\x1e' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Python's `[\w-]+`. Unlike Rust's letters, it takes no combining marks.
fn is_name(key: &str) -> bool {
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^[\p{L}\p{N}_-]+$").expect("the pattern is valid"));

    if key.is_ascii() {
        return !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    }
    NAME.is_match(key)
}
