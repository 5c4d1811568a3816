//! Helpers that link to other pages, or read their content and front matter.

use minijinja::value::ValueKind;
use minijinja::{Error, Value};

use super::{Argument, Context, bind, bind_with_keywords, fail, wrap};
use crate::base::marks;
use crate::engine::links::{self, Link};
use crate::engine::localize::Scope;
use crate::site::PageId;
use crate::site::config::{Gate, Links};
use crate::strings::html;
use crate::strings::locale::LocaleId;

fn link(context: &Context, page: &Argument, locale: LocaleId) -> Result<Link, Error> {
    let name = page.text()?;
    if let Some(link) = links::resolve(context.linker(), name, locale) {
        return Ok(link);
    }

    // If there is no such page, this error suggests one.
    page.page(context)?;
    Err(fail(format!("`{name}` is not the name of a page")))
}

pub fn linkify(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let ([page, locale], attributes) = bind_with_keywords(args, ["page", "locale"])?;
    let link = link(context, &page, locale.locale(context)?)?;

    let mut tag = String::from("<a href=\"");
    if context.site().config.output.links == Links::Paths {
        tag.push(marks::RESOLVED);
    }
    html::escape_into(&mut tag, &link.url);

    let hreflang = link
        .locale
        .map(|locale| (Value::from("hreflang"), Value::from(&context.site().locales[locale].tag)));
    for (name, value) in hreflang.into_iter().chain(attributes) {
        tag.extend(["\" ", &name.to_string(), "=\""]);
        let text = value.to_string();
        html::escape_into(&mut tag, &if value.is_safe() { html::text_of(&text) } else { text });
    }
    Ok(Value::from_safe_string(tag + "\">"))
}

pub fn get_page_url(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [page, locale, redirect] = bind(args, ["page", "locale", "redirect"])?;
    let name = page.text()?;
    let locale = locale.locale(context)?;

    let must_exist = context.site().config.catalogs.gate == Gate::Uses && !redirect.value.is_true();
    if must_exist && !has_locale(context, name, locale) {
        return Err(fail(format!(
            "`{name}` does not exist in {}; pass `redirect=True` to link to the default locale",
            context.site().locales[locale].code
        )));
    }
    Ok(context.url_value(link(context, &page, locale)?.url))
}

pub fn get_canonical_url(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [page] = bind(args, ["page"])?;
    let site = context.site();
    let link = link(context, &page, context.locale)?;
    if site.config.output.links == Links::Paths {
        return site.absolute_url(&link.url).map(Value::from).ok_or_else(no_site_url);
    }

    // With no locale in the URL, the web server picks one.
    let base = context.variable("site_url").ok_or_else(no_site_url)?.to_string();
    let origin = base.match_indices('/').nth(2).map_or(base.as_str(), |(end, _)| &base[..end]);
    let prefix = link.locale.map(|locale| site.locale_prefix(locale).concat()).unwrap_or_default();
    Ok(format!("{origin}{}", link.url.replacen(&prefix, "", 1)).into())
}

fn no_site_url() -> Error {
    fail(
        "`get_canonical_url` needs the site's address: set `site_url` in cms.toml, or `siteurl` in settings.ini",
    )
}

pub fn has_locale(context: &Context, name: &str, locale: LocaleId) -> bool {
    let site = context.site();
    match site.config.catalogs.gate {
        Gate::Uses => {
            context.availability().has_usable_catalog(site.config.catalog_of(name), locale)
        }
        Gate::Ids | Gate::Catalog => {
            site.page_at(name).is_some_and(|page| context.availability().has(page, locale))
        }
    }
}

pub fn page_has_locale(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [page, locale] = bind(args, ["page", "locale"])?;
    let name = page.text()?;
    let locale = context.site().locales.find(locale.text()?);
    Ok(locale.is_some_and(|locale| has_locale(context, name, locale)).into())
}

pub fn get_page_content(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [page, locale] = bind(args, ["page", "locale"])?;
    context.other_page(page.page(context)?, locale.locale(context)?).map_err(wrap)
}

pub fn get_pages_metadata(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [filters] = bind(args, ["filters"])?;
    let wanted: Vec<(Value, Value)> = match filters.given() {
        None => Vec::new(),
        Some(map) => map
            .as_object()
            .filter(|_| map.kind() == ValueKind::Map)
            .and_then(|map| map.try_iter_pairs())
            .ok_or_else(|| fail("`filters` must be a dictionary"))?
            .collect(),
    };

    let pages = context.site().page_ids().map(|page| metadata(context, page));
    Ok(pages.filter(|page| passes_filters(page, &wanted)).collect())
}

/// A page's front matter, with its name as `page` unless it has that key itself.
fn metadata(context: &Context, page: PageId) -> Value {
    let fragment = context.sources().page_in(page, context.locale);
    let data = &fragment.data;
    let scope = Scope { page, locale: context.locale };

    let name =
        data.get("page").is_none().then(|| ("page", Value::from(&context.site()[page].name)));
    let fields =
        data.fields().map(|(key, value)| (key.as_str(), context.localizer.value(value, scope)));
    Value::from_pairs(fields.chain(name))
}

fn passes_filters(page: &Value, filters: &[(Value, Value)]) -> bool {
    filters
        .iter()
        .all(|(key, wanted)| page.get_item(key).is_ok_and(|value| has_value(&value, wanted)))
}

/// A list has a value if it holds it, or all of its items.
pub fn has_value(value: &Value, wanted: &Value) -> bool {
    if value.kind() != ValueKind::Seq {
        return !value.is_undefined() && value == wanted;
    }
    match wanted.kind() {
        ValueKind::Seq => {
            wanted.try_iter().is_ok_and(|mut items| items.all(|one| holds(value, &one)))
        }
        _ => holds(value, wanted),
    }
}

fn holds(list: &Value, wanted: &Value) -> bool {
    list.try_iter().is_ok_and(|mut items| items.any(|item| item.to_string() == wanted.to_string()))
}
