//! Edits to a catalog's JSON that leave the rest of its text as it is.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Catalog, message_node};
use crate::base::data::{Field, Node};
use crate::base::disk::composed;
use crate::base::text::Edits;

impl Catalog {
    /// Gives every entry with the id `old` the id `new`.
    pub fn rename(&self, old: &str, new: &str, edits: &mut Edits) {
        for field in self.fields().iter().filter(|field| field.key == composed(old)) {
            edits.replace(field.key_span.clone(), serde_json::Value::from(new).to_string());
        }
    }
}

/// What to store for one id.
#[derive(Debug, Clone)]
pub struct Update {
    /// `None` leaves the message as it is.
    pub message: Option<String>,
    pub stamp: String,
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Catalog {
    /// Changes entries in place and adds new ones at the end, in the file's own indentation.
    pub fn update(&self, updates: &IndexMap<String, Update>) -> Edits {
        let (text, fields) = (self.file.text.as_str(), self.fields());
        let space_before = |field: &Field| {
            let before = &text[..field.key_span.start];
            let space = &before[before.trim_end().len()..];
            &space[space.rfind('\n').unwrap_or(0)..]
        };
        let outer = fields.last().map_or("\n  ", space_before);
        let model = fields.iter().find_map(|field| field.node.fields().first());
        let inner = model.map_or_else(
            || [outer, outer.strip_prefix('\n').unwrap_or("")].concat(),
            |first| space_before(first).into(),
        );
        let (between, end) =
            if inner.contains('\n') { (inner.as_str(), outer) } else { (" ", inner.as_str()) };
        let object = |message: &str, stamp: &str| {
            format!("{{{inner}\"message\": {message},{between}\"source\": {}{end}}}", quoted(stamp))
        };

        let by_id: FxHashMap<&str, &Node> =
            fields.iter().map(|field| (field.key.as_str(), &field.node)).collect();
        let (mut edits, mut added) = (Edits::default(), Vec::new());
        for (id, Update { message, stamp }) in updates {
            let message = message.as_deref().map(quoted);
            let Some(entry) = by_id.get(id.as_str()) else {
                added.extend(
                    message.map(|message| {
                        format!("{outer}{}: {}", quoted(id), object(&message, stamp))
                    }),
                );
                continue;
            };
            let Some(last) = entry.fields().last() else {
                edits.replace(
                    entry.span.clone(),
                    object(message.as_deref().unwrap_or(&text[entry.span.clone()]), stamp),
                );
                continue;
            };
            message
                .into_iter()
                .for_each(|message| edits.replace(message_node(entry).span.clone(), message));
            match (entry.get("source"), self.stamp(id)) {
                (Some(old), Some(_)) => edits.replace(old.span.clone(), quoted(stamp)),
                // Another tool's note is not ours to replace.
                (Some(_), None) => {}
                (None, _) => {
                    let space =
                        Some(space_before(last)).filter(|space| !space.is_empty()).unwrap_or(" ");
                    edits.insert(
                        last.node.span.end,
                        format!(",{space}\"source\": {}", quoted(stamp)),
                    );
                }
            }
        }
        match (fields.last(), text.find('{').zip(text.rfind('}'))) {
            _ if added.is_empty() => {}
            (Some(last), _) => edits.insert(last.node.span.end, format!(",{}", added.join(","))),
            (None, Some((open, close))) => {
                edits.replace(open + 1..close, format!("{}\n", added.join(",")))
            }
            (None, None) => {}
        }
        edits
    }
}
