//! Front matter and data files, with their strings compiled.

use std::sync::Arc;

use indexmap::IndexMap;
use minijinja::Value;

use super::compiler::{Compiler, ValueText};
use super::{Piece, StringDef};
use crate::data::{Data, Field, Node};
use crate::syntax::{Host, Item};
use crate::text::Edits;

pub type Fields = IndexMap<String, Datum>;

#[derive(Debug, Clone)]
pub enum Datum {
    /// The same in every locale.
    Fixed(Value),
    /// Text with strings in it.
    Text(Arc<[Piece]>),
    List(Arc<[Datum]>),
    Map(Arc<Fields>),
}

impl Datum {
    pub fn fields(&self) -> impl Iterator<Item = (&String, &Datum)> {
        let fields = match self {
            Self::Map(fields) => Some(fields.iter()),
            _ => None,
        };
        fields.into_iter().flatten()
    }

    pub fn get(&self, key: &str) -> Option<&Datum> {
        match self {
            Self::Map(fields) => fields.get(key),
            _ => None,
        }
    }

    fn fixed(&self) -> Option<Value> {
        match self {
            Self::Fixed(value) => Some(value.clone()),
            _ => None,
        }
    }

    pub fn each_string(&self, visit: &mut impl FnMut(&Arc<StringDef>)) {
        match self {
            Self::Fixed(_) => {}
            Self::Text(pieces) => {
                for piece in pieces.iter() {
                    if let Piece::String { string, .. } = piece {
                        visit(string);
                    }
                }
            }
            Self::List(items) => items.iter().for_each(|item| item.each_string(visit)),
            Self::Map(fields) => fields.values().for_each(|field| field.each_string(visit)),
        }
    }
}

impl<'a> Compiler<'a> {
    /// With `has_strings` off, every value is taken as it is.
    pub fn fields(&mut self, fields: &'a [Field], has_strings: bool) -> Arc<Fields> {
        Arc::new(
            fields
                .iter()
                .map(|field| (field.key.clone(), self.datum(&field.node, has_strings)))
                .collect(),
        )
    }

    pub fn datum(&mut self, node: &'a Node, has_strings: bool) -> Datum {
        Datum::Fixed(match &node.value {
            Data::Null => Value::from(()),
            Data::Bool(value) => Value::from(*value),
            Data::Int(value) => Value::from(*value),
            Data::Float(value) => Value::from(*value),
            Data::Text(text) if has_strings => return self.text(text, node),
            Data::Text(text) => Value::from(text),
            Data::List(items) => {
                let items: Arc<[Datum]> =
                    items.iter().map(|item| self.datum(item, has_strings)).collect();
                let fixed: Option<Value> = items.iter().map(Datum::fixed).collect();
                return fixed.map_or(Datum::List(items), Datum::Fixed);
            }
            Data::Map(fields) => {
                let fields = self.fields(fields, has_strings);
                let fixed: Option<Vec<_>> =
                    fields.iter().map(|(key, field)| Some((key.clone(), field.fixed()?))).collect();
                return fixed
                    .map_or(Datum::Map(fields), |pairs| Datum::Fixed(Value::from_pairs(pairs)));
            }
        })
    }

    fn text(&mut self, text: &'a str, node: &Node) -> Datum {
        self.value = Some(ValueText { text, span: node.span.clone() });
        let items = self.scan(text, 0..text.len(), Host::Html);
        let mut edits = Edits::default();
        for item in &items {
            match item {
                Item::Escape { span, .. } => edits.replace(span.start..span.start + 1, ""),
                _ => edits.replace(item.span(), self.stand_in(text, item, |html| html)),
            }
        }
        self.value = None;
        let text = edits.apply(text);
        match self.plain_pieces(&text) {
            pieces if pieces.len() > 1 => Datum::Text(pieces.into()),
            _ => Datum::Fixed(Value::from(text)),
        }
    }
}
