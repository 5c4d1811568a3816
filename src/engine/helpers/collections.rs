//! Helpers that find, sort and group pages.

use std::cmp::Ordering;

use indexmap::IndexMap;
use minijinja::value::ValueKind;
use minijinja::{Error, Value};

use super::moment::Moment;
use super::page_value::PageValue;
use super::{Argument, Context, bind, fail, wrap};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::{PageId, Query, Site, encode_path};
use crate::strings::locale::LocaleId;

/// A list's items, or the one value that is no list.
pub fn items(value: &Value) -> Vec<Value> {
    match value.kind() {
        ValueKind::Seq | ValueKind::Iterable => value.try_iter().into_iter().flatten().collect(),
        ValueKind::Undefined | ValueKind::None => Vec::new(),
        _ => vec![value.clone()],
    }
}

/// A value as YAML spells it, which is how queries compare.
fn texts(value: &Value) -> Vec<String> {
    items(value).iter().map(yaml_text).collect()
}

fn yaml_text(value: &Value) -> String {
    match value.kind() {
        ValueKind::Bool => value.is_true().to_string(),
        _ => value.to_string(),
    }
}

pub fn get_page(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [name, locale] = bind(args, ["page", "locale"])?;
    let page = match name.optional_text()? {
        None => context.page,
        // A hidden page has no URL, and is found only by its name.
        Some(text) if let Some(page) = context.site().page(text.trim_matches('/')) => page,
        Some(_) => name.page(context)?,
    };
    Ok(PageValue::value(context, page, locale.locale(context)?))
}

pub fn get_pages(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [folder, conditions, sort, locale, fallback, hidden, deep] =
        bind(args, ["folder", "where", "sort", "locale", "fallback", "hidden", "deep"])?;
    let query = Query {
        folder: folder.optional_text()?.unwrap_or("").trim_matches('/').into(),
        is_shallow: deep.given().is_some_and(|deep| !deep.is_true()),
        takes_hidden: hidden.value.is_true(),
        conditions: read_conditions(&conditions)?,
    };
    let locale = locale.locale(context)?;

    let mut pages = context.site().select(&query);
    pages.retain(|&page| {
        fallback.value.is_true()
            || context.site()[page].is_hidden
            || context.availability().has(page, locale)
    });
    Ok(sorted(context, pages, &texts(&sort.value), locale).into())
}

/// Each key of `where`, with the values that it may have.
fn read_conditions(conditions: &Argument) -> Result<Vec<(String, Vec<String>)>, Error> {
    let Some(map) = conditions.given() else { return Ok(Vec::new()) };
    let Some(pairs) = map.as_object().and_then(|map| map.try_iter_pairs()) else {
        return Err(fail("`where` must be a dictionary"));
    };
    Ok(pairs.map(|(key, wanted)| (key.to_string(), texts(&wanted))).collect())
}

/// A key that starts with `-` sorts downwards. Pages that lack a key come last either way.
pub fn sorted(
    context: &Context,
    pages: Vec<PageId>,
    keys: &[String],
    locale: LocaleId,
) -> Vec<Value> {
    let keys: Vec<&str> = keys.iter().flat_map(|keys| keys.split(',')).map(str::trim).collect();
    let mut pages: Vec<(Vec<SortKey>, Value)> = pages
        .into_iter()
        .map(|page| PageValue::value(context, page, locale))
        .map(|page| (keys.iter().map(|key| SortKey::of(&page, key)).collect(), page))
        .collect();

    let collate = context.site().locales[locale].collator();
    pages.sort_by(|(a, _), (b, _)| {
        let mut orders = a.iter().zip(b).map(|(a, b)| a.compare(b, &collate));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    pages.into_iter().map(|(_, page)| page).collect()
}

struct SortKey {
    value: Value,
    /// Times in different zones do not sort as their texts do.
    instant: Option<i64>,
    is_reversed: bool,
}

impl SortKey {
    fn of(page: &Value, key: &str) -> Self {
        let value = page.get_attr(key.trim_start_matches('-')).unwrap_or_default();
        let instant = value.as_str().and_then(Moment::parse).map(|moment| moment.instant());
        Self { value, instant, is_reversed: key.starts_with('-') }
    }

    /// A page that lacks the key comes last in either direction.
    fn compare(&self, other: &Self, collate: impl Fn(&str, &str) -> Ordering) -> Ordering {
        let order = match (self.instant, other.instant, self.value.as_str(), other.value.as_str()) {
            (Some(a), Some(b), ..) => a.cmp(&b),
            (None, None, Some(a), Some(b)) => collate(a, b),
            (a, b, Some(_), Some(_)) => b.is_some().cmp(&a.is_some()),
            _ => self.value.cmp(&other.value),
        };
        let presence = self.value.is_undefined().cmp(&other.value.is_undefined());
        presence.then(if self.is_reversed { order.reverse() } else { order })
    }
}

/// Groups come in the order of their first items. An item whose key is a list is in several.
pub fn group_by(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [list, key] = bind(args, ["pages", "key"])?;
    let mut groups: IndexMap<Value, Vec<Value>> = IndexMap::new();
    for item in list.value.try_iter()? {
        for name in items(&item.get_attr(key.text()?)?) {
            groups.entry(name).or_default().push(item.clone());
        }
    }

    Ok(groups
        .into_iter()
        .map(|(name, pages)| Value::from_pairs([("name", name), ("pages", pages.into())]))
        .collect())
}

/// The locale's own version of a file if it has one, else the static file.
pub fn static_url(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [path, locale] = bind(args, ["path", "locale"])?;
    let site = context.site();
    let path = path.text()?.trim_start_matches('/');

    let mut url = String::new();
    match site.asset_locale(locale.locale(context)?, path) {
        Some(locale) => site.write_url(&mut url, locale, &encode_path(path)),
        None if site.has_static(path) => {
            url = format!("{}/{}", site.config.root, encode_path(path))
        }
        None => return Err(wrap(no_such_file(site, path))),
    }
    Ok(context.url_value(url))
}

fn no_such_file(site: &Site, path: &str) -> Diagnostic {
    let static_files = site.files.under(&site.config.folders.static_files);
    let files = static_files.chain(site.assets(site.locales.default()));

    let message = format!("there is no static or localized file `{path}`");
    Diagnostic::new(Rule::Template, message).suggest(path, files.map(|(_, path)| path))
}
