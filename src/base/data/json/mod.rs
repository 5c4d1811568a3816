//! Reads JSON and the span of each value, in one pass of serde_json.
//!
//! Keys and scalars are taken as raw values, whose addresses are their spans. Looking ahead from
//! the last of them tells whether a list or a map comes next, and where.

mod explain;

use std::fmt;
use std::sync::Arc;

use serde::de::{self, Deserialize, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Data, Field, MAX_DEPTH, Node, span_in, too_deep};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SourceFile, Span};

/// Reads the JSON in a span of a file. Maps keep their order and their duplicate keys.
pub fn json(file: &Arc<SourceFile>, span: Span) -> Result<Node, Diagnostic> {
    let input = &file.text[span.clone()];
    let mut parser = serde_json::Deserializer::from_str(input);
    let mut reader = Reader::new(file, input, span.start);

    let node = reader.deserialize(&mut parser).and_then(|node| parser.end().map(|()| node));
    node.map_err(|error| reader.fault.unwrap_or_else(|| explain::explain(file, span, &error)))
}

/// The value that a span starts with, whatever follows, as Python's `raw_decode` reads it.
pub(super) fn python_prefix(file: &Arc<SourceFile>, span: Span) -> Option<Node> {
    // The parser sees numbers of the same length. Values are still read from the file itself.
    let input = file.text[span.clone()].replace("NaN", "0e0").replace("Infinity", "0e000000");
    let mut parser = serde_json::Deserializer::from_str(&input);
    Reader::new(file, &input, span.start).deserialize(&mut parser).ok()
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    input: &'a str,
    /// Where `input` starts in the file.
    base: usize,
    /// The end of the last token in `input`.
    cursor: usize,
    depth: usize,
    /// A fault of our own, which serde's error type cannot carry.
    fault: Option<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn new(file: &'a Arc<SourceFile>, input: &'a str, base: usize) -> Self {
        Self { file, input, base, cursor: 0, depth: 0, fault: None }
    }

    /// Moves to the next value or closing bracket. The parser checks what lies between.
    fn next_token(&mut self) -> Option<u8> {
        let bytes = self.input.as_bytes();
        while let Some(b' ' | b'\t' | b'\n' | b'\r' | b',' | b':') = bytes.get(self.cursor) {
            self.cursor += 1;
        }
        bytes.get(self.cursor).copied()
    }

    fn take(&mut self, raw: &RawValue) -> Span {
        let span = span_in(self.input, raw.get());
        self.cursor = span.end;
        self.base + span.start..self.base + span.end
    }

    fn fail<E: de::Error>(&mut self, fault: Diagnostic) -> E {
        E::custom(self.fault.insert(fault))
    }

    fn text<E: de::Error>(&mut self, span: &Span) -> Result<String, E> {
        let quoted = &self.file.text[span.clone()];
        if !quoted.contains('\\') {
            return Ok(quoted[1..quoted.len() - 1].to_owned());
        }
        serde_json::from_str(quoted)
            .map_err(|error| self.fail(explain::explain(self.file, span.clone(), &error)))
    }

    fn scalar<E: de::Error>(&mut self, span: &Span) -> Result<Data, E> {
        Ok(match &self.file.text[span.clone()] {
            "null" => Data::Null,
            "true" => Data::Bool(true),
            "false" => Data::Bool(false),
            quoted if quoted.starts_with('"') => Data::Text(self.text(span)?),
            number => match number.parse() {
                Ok(integer) => Data::Int(integer),
                Err(_) => Data::Float(number.parse().map_err(E::custom)?),
            },
        })
    }
}

impl<'a> DeserializeSeed<'a> for &mut Reader<'a> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'a>>(self, parser: D) -> Result<Node, D::Error> {
        if !matches!(self.next_token(), Some(b'[' | b'{')) {
            let span = self.take(<&RawValue>::deserialize(parser)?);
            return Ok(Node::new(self.scalar(&span)?, span));
        }

        let start = self.base + self.cursor;
        if self.depth == MAX_DEPTH {
            return Err(self.fail(too_deep(self.file, start)));
        }

        self.cursor += 1;
        self.depth += 1;
        let value = parser.deserialize_any(&mut *self)?;
        self.depth -= 1;

        self.next_token();
        self.cursor += 1;
        Ok(Node::new(value, start..self.base + self.cursor))
    }
}

impl<'a> Visitor<'a> for &mut Reader<'a> {
    type Value = Data;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Data, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(&mut *self)? {
            items.push(item);
        }
        Ok(Data::List(items))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Data, A::Error> {
        let mut fields = Vec::new();
        while let Some(raw) = map.next_key::<&RawValue>()? {
            let key_span = self.take(raw);
            let key = self.text(&key_span)?;
            fields.push(Field { key, key_span, node: map.next_value_seed(&mut *self)? });
        }
        Ok(Data::Map(fields))
    }
}
