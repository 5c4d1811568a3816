//! Compiles front matter and data files into values that can differ by locale.
//!
//! A list or a map that has no string and no variant in it stays one fixed value, which all
//! locales share.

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
        let notes = notes(fields, is_localized);

        let mut variants: IndexMap<&str, Vec<(Option<String>, LocalizedValue)>> = IndexMap::new();
        for field in fields {
            let key = key_of(field, is_localized);
            if key.is_note {
                continue;
            }
            let texts = if key.is_translated {
                let own_note = notes.get(&(key.name, key.locale.clone()));
                Texts::Messages(own_note.or_else(|| notes.get(&(key.name, None))).copied())
            } else if has_strings {
                Texts::WithStrings
            } else {
                Texts::AsTheyAre
            };
            let value = self.value(&field.node, texts);
            variants.entry(key.name).or_default().push((key.locale, value));
        }

        let fields = variants.into_iter().map(|(name, variants)| (name.into(), merge(variants)));
        Arc::new(fields.collect())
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
            (Data::List(items), _) => return self.list(items, texts),
            (Data::Map(fields), _) if node.tag.as_deref() == Some("a.Localized") => {
                return self.by_locale(fields, texts);
            }
            (Data::Map(fields), _) => return self.map(fields, texts),
        })
    }

    fn list(&mut self, items: &'a [Node], texts: Texts<'a>) -> LocalizedValue {
        let items: Arc<[LocalizedValue]> =
            items.iter().map(|item| self.value(item, texts)).collect();
        let fixed: Option<Value> = items.iter().map(LocalizedValue::fixed).collect();
        fixed.map_or(LocalizedValue::List(items), LocalizedValue::Fixed)
    }

    fn map(&mut self, fields: &'a [Field], texts: Texts<'a>) -> LocalizedValue {
        let fields = self.fields(fields, !matches!(texts, Texts::AsTheyAre));
        let fixed: Option<Vec<_>> =
            fields.iter().map(|(key, field)| Some((key.clone(), field.fixed()?))).collect();
        match fixed {
            Some(pairs) => LocalizedValue::Fixed(Value::from_pairs(pairs)),
            None => LocalizedValue::Map(fields),
        }
    }

    /// A map whose keys are locales, or `default`.
    fn by_locale(&mut self, fields: &'a [Field], texts: Texts<'a>) -> LocalizedValue {
        let variants = fields.iter().map(|field| {
            let locale = (field.key != "default").then(|| language_tag(&field.key));
            (locale, self.value(&field.node, texts))
        });
        LocalizedValue::ByLocale(variants.collect())
    }

    /// The string that a value is as a whole, although it has no marker.
    fn plain_value(&mut self, node: &Node) -> Option<Arc<StringDef>> {
        let (_, &token) = self.plain_values.range(node.span.clone()).next()?;
        self.build(token)
    }

    fn text(&mut self, text: &'a str, node: &Node) -> LocalizedValue {
        if let Some(string) = self.plain_value(node) {
            return LocalizedValue::Text([Piece::String { string, in_text: true }].into());
        }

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

fn key_of(field: &Field, is_localized: bool) -> Key<'_> {
    if is_localized { Key::parse(&field.key) } else { Key::plain(&field.key) }
}

/// The notes for translators, by the name and the locale of the key that each is about.
fn notes(fields: &[Field], is_localized: bool) -> FxHashMap<(&str, Option<String>), &str> {
    let mut notes = FxHashMap::default();
    for field in fields {
        let key = key_of(field, is_localized);
        if key.is_note
            && let Some(note) = field.node.as_str()
        {
            notes.insert((key.name, key.locale), note);
        }
    }
    notes
}

/// Makes one value of all that a key was given. If none names a locale, the last one wins.
fn merge(mut variants: Vec<(Option<String>, LocalizedValue)>) -> LocalizedValue {
    if variants.iter().all(|(locale, _)| locale.is_none())
        && let Some((_, value)) = variants.pop()
    {
        return value;
    }
    LocalizedValue::ByLocale(variants.into())
}
