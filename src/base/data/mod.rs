//! Reads data files and front matter. Every format gives the same kind of tree, in which each value
//! knows its bytes in the source, so that a message can point at it and a command can edit it.
//!
//! ```text
//! title: Hello        Map
//! tags: [a, b]          title   Text("Hello")    7..12
//!                       tags    List            19..25
//!                                 Text("a")     20..21
//!                                 Text("b")     23..24
//! ```

mod csv;
mod front_matter;
mod ini;
mod json;
#[cfg(test)]
mod tests;
mod toml;
mod yaml;

use std::sync::Arc;

pub use front_matter::{any_front_matter, key_value_front_matter, yaml_front_matter};
pub use ini::Ini;
pub use json::json;
pub use yaml::yaml;

use super::diagnostic::{Diagnostic, Rule};
use super::disk::split_extension;
use super::text::{SourceFile, Span};

/// How deep lists and maps may nest. It makes recursion over a [`Node`] safe.
const MAX_DEPTH: usize = 100;

#[derive(Debug, Clone)]
pub struct Node {
    pub value: Data,
    /// Where the value is written, with its quotes or brackets. A YAML alias has its anchor's.
    pub span: Span,
    /// A YAML tag that is not a core one, without the `!`.
    pub tag: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Data {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    Map(Vec<Field>),
}

#[derive(Debug, Clone)]
pub struct Field {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

impl Node {
    /// The value without its spans, for serde to read.
    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Data::Null => serde_json::Value::Null,
            Data::Bool(value) => (*value).into(),
            Data::Int(value) => (*value).into(),
            Data::Float(value) => (*value).into(),
            Data::Text(text) => text.as_str().into(),
            Data::List(items) => items.iter().map(Self::to_json).collect(),
            Data::Map(fields) => {
                fields.iter().map(|field| (field.key.clone(), field.node.to_json())).collect()
            }
        }
    }

    fn new(value: Data, span: Span) -> Self {
        // An escape can spell a character that no file may hold.
        let value = match value {
            Data::Text(text) => Data::Text(crate::base::marks::without_reserved(text)),
            other => other,
        };
        Self { value, span, tag: None }
    }

    /// The value of a map's key. The last of several wins.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.fields().iter().rfind(|field| field.key == key).map(|field| &field.node)
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.value {
            Data::Text(text) => Some(text),
            _ => None,
        }
    }

    /// A map's fields in source order. Other values have none.
    pub fn fields(&self) -> &[Field] {
        match &self.value {
            Data::Map(fields) => fields,
            _ => &[],
        }
    }
}

pub fn is_data_file(name: &str) -> bool {
    matches!(&*split_extension(name).1, "yaml" | "yml" | "json" | "toml" | "csv")
}

/// Reads a file by its extension, or gives `None` if that is not a data format's.
pub fn parse(file: &Arc<SourceFile>) -> Option<Result<Node, Diagnostic>> {
    let whole = 0..file.text.len();
    Some(match &*split_extension(&file.name).1 {
        "yaml" | "yml" => yaml(file, whole),
        "json" => json(file, whole),
        "toml" => toml::toml(file),
        "csv" => csv::csv(file),
        _ => return None,
    })
}

/// How many more bytes a file may grow by repeating parts of itself. It keeps memory linear.
struct Allowance(usize);

impl Allowance {
    fn for_input(length: usize) -> Self {
        Self(length.saturating_mul(100).saturating_add(32 << 20))
    }

    /// Whether there was that much left.
    fn spend(&mut self, bytes: usize) -> bool {
        let enough = bytes <= self.0;
        self.0 = self.0.saturating_sub(bytes);
        enough
    }
}

fn invalid(file: &Arc<SourceFile>, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Rule::InvalidData, message).at(file, span)
}

fn too_deep(file: &Arc<SourceFile>, at: usize) -> Diagnostic {
    Diagnostic::new(Rule::Limit, format!("this data nests more than {MAX_DEPTH} levels deep"))
        .at(file, character_at(&file.text, at))
        .hint("flatten it, or look for brackets that are never closed")
}

/// The span of the character that holds a byte, which is empty at the end of the text.
fn character_at(text: &str, at: usize) -> Span {
    let start = text.floor_char_boundary(at);
    start..text.ceil_char_boundary(start + 1)
}

/// Where `part`, which must be a slice of `whole`, lies in it.
fn span_in(whole: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

/// Python's `str.isspace`, which also counts the four ASCII separators.
fn is_python_space(c: char) -> bool {
    c.is_whitespace() || ('\x1c'..='\x1f').contains(&c)
}
