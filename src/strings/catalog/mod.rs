//! Reads and edits catalogs: the JSON files that hold one locale's translations of one page.
//!
//! ```text
//! {
//!   "title": "Über uns",
//!   "cta": {"message": "Lesen", "source": "0123456789abcdef"}
//! }
//! ```
//!
//! Here `get("cta")` is `Lesen`, and `stamp("cta")` is the fingerprint of the source that was
//! translated. `title` has no stamp, so nothing tells whether its source has changed since.
//!
//! The entry of a string with no marker also has that source itself, as its `"original"`. An edit
//! changes such a string's id, and the original is what leads from the new text to the entry.

mod edit;
mod read;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub use edit::{Revision, Update};

use crate::base::data::{self, Data, Field, Node};
use crate::base::diagnostic::Location;
use crate::base::disk::composed;
use crate::base::text::{SourceFile, Span};
use crate::strings::likeness::have_same_facts;
use crate::strings::message::{Source, fingerprint};

/// One locale's messages for one page or shared file.
#[derive(Debug)]
pub struct Catalog {
    file: Arc<SourceFile>,
    /// In the order of the file.
    entries: Vec<Entry>,
    /// Hashes of ids, sorted, each with its index in `entries`.
    index: Vec<(u32, u32)>,
    has_originals: bool,
    /// The file's spans, which only messages about it need.
    tree: OnceLock<Vec<Field>>,
}

#[derive(Debug)]
struct Entry {
    id: Slice,
    message: Slice,
    stamp: Option<Slice>,
    original: Option<Slice>,
}

/// How an entry stands to the present source of its string.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It was made from this source, or has no stamp.
    Current,
    Stale,
    /// Stale, and its original has other numbers, negations or placeholders. It is never published.
    Contradicted,
}

/// Text that is borrowed from the file unless it holds escapes.
#[derive(Debug)]
enum Slice {
    Plain(u32, u32),
    Unescaped(Box<str>),
}

fn hash(id: &str) -> u32 {
    xxhash_rust::xxh3::xxh3_64(id.as_bytes()) as u32
}

impl Catalog {
    fn text<'a>(&'a self, slice: &'a Slice) -> &'a str {
        match slice {
            Slice::Plain(start, end) => &self.file.text[*start as usize..*end as usize],
            Slice::Unescaped(text) => text,
        }
    }

    /// The message as it was typed. Of two entries with one id, the last counts.
    pub fn get(&self, id: &str) -> Option<&str> {
        self.entry(id).map(|entry| self.text(&entry.message))
    }

    /// The fingerprint of the source that an entry translates, if it has one.
    pub fn stamp(&self, id: &str) -> Option<&str> {
        Some(self.text(self.entry(id)?.stamp.as_ref()?))
    }

    /// The message, unless it is blank.
    pub fn translation(&self, id: &str) -> Option<&str> {
        self.get(id).filter(|message| !message.trim().is_empty())
    }

    /// The pattern that an entry translates. It counts only if the stamp agrees, since a tool that
    /// knows nothing of it may have changed the rest of the entry.
    pub fn original(&self, id: &str) -> Option<&str> {
        let original = self.text(self.entry(id)?.original.as_ref()?);
        (self.stamp(id)? == fingerprint(original)).then_some(original)
    }

    pub fn has_originals(&self) -> bool {
        self.has_originals
    }

    pub fn standing(&self, id: &str, source: &Source) -> Standing {
        if self.stamp(id).is_none_or(|stamp| stamp == source.fingerprint()) {
            return Standing::Current;
        }
        match self.original(id) {
            Some(old) if !have_same_facts(old, &source.pattern()) => Standing::Contradicted,
            _ => Standing::Stale,
        }
    }

    fn entry(&self, id: &str) -> Option<&Entry> {
        self.position(id).map(|index| &self.entries[index])
    }

    fn position(&self, id: &str) -> Option<usize> {
        // An accent may be typed as one character or as two.
        let id = &*composed(id);
        let wanted = hash(id);

        let end = self.index.partition_point(|&(hash, _)| hash <= wanted);
        let candidates = self.index[..end].iter().rev().take_while(|&&(hash, _)| hash == wanted);
        candidates
            .map(|&(_, index)| index as usize)
            .find(|&index| self.text(&self.entries[index].id) == id)
    }

    /// The entry that counts for `id`, with its spans.
    pub fn field(&self, id: &str) -> Option<&Field> {
        self.fields().get(self.position(id)?)
    }

    pub fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| self.text(&entry.id))
    }

    /// The entries with their spans, duplicates too.
    pub fn fields(&self) -> &[Field] {
        self.tree.get_or_init(|| {
            let tree = data::json(&self.file, 0..self.file.text.len());
            let Ok(Data::Map(mut fields)) = tree.map(|tree| tree.value) else { return Vec::new() };
            for field in &mut fields {
                field.key = composed(&field.key).into_owned();
            }
            fields
        })
    }

    /// Where a part of the trimmed message of `id` stands in the file. `None` means all of it.
    pub fn locate(&self, id: &str, part: Option<Span>) -> Location {
        let Some(node) = self.field(id).map(|field| message_node(&field.node)) else {
            return Location::new(&self.file, 0..0);
        };
        let Some(part) = part else {
            return Location::new(&self.file, node.span.clone());
        };

        let message = node.as_str().unwrap_or("");
        let indent = message.len() - message.trim_start().len();
        let after_quote = node.span.start + 1;
        let escaped = &self.file.text[after_quote..node.span.end];

        let start = after_quote + escaped_offset(escaped, indent + part.start);
        let end = after_quote + escaped_offset(escaped, indent + part.end);
        Location::new(&self.file, start..end)
    }
}

/// An entry is its message, or an object that holds it.
fn message_node(entry: &Node) -> &Node {
    entry.get("message").unwrap_or(entry)
}

/// The offset in a JSON string's escaped text that matches an offset in its value.
fn escaped_offset(escaped: &str, wanted: usize) -> usize {
    let mut at = 0;
    let mut offset = 0;
    while offset < wanted && at < escaped.len() {
        let (typed, meant) = match escaped.as_bytes()[at..] {
            // Each half of a surrogate pair stands for two of four bytes.
            [b'\\', b'u', ..] => (6, unicode_escape(escaped, at).map_or(2, char::len_utf8)),
            [b'\\', ..] => (2, 1),
            _ => (1, 1),
        };
        at += typed;
        offset += meant;
    }
    at.min(escaped.len())
}

/// The character that the `\uXXXX` at `at` stands for.
fn unicode_escape(escaped: &str, at: usize) -> Option<char> {
    let digits = escaped.get(at + 2..at + 6)?;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
