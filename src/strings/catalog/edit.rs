//! Changes entries in a catalog's JSON, and leaves the rest of its text as it is.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Catalog, message_node};
use crate::base::data::{Field, Node};
use crate::base::disk::composed;
use crate::base::text::Edits;

/// What to store for one id.
#[derive(Debug, Clone)]
pub struct Update {
    /// `None` leaves the message as it is.
    pub message: Option<String>,
    pub stamp: String,
}

impl Catalog {
    /// Gives every entry with the id `old` the id `new`.
    pub fn rename(&self, old: &str, new: &str, edits: &mut Edits) {
        for field in self.fields().iter().filter(|field| field.key == composed(old)) {
            edits.replace(field.key_span.clone(), quoted(new));
        }
    }

    /// Changes entries in place and adds new ones at the end, in the file's own indentation.
    pub fn update(&self, updates: &IndexMap<String, Update>) -> Edits {
        let indentation = self.indentation();
        let by_id: FxHashMap<&str, &Node> =
            self.fields().iter().map(|field| (field.key.as_str(), &field.node)).collect();

        let mut edits = Edits::default();
        let mut added = Vec::new();
        for (id, update) in updates {
            if let Some(entry) = by_id.get(id.as_str()) {
                self.update_entry(id, entry, update, &indentation, &mut edits);
            } else if let Some(message) = &update.message {
                let object = indentation.object(&quoted(message), &update.stamp);
                added.push(format!("{}{}: {object}", indentation.outer, quoted(id)));
            }
        }

        if !added.is_empty() {
            self.append(&added.join(","), &mut edits);
        }
        edits
    }

    fn update_entry(
        &self,
        id: &str,
        entry: &Node,
        update: &Update,
        indentation: &Indentation<'_>,
        edits: &mut Edits,
    ) {
        let message = update.message.as_deref().map(quoted);
        let Some(last) = entry.fields().last() else {
            // A bare message has no room for a stamp, so it becomes an object.
            let message = message.as_deref().unwrap_or(&self.file.text[entry.span.clone()]);
            edits.replace(entry.span.clone(), indentation.object(message, &update.stamp));
            return;
        };

        if let Some(message) = message {
            edits.replace(message_node(entry).span.clone(), message);
        }

        match (entry.get("source"), self.stamp(id)) {
            (Some(old), Some(_)) => edits.replace(old.span.clone(), quoted(&update.stamp)),
            // Another tool's note is not ours to replace.
            (Some(_), None) => {}
            (None, _) => {
                let space = self.space_before(last);
                let space = if space.is_empty() { " " } else { space };
                let source = format!(",{space}\"source\": {}", quoted(&update.stamp));
                edits.insert(last.node.span.end, source);
            }
        }
    }

    /// Adds `entries`, which are JSON, after the last entry.
    fn append(&self, entries: &str, edits: &mut Edits) {
        let text = &self.file.text;
        if let Some(last) = self.fields().last() {
            edits.insert(last.node.span.end, format!(",{entries}"));
        } else if let Some(open) = text.find('{')
            && let Some(close) = text.rfind('}')
        {
            edits.replace(open + 1..close, format!("{entries}\n"));
        }
    }

    fn indentation(&self) -> Indentation<'_> {
        let fields = self.fields();
        let outer = fields.last().map_or("\n  ", |last| self.space_before(last));

        let inner = match fields.iter().find_map(|field| field.node.fields().first()) {
            Some(model) => self.space_before(model).into(),
            // With no object to copy from, indent twice as far.
            None => format!("{outer}{}", outer.strip_prefix('\n').unwrap_or("")),
        };
        Indentation { outer, inner }
    }

    /// The white space before a key, from its last line break on.
    fn space_before(&self, field: &Field) -> &str {
        let before = &self.file.text[..field.key_span.start];
        let space = &before[before.trim_end().len()..];
        &space[space.rfind('\n').unwrap_or(0)..]
    }
}

/// The white space that a file has before its keys, with the line break if there is one.
struct Indentation<'a> {
    /// Before an id.
    outer: &'a str,
    /// Before a key inside an entry.
    inner: String,
}

impl Indentation<'_> {
    /// An entry's object. `message` is JSON already.
    fn object(&self, message: &str, stamp: &str) -> String {
        let inner = self.inner.as_str();
        let is_multiline = inner.contains('\n');
        let between = if is_multiline { inner } else { " " };
        let end = if is_multiline { self.outer } else { inner };

        format!("{{{inner}\"message\": {message},{between}\"source\": {}{end}}}", quoted(stamp))
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
