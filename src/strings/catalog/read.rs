//! Reads a catalog's JSON without building a tree or copying its text.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use nom::Offset;
use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Catalog, Entry, Slice, hash, message_node};
use crate::base::data::{self, Data};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::composed;
use crate::base::marks::without_reserved;
use crate::base::text::SourceFile;

impl Catalog {
    pub fn parse(file: Arc<SourceFile>) -> Result<Self, Diagnostic> {
        let Entries(mut read) =
            serde_json::from_str(&file.text).map_err(|error| explain(&file, &error))?;
        for (id, _) in &mut read {
            if let Cow::Owned(nfc) = composed(&id.text) {
                id.text = nfc.into();
            }
        }

        let mut index: Vec<(u32, u32)> =
            read.iter().map(|(id, _)| hash(&id.text)).zip(0..).collect();
        index.sort_unstable();

        // Collecting would keep the much larger buffer that was read into.
        let mut entries = Vec::with_capacity(index.len());
        entries.extend(read.into_iter().map(|(id, message)| Entry {
            id: Slice::of(&file, id.text),
            message: Slice::of(&file, message.text),
            stamp: message.stamp.map(|stamp| Slice::of(&file, stamp)),
            original: message.original.map(|original| Slice::of(&file, original)),
        }));

        let has_originals = entries.iter().any(|entry| entry.original.is_some());
        Ok(Self { entries, index, has_originals, file, tree: OnceLock::new() })
    }
}

impl Slice {
    /// If `text` is borrowed, it must be from `file`.
    fn of(file: &SourceFile, text: Cow<'_, str>) -> Self {
        match text {
            // Files are far smaller than 4 GiB: see `disk`.
            Cow::Borrowed(text) => {
                let start = file.text.as_str().offset(text);
                Self::Plain(start as u32, (start + text.len()) as u32)
            }
            Cow::Owned(text) => Self::Unescaped(without_reserved(text).into()),
        }
    }
}

/// Reads the file again with spans, to say what is wrong and where.
fn explain(file: &Arc<SourceFile>, error: &serde_json::Error) -> Diagnostic {
    let tree = match data::json(file, 0..file.text.len()) {
        Ok(tree) => tree,
        Err(mut diagnostic) => {
            diagnostic.rule = Rule::InvalidJson;
            return diagnostic;
        }
    };

    let misshapen = tree.fields().iter().find(|field| message_node(&field.node).as_str().is_none());
    let (message, span) = match (&tree.value, misshapen) {
        (_, Some(field)) => {
            (format!("the entry `{}` has no message text", field.key), field.key_span.clone())
        }
        (Data::Map(_), None) => (error.to_string(), file.line_span(error.line())),
        _ => ("a catalog must be a JSON object".into(), tree.span),
    };

    Diagnostic::new(Rule::InvalidJson, message)
        .at(file, span)
        .hint(r#"write {"id": {"message": "text"}} or {"id": "text"}"#)
}

/// Each id with its message.
struct Entries<'a>(Vec<(Text<'a>, Text<'a>)>);

/// A string, or the `message`, the `source` and the `original` of an object.
struct Text<'a> {
    text: Cow<'a, str>,
    stamp: Option<Cow<'a, str>>,
    original: Option<Cow<'a, str>>,
}

struct EntriesVisitor;

impl<'de> Visitor<'de> for EntriesVisitor {
    type Value = Entries<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<'de>, A::Error> {
        let mut entries = Vec::with_capacity(64);
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(Entries(entries))
    }
}

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntriesVisitor)
    }
}

struct TextVisitor {
    may_be_object: bool,
}

impl<'de> Visitor<'de> for TextVisitor {
    type Value = Text<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a message")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Text<'de>, E> {
        Ok(Text { text: text.into(), stamp: None, original: None })
    }

    fn visit_str<E>(self, text: &str) -> Result<Text<'de>, E> {
        Ok(Text { text: text.to_owned().into(), stamp: None, original: None })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Text<'de>, A::Error> {
        let mut message = None;
        let mut stamp = None;
        let mut original = None;
        while let Some(Text { text: key, .. }) = map.next_key()? {
            if key == "message" && self.may_be_object {
                message = Some(map.next_value_seed(TextVisitor { may_be_object: false })?);
            } else if key == "source" {
                // Other tools keep other things under this key, and those are no stamps.
                stamp = string_in(map.next_value()?).filter(|text| is_stamp(text));
            } else if key == "original" {
                original = string_in(map.next_value()?);
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }

        let message = message.ok_or_else(|| A::Error::missing_field("message"))?;
        Ok(Text { text: message.text, stamp, original })
    }
}

/// `None` for a value of any other type.
fn string_in(value: &RawValue) -> Option<Cow<'_, str>> {
    let typed = value.get().strip_prefix('"')?.strip_suffix('"')?;
    if !typed.contains('\\') {
        return Some(typed.into());
    }
    serde_json::from_str::<String>(value.get()).ok().map(Cow::Owned)
}

fn is_stamp(text: &str) -> bool {
    text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl<'de> serde::de::DeserializeSeed<'de> for TextVisitor {
    type Value = Text<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Text<'de>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Deserialize<'de> for Text<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextVisitor { may_be_object: true })
    }
}
