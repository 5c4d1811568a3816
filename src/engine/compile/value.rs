//! Front matter and data files, with their strings compiled.

use std::sync::Arc;

use indexmap::IndexMap;
use minijinja::Value;
use rustc_hash::FxHashMap;

use super::compiler::{Compiler, ValueText};
use super::localized_keys::{Key, Variants, choose};
use super::{Piece, StringDef};
use crate::base::data::{Data, Field, Node};
use crate::base::text::Edits;
use crate::strings::locale::{LocaleId, Locales, language_tag};
use crate::strings::syntax::Item;

pub type Fields = IndexMap<String, LocalizedValue>;

#[derive(Debug, Clone)]
pub enum LocalizedValue {
    /// The same in every locale.
    Fixed(Value),
    /// Text with strings in it.
    Text(Arc<[Piece]>),
    List(Arc<[LocalizedValue]>),
    Map(Arc<Fields>),
    /// Another value in some locales.
    ByLocale(Arc<Variants<LocalizedValue>>),
}

impl LocalizedValue {
    pub fn fields(&self) -> impl Iterator<Item = (&String, &LocalizedValue)> {
        let fields = match self {
            Self::Map(fields) => Some(fields.iter()),
            _ => None,
        };
        fields.into_iter().flatten()
    }

    pub fn get(&self, key: &str) -> Option<&LocalizedValue> {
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

    /// The value itself, or its variant for `locale`. `None` if it has none there.
    pub fn in_locale(&self, locales: &Locales, locale: LocaleId) -> Option<&Self> {
        match self {
            Self::ByLocale(variants) => {
                choose(variants, locales, locale)?.in_locale(locales, locale)
            }
            _ => Some(self),
        }
    }

    /// The strings that the value has in `locale`.
    pub fn each_string(
        &self,
        locales: &Locales,
        locale: LocaleId,
        visit: &mut impl FnMut(&Arc<StringDef>),
    ) {
        match self.in_locale(locales, locale) {
            Some(Self::Text(pieces)) => {
                for piece in pieces.iter() {
                    if let Piece::String { string, .. } = piece {
                        visit(string);
                    }
                }
            }
            Some(Self::List(items)) => {
                items.iter().for_each(|item| item.each_string(locales, locale, visit))
            }
            Some(Self::Map(fields)) => {
                fields.values().for_each(|field| field.each_string(locales, locale, visit))
            }
            _ => {}
        }
    }
}

/// How the texts in a value are read.
#[derive(Debug, Clone, Copy)]
enum Texts<'a> {
    AsTheyAre,
    WithStrings,
    /// Each is a message, with this note.
    Messages(Option<&'a str>),
}

impl<'a> Compiler<'a> {
    /// With `has_strings` off, every key and value is taken as it is.
    pub fn fields(&mut self, fields: &'a [Field], has_strings: bool) -> Arc<Fields> {
        let is_localized = has_strings && self.config.stage.has_localized_keys();
        let key = |field: &'a Field| {
            if is_localized { Key::parse(&field.key) } else { Key::plain(&field.key) }
        };
        let notes = fields.iter().filter_map(|field| Some((key(field), field.node.as_str()?)));
        let notes: FxHashMap<_, _> = notes
            .filter(|(key, _)| key.is_note)
            .map(|(key, note)| ((key.name, key.locale), note))
            .collect();
        let mut variants: IndexMap<&str, Vec<(Option<String>, LocalizedValue)>> = IndexMap::new();
        for (key, field) in
            fields.iter().map(|field| (key(field), field)).filter(|(key, _)| !key.is_note)
        {
            let note = |locale| notes.get(&(key.name, locale)).copied();
            let texts = match (key.is_translated, has_strings) {
                (true, _) => Texts::Messages(note(key.locale.clone()).or_else(|| note(None))),
                (false, true) => Texts::WithStrings,
                (false, false) => Texts::AsTheyAre,
            };
            variants
                .entry(key.name)
                .or_default()
                .push((key.locale, self.value(&field.node, texts)));
        }
        let field = |(name, mut variants): (&str, Vec<(Option<String>, LocalizedValue)>)| {
            let is_plain = variants.iter().all(|(locale, _)| locale.is_none());
            (
                name.into(),
                variants
                    .pop_if(|_| is_plain)
                    .map_or_else(|| LocalizedValue::ByLocale(variants.into()), |(_, value)| value),
            )
        };
        Arc::new(variants.into_iter().map(field).collect())
    }

    pub fn data(&mut self, node: &'a Node) -> LocalizedValue {
        self.value(node, Texts::WithStrings)
    }

    fn value(&mut self, node: &'a Node, texts: Texts<'a>) -> LocalizedValue {
        LocalizedValue::Fixed(match (&node.value, texts) {
            (Data::Null, _) => Value::from(()),
            (Data::Bool(value), _) => Value::from(*value),
            (Data::Int(value), _) => Value::from(*value),
            (Data::Float(value), _) => Value::from(*value),
            (Data::Text(text), Texts::Messages(note))
                if !text.trim().is_empty() && !text.contains(&self.config.syntax.open) =>
            {
                let string = self.add_keyed(text, None, note, node.span.clone());
                return LocalizedValue::Text([Piece::String { string, in_text: true }].into());
            }
            (Data::Text(text), Texts::AsTheyAre) => Value::from(text),
            (Data::Text(text), _) => return self.text(text, node),
            (Data::List(items), _) => {
                let items: Arc<[LocalizedValue]> =
                    items.iter().map(|item| self.value(item, texts)).collect();
                let fixed: Option<Value> = items.iter().map(LocalizedValue::fixed).collect();
                return fixed.map_or(LocalizedValue::List(items), LocalizedValue::Fixed);
            }
            (Data::Map(fields), _) if node.tag.as_deref() == Some("a.Localized") => {
                let variant = |field: &'a Field| {
                    (
                        (field.key != "default").then(|| language_tag(&field.key)),
                        self.value(&field.node, texts),
                    )
                };
                return LocalizedValue::ByLocale(fields.iter().map(variant).collect());
            }
            (Data::Map(fields), _) => {
                let fields = self.fields(fields, !matches!(texts, Texts::AsTheyAre));
                let fixed: Option<Vec<_>> =
                    fields.iter().map(|(key, field)| Some((key.clone(), field.fixed()?))).collect();
                return fixed.map_or(LocalizedValue::Map(fields), |pairs| {
                    LocalizedValue::Fixed(Value::from_pairs(pairs))
                });
            }
        })
    }

    fn text(&mut self, text: &'a str, node: &Node) -> LocalizedValue {
        self.value = Some(ValueText::new(self.file, text, node.span.clone()));
        let items = self.scan_value(text);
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
            pieces if pieces.len() > 1 => LocalizedValue::Text(pieces.into()),
            _ => LocalizedValue::Fixed(Value::from(text)),
        }
    }
}
