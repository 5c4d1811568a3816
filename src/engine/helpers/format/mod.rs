//! Formats numbers and dates, and sorts lists, by the rules that CLDR has for a locale.

pub mod dates;
pub mod numbers;

use std::cmp::Ordering;
use std::fmt::Display;

use minijinja::value::ValueKind;
use minijinja::{Error, Value};

use super::{Argument, Context, bind, fail};

/// The locale that the `locale` argument names.
fn icu(context: &Context, locale: &Argument) -> Result<icu_locale_core::Locale, Error> {
    Ok(context.site().locales[locale.locale(context)?].icu())
}

fn no_data(error: impl Display) -> Error {
    fail(format!("this locale has no such format: {error}"))
}

/// Says what was wanted, and shows the start of what came.
fn expected(wanted: &str, found: &Argument) -> Error {
    let found = match found.given() {
        Some(value) => format!("`{}`", value.to_string().chars().take(40).collect::<String>()),
        None => "no value".into(),
    };
    fail(format!("expected {wanted}, but found {found}"))
}

/// Stable. Numbers come before texts, and items that lack the attribute come last.
pub fn locale_sort(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [list, attribute, reverse, locale] =
        bind(args, ["list", "attribute", "reverse", "locale"])?;
    if !matches!(list.value.kind(), ValueKind::Seq | ValueKind::Iterable | ValueKind::Map) {
        return Err(expected("a list to sort", &list));
    }
    let path = attribute.optional_text()?;
    let is_reversed = reverse.value.is_true();
    let collate = context.site().locales[locale.locale(context)?].collator();

    let mut items: Vec<_> =
        list.value.try_iter()?.map(|item| (sort_key(&item, path), item)).collect();
    items.sort_by(|(a, _), (b, _)| {
        let order = compare(a, b, &collate);
        is_missing(a).cmp(&is_missing(b)).then(if is_reversed { order.reverse() } else { order })
    });
    Ok(items.into_iter().map(|(_, item)| item).collect())
}

/// What an item has at a path such as `authors.0.name`. With no path it is the item itself.
fn sort_key(item: &Value, path: Option<&str>) -> Value {
    let mut value = item.clone();
    let Some(path) = path else { return value };

    for name in path.split('.') {
        let key = match name.parse::<usize>() {
            Ok(index) => Value::from(index),
            Err(_) => Value::from(name),
        };
        value = value.get_item(&key).unwrap_or_default();
    }
    value
}

fn compare(a: &Value, b: &Value, collate: impl Fn(&str, &str) -> Ordering) -> Ordering {
    match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => collate(a, b),
        (None, None) => a.cmp(b),
        (None, Some(_)) => Ordering::Less,
        (Some(_), None) => Ordering::Greater,
    }
}

fn is_missing(key: &Value) -> bool {
    key.is_undefined() || key.is_none()
}
