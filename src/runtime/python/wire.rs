//! Writes the values that are sent to Python, and reads those that come back.
//!
//! The simplest values are plain JSON. Any other is a list `[tag, ...]`, as in `host/values.py`.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::value::{ObjectRepr, Tuple, ValueKind};
use minijinja::{Error, Value};
use serde_json::Value as Json;

use super::handle::Handle;
use super::{Python, failure};

const MAX_DEPTH: usize = 100;

/// Writes the messages of one call, and keeps the objects that they lend to Python.
#[derive(Default)]
pub struct Encoder {
    out: Vec<u8>,
    lent: Vec<Value>,
    has_handles: bool,
}

impl Encoder {
    /// Starts a list with its tag. Every later item brings its own comma.
    pub fn open(&mut self, tag: &str) {
        self.out.extend_from_slice(b"[\"");
        self.out.extend_from_slice(tag.as_bytes());
        self.out.push(b'"');
    }

    /// Closes the message and hands it over.
    pub fn finish(&mut self) -> Vec<u8> {
        self.out.push(b']');
        std::mem::take(&mut self.out)
    }

    pub fn lent(&self) -> &[Value] {
        &self.lent
    }

    /// Whether the text alone says all there is to the values.
    pub fn is_plain_data(&self) -> bool {
        self.lent.is_empty() && !self.has_handles
    }

    pub fn text(&mut self, text: &str) {
        self.out.push(b',');
        serde_json::to_writer(&mut self.out, text).expect("writing a string to memory cannot fail");
    }

    pub fn handle(&mut self, id: u64) {
        self.literal(&format!("[\"handle\",{id}]"));
    }

    pub fn value(&mut self, value: &Value) -> Result<(), Error> {
        self.nested(value, 0)
    }

    pub fn container(
        &mut self,
        tag: &str,
        items: impl Iterator<Item = Value>,
        depth: usize,
    ) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            return Err(failure(
                "a value for a Python plugin contains itself, or is nested too deeply",
            ));
        }

        self.out.push(b',');
        self.open(tag);
        for item in items {
            self.nested(&item, depth + 1)?;
        }
        self.out.push(b']');
        Ok(())
    }

    fn literal(&mut self, json: &str) {
        self.out.push(b',');
        self.out.extend_from_slice(json.as_bytes());
    }

    fn tagged(&mut self, tag: &str, text: &str) {
        self.out.push(b',');
        self.open(tag);
        self.text(text);
        self.out.push(b']');
    }

    fn nested(&mut self, value: &Value, depth: usize) -> Result<(), Error> {
        if let Some(handle) = value.downcast_object_ref::<Handle>() {
            self.has_handles = true;
            self.handle(handle.id);
            return Ok(());
        }

        match value.kind() {
            ValueKind::Undefined => self.literal("[\"undefined\"]"),
            ValueKind::None => self.literal("null"),
            ValueKind::Bool => self.literal(if value.is_true() { "true" } else { "false" }),
            ValueKind::Number if value.is_integer() => self.literal(&value.to_string()),
            ValueKind::Number => {
                self.tagged("float", &format!("{:?}", f64::try_from(value.clone())?))
            }
            ValueKind::String if value.is_safe() => {
                self.tagged("safe", value.as_str().unwrap_or_default())
            }
            ValueKind::String => self.text(value.as_str().unwrap_or_default()),
            ValueKind::Bytes => {
                self.tagged("bytes", &BASE64_STANDARD.encode(value.as_bytes().unwrap_or_default()))
            }
            ValueKind::Invalid => return Err(failure(value.to_string())),
            ValueKind::Seq | ValueKind::Iterable => {
                let tag = if value.is_tuple() { "tuple" } else { "list" };
                self.container(tag, value.try_iter()?, depth)?;
            }
            ValueKind::Map if !is_engine_object(value) => {
                let pairs =
                    value.as_object().and_then(|map| map.try_iter_pairs()).into_iter().flatten();
                self.container("dict", pairs.flat_map(|(key, value)| [key, value]), depth)?;
            }
            _ => {
                self.literal(&format!("[\"proxy\",{}]", self.lent.len()));
                self.lent.push(value.clone());
            }
        }
        Ok(())
    }
}

/// Macros, modules, `loop` and namespaces pose as maps, but are used through calls and attributes.
/// Their types are private, so only their names tell.
fn is_engine_object(value: &Value) -> bool {
    let name = value.as_object().map_or("", |object| object.type_name());
    name.starts_with("minijinja::vm::") || crate::runtime::jinja::is_namespace(value)
}

/// Reads the values of one message from Python.
pub struct Decoder<'a> {
    python: &'a Arc<Python>,
    display: &'a str,
    lent: &'a [Value],
    has_handles: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(python: &'a Arc<Python>, display: &'a str, lent: &'a [Value]) -> Decoder<'a> {
        Decoder { python, display, lent, has_handles: false }
    }

    /// Whether all that was read is free of Python objects, which can change.
    pub fn is_plain_data(&self) -> bool {
        !self.has_handles
    }

    pub fn all(&mut self, items: &[Json]) -> Result<Vec<Value>, Error> {
        items.iter().map(|item| self.value(item)).collect()
    }

    pub fn value(&mut self, json: &Json) -> Result<Value, Error> {
        self.read(json)
            .ok_or_else(|| failure(format!("a value from {} cannot be read", self.display)))
    }

    fn read(&mut self, json: &Json) -> Option<Value> {
        let (tag, parts) = match json {
            Json::Null => return Some(Value::from(())),
            Json::Bool(flag) => return Some(Value::from(*flag)),
            Json::Number(number) => return number.as_i64().map(Value::from),
            Json::String(text) => return Some(Value::from(text)),
            Json::Array(items) => items.split_first()?,
            Json::Object(_) => return None,
        };

        Some(match (tag.as_str()?, parts) {
            ("undefined", []) => Value::UNDEFINED,
            ("safe", [Json::String(text)]) => Value::from_safe_string(text.clone()),
            ("int", [Json::String(text)]) => Value::from(text.parse::<i128>().ok()?),
            ("float", [Json::String(text)]) => Value::from(text.parse::<f64>().ok()?),
            ("bytes", [Json::String(text)]) => {
                Value::from_bytes(BASE64_STANDARD.decode(text).ok()?)
            }
            ("list", items) => Value::from(self.all(items).ok()?),
            ("tuple", items) => Value::from(Tuple::new(self.all(items).ok()?)),
            ("dict", items) => {
                let items = self.all(items).ok()?;
                Value::from_pairs(items.as_chunks().0.iter().map(|[key, value]| (key, value)))
            }
            ("proxy", [index]) => self.lent.get(usize::try_from(index.as_u64()?).ok()?)?.clone(),
            ("handle", [id, Json::String(shape), Json::String(text)]) => {
                self.has_handles = true;
                let repr = match shape.as_str() {
                    "map" => ObjectRepr::Map,
                    "sequence" => ObjectRepr::Seq,
                    "iterable" => ObjectRepr::Iterable,
                    _ => ObjectRepr::Plain,
                };
                Value::from_object(Handle::new(self.python, self.display, id.as_u64()?, repr, text))
            }
            _ => return None,
        })
    }
}
