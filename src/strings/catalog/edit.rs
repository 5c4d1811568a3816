//! Changes entries in a catalog's JSON, and leaves the rest of its text as it is.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Catalog, message_node};
use crate::base::data::Field;
use crate::base::disk::composed;
use crate::base::text::Edits;

/// What to store for one id.
#[derive(Debug, Clone)]
pub struct Update {
    /// `None` leaves the message as it is.
    pub message: Option<String>,
    pub stamp: String,
    /// The pattern that `stamp` is the fingerprint of, if the entry is to keep it.
    pub original: Option<String>,
}

/// All that is to change in one catalog.
#[derive(Debug, Clone, Default)]
pub struct Revision {
    /// By the id that each entry is to have.
    pub updates: IndexMap<String, Update>,
    /// From an entry's id to its new one. An entry that has the new id already gives way.
    pub renamed: FxHashMap<String, String>,
    /// Whole entries from other catalogs, as JSON. An entry that has the id already gives way.
    pub copied: IndexMap<String, String>,
    pub removed: FxHashSet<String>,
}

impl Catalog {
    /// Gives every entry with the id `old` the id `new`.
    pub fn rename(&self, old: &str, new: &str, edits: &mut Edits) {
        for field in self.fields().iter().filter(|field| field.key == composed(old)) {
            edits.replace(field.key_span.clone(), quoted(new));
        }
    }

    /// An entry as it is typed, with whatever else its object holds.
    pub fn json(&self, id: &str) -> Option<&str> {
        Some(&self.file.text[self.field(id)?.node.span.clone()])
    }

    /// Changes entries in place and adds new ones at the end, in the file's own indentation.
    pub fn revise(&self, revision: &Revision) -> Edits {
        let indentation = self.indentation();
        let mut edits = Edits::default();

        let mut gone: FxHashSet<&String> = revision.removed.iter().collect();
        gone.extend(revision.renamed.values().chain(revision.copied.keys()));

        let mut by_id: FxHashMap<&str, &Field> = FxHashMap::default();
        for field in self.fields().iter().filter(|field| !gone.contains(&field.key)) {
            let new_id = revision.renamed.get(&field.key);
            if let Some(id) = new_id {
                edits.replace(field.key_span.clone(), quoted(id));
            }
            by_id.insert(new_id.unwrap_or(&field.key), field);
        }

        let mut added = Vec::new();
        for (id, json) in &revision.copied {
            added.push(format!("{}{}: {json}", indentation.outer, quoted(id)));
        }
        for (id, update) in &revision.updates {
            if let Some(field) = by_id.get(id.as_str()) {
                self.update_entry(field, update, &indentation, &mut edits);
            } else if let Some(message) = &update.message {
                let object = indentation.object(&quoted(message), update);
                added.push(format!("{}{}: {object}", indentation.outer, quoted(id)));
            }
        }

        self.remove_and_append(&gone, &added.join(","), &mut edits);
        edits
    }

    fn update_entry(
        &self,
        field: &Field,
        update: &Update,
        indentation: &Indentation<'_>,
        edits: &mut Edits,
    ) {
        let entry = &field.node;
        let message = update.message.as_deref().map(quoted);
        let Some(last) = entry.fields().last() else {
            // A bare message has no room for a stamp, so it becomes an object.
            let message = message.as_deref().unwrap_or(&self.file.text[entry.span.clone()]);
            edits.replace(entry.span.clone(), indentation.object(message, update));
            return;
        };

        if let Some(message) = message {
            edits.replace(message_node(entry).span.clone(), message);
        }

        // Another tool's note is not ours to replace.
        if entry.get("source").is_some() && self.stamp(&field.key).is_none() {
            return;
        }

        let space = self.space_before(last);
        let space = if space.is_empty() { " " } else { space };
        for (key, value) in update.notes() {
            match entry.get(key) {
                Some(old) if old.as_str() == Some(value) => {}
                Some(old) => edits.replace(old.span.clone(), quoted(value)),
                None => {
                    let note = format!(",{space}\"{key}\": {}", quoted(value));
                    edits.insert(last.node.span.end, note);
                }
            }
        }
    }

    /// Removes entries with their commas, and adds `entries`, which are JSON, after the rest.
    fn remove_and_append(&self, gone: &FxHashSet<&String>, entries: &str, edits: &mut Edits) {
        let fields = self.fields();
        let Some(last_kept) = fields.iter().rposition(|field| !gone.contains(&field.key)) else {
            return self.replace_entries(entries, edits);
        };

        for (field, next) in fields[..last_kept].iter().zip(&fields[1..]) {
            if gone.contains(&field.key) {
                edits.replace(field.key_span.start..next.key_span.start, "");
            }
        }

        let tail = fields[last_kept].node.span.end..fields[fields.len() - 1].node.span.end;
        if !entries.is_empty() {
            edits.replace(tail, format!(",{entries}"));
        } else if !tail.is_empty() {
            edits.replace(tail, "");
        }
    }

    /// Puts `entries` in place of all that the file has.
    fn replace_entries(&self, entries: &str, edits: &mut Edits) {
        let text = &self.file.text;
        let Some((open, close)) = text.find('{').zip(text.rfind('}')) else { return };

        if !entries.is_empty() {
            edits.replace(open + 1..close, format!("{entries}\n"));
        } else if !self.fields().is_empty() {
            edits.replace(open + 1..close, "");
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
    fn object(&self, message: &str, update: &Update) -> String {
        let inner = self.inner.as_str();
        let is_multiline = inner.contains('\n');
        let between = if is_multiline { inner } else { " " };
        let end = if is_multiline { self.outer } else { inner };

        let mut object = format!("{{{inner}\"message\": {message}");
        for (key, value) in update.notes() {
            object += &format!(",{between}\"{key}\": {}", quoted(value));
        }
        object + end + "}"
    }
}

impl Update {
    /// What it stores beside the message, by key.
    fn notes(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let original = self.original.as_deref().map(|original| ("original", original));
        [("source", self.stamp.as_str())].into_iter().chain(original)
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
