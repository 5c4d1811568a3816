//! Edits to a catalog's JSON that leave the rest of its text as it is.

use super::Catalog;
use crate::text::Edits;

impl Catalog {
    /// Gives every entry with the id `old` the id `new`.
    pub fn rename(&self, old: &str, new: &str, edits: &mut Edits) {
        for field in self.fields().iter().filter(|field| field.key == old) {
            edits.replace(field.key_span.clone(), serde_json::Value::from(new).to_string());
        }
    }
}
