//! Writes front matter with its strings translated, in the format that it has.

use std::sync::Arc;

use serde_json::Value;

use crate::base::data::{self, Data, Field, Node};
use crate::base::text::{Edits, SourceFile, Span};
use crate::document::{Document, FrontMatter};
use crate::engine::compile::{Fragment, LocalizedValue, Piece, StringDef};
use crate::engine::localize::Localizer;
use crate::strings::html;

struct Writer<'a> {
    localizer: &'a Localizer,
    text: &'a str,
    is_yaml: bool,
    /// The values that change, each with its new text.
    changes: Vec<(Span, String)>,
}

/// Only the values that change are written anew, unless that would change the meaning.
pub fn translated(localizer: &Localizer, document: &Document, fragment: &Fragment) -> String {
    let text = &document.file.text[..document.body.start];
    let mut writer =
        Writer { localizer, text, is_yaml: text.starts_with("---"), changes: Vec::new() };
    let wanted = writer.fields(&document.front_matter, &fragment.data);

    // No other generator reads the metadata of an eyeo page.
    let is_readable =
        localizer.site().config.pages.front_matter == FrontMatter::Yaml || text.is_empty();
    if is_readable && writer.changes.is_empty() && keeps_its_keys(&document.front_matter, &wanted) {
        return text.into();
    }

    // A YAML value needs no quotation marks unless the parser says otherwise.
    for may_be_bare in [writer.is_yaml, false] {
        let edited = writer.edited(may_be_bare);
        if meaning(&edited).is_some_and(|meaning| meaning == wanted) {
            return edited;
        }
    }

    let mut text = String::from("---\n");
    for (key, value) in wanted.as_object().into_iter().flatten() {
        text += &format!("{}: {}\n", quoted(&key.as_str().into()), quoted(value));
    }
    text + "---\n"
}

/// Keys such as `title@de` are this tool's own, and another generator could not read them.
fn keeps_its_keys(fields: &[Field], wanted: &Value) -> bool {
    fields.iter().all(|field| wanted.get(&field.key).is_some())
}

pub(super) fn meaning(front_matter: &str) -> Option<Value> {
    let read = data::any_front_matter(&SourceFile::new("", [front_matter, "\nx"].concat())).ok()?;
    let fields = read.fields.iter().map(|field| (field.key.clone(), field.node.to_json()));
    (read.body_start >= front_matter.len()).then(|| fields.collect())
}

impl Writer<'_> {
    fn fields(&mut self, fields: &[Field], map: &LocalizedValue) -> Value {
        let present = fields.iter().filter_map(|field| Some((field, map.get(&field.key)?)));
        present.map(|(field, value)| (field.key.clone(), self.value(&field.node, value))).collect()
    }

    fn value(&mut self, node: &Node, value: &LocalizedValue) -> Value {
        let text = match (&node.value, value) {
            (Data::Map(fields), LocalizedValue::Map(_)) => return self.fields(fields, value),
            (Data::List(nodes), LocalizedValue::List(items)) => {
                return nodes.iter().zip(&**items).map(|(node, it)| self.value(node, it)).collect();
            }
            (_, LocalizedValue::Text(pieces)) if !self.is_unchanged(pieces) => {
                html::text_of(&self.localizer.text(pieces, self.localizer.scope()).0)
            }
            (Data::Text(typed), LocalizedValue::Fixed(text)) if text.as_str() != Some(typed) => {
                text.to_string()
            }
            _ => return node.to_json(),
        };

        self.changes.push((node.span.clone(), text.clone()));
        text.into()
    }

    /// Whether a value is a string with no marker and no translation.
    fn is_unchanged(&self, pieces: &[Piece]) -> bool {
        let [Piece::String { string, .. }] = pieces else { return false };
        self.has_no_marker(string)
            && self.localizer.with_translation(string, |_, it| it.is_none()) == Some(true)
    }

    fn has_no_marker(&self, string: &Arc<StringDef>) -> bool {
        let open = &self.localizer.site().config.syntax.open;
        let span = string.location.as_ref().map_or(0..0, |at| at.span.clone());
        string.is_plain && self.text.get(span).is_some_and(|typed| !typed.contains(open))
    }

    fn edited(&self, may_be_bare: bool) -> String {
        let mut edits = Edits::default();
        for (span, text) in &self.changes {
            let span = self.with_block_header(span);
            let was_bare = !self.text[span.clone()].starts_with(['"', '\'']);
            let is_bare = may_be_bare && was_bare && is_safe_bare(text);
            edits.replace(span, if is_bare { text.clone() } else { quoted(&text.as_str().into()) });
        }
        edits.apply(self.text)
    }

    /// A YAML value from its `>` or `|`, if it has one, and without the space after it.
    fn with_block_header(&self, span: &Span) -> Span {
        let end = span.start + self.text[span.clone()].trim_end().len();
        let before = self.text[..span.start].trim_end();
        let header = before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '+');

        match header.strip_suffix(['>', '|']).filter(|key| self.is_yaml && key.ends_with(' ')) {
            Some(key) => key.len()..end,
            None => span.start..end,
        }
    }
}

/// Whether every YAML parser, of any version, takes `text` for itself without quotation marks.
fn is_safe_bare(text: &str) -> bool {
    const OTHER_VALUES: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

    text.starts_with(char::is_alphabetic)
        && !text.ends_with([':', ' '])
        && ![": ", " #", "{"].iter().any(|sign| text.contains(sign))
        && !text.contains(is_odd)
        && !OTHER_VALUES.iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn is_odd(c: char) -> bool {
    c.is_control() || "\u{2028}\u{2029}\u{FEFF}\u{FFFE}\u{FFFF}".contains(c)
}

/// JSON is YAML and TOML too, but for the characters that those forbid or take for line breaks.
pub(super) fn quoted(value: &Value) -> String {
    let mut json = String::new();
    for c in value.to_string().chars() {
        if is_odd(c) {
            json += &format!("\\u{:04x}", u32::from(c));
        } else {
            json.push(c);
        }
    }

    // Some generators expand their tags before they read the front matter, or cut it at a fence.
    let json = json.replace("{{", "\\u007b\\u007b").replace("{%", "\\u007b%");
    json.replace("{#", "\\u007b#").replace("+++", "++\\u002b").replace("---", "--\\u002d")
}
