//! Numbers, dates and order by the rules of a locale, from CLDR.

pub mod dates;
pub mod numbers;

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
    let (path, reverse) = (attribute.optional_text()?, reverse.value.is_true());
    let collate = context.site().locales[locale.locale(context)?].collator();
    let key = |item: &Value| {
        path.into_iter().flat_map(|path| path.split('.')).fold(item.clone(), |value, name| {
            let part = name.parse::<usize>().map_or_else(|_| Value::from(name), Value::from);
            value.get_item(&part).unwrap_or_default()
        })
    };
    let mut items: Vec<_> = list.value.try_iter()?.map(|item| (key(&item), item)).collect();
    let missing = |key: &Value| key.is_undefined() || key.is_none();
    items.sort_by(|(a, _), (b, _)| {
        let order = match (a.as_str(), b.as_str()) {
            (Some(a), Some(b)) => collate(a, b),
            (None, None) => a.cmp(b),
            (a, b) => a.is_some().cmp(&b.is_some()),
        };
        missing(a).cmp(&missing(b)).then(if reverse { order.reverse() } else { order })
    });
    Ok(items.into_iter().map(|(_, item)| item).collect())
}
