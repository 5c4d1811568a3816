//! Helpers about other pages and their URLs.

use minijinja::value::ValueKind;
use minijinja::{Error, Value};

use super::{Argument, bind, bind_open, fail, wrap};
use crate::catalog::LocaleId;
use crate::html::{self, marks};
use crate::render::job::{Job, Scope};
use crate::render::links::{self, Link};
use crate::site::config::{Gate, Links};

fn link(job: &Job, page: &Argument, locale: LocaleId) -> Result<Link, Error> {
    let name = page.text()?;
    match links::resolve(job, name, locale) {
        Some(link) => Ok(link),
        None => {
            page.page(job).and_then(|_| Err(fail(format!("`{name}` is not the name of a page"))))
        }
    }
}

pub fn linkify(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let ([page, locale], attributes) = bind_open(args, ["page", "locale"])?;
    let link = link(job, &page, locale.locale(job)?)?;
    let mut tag = String::from("<a href=\"");
    if job.site().config.output.links == Links::Paths {
        tag.push(marks::RESOLVED);
    }
    html::escape_into(&mut tag, &link.url);
    let hreflang = link
        .locale
        .map(|locale| (Value::from("hreflang"), Value::from(&job.site().locales[locale].tag)));
    for (name, value) in hreflang.into_iter().chain(attributes) {
        tag.extend(["\" ", &name.to_string(), "=\""]);
        let text = value.to_string();
        html::escape_into(&mut tag, &if value.is_safe() { html::text_of(&text) } else { text });
    }
    Ok(Value::from_safe_string(tag + "\">"))
}

pub fn get_page_url(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [page, locale, redirect] = bind(args, ["page", "locale", "redirect"])?;
    let (name, locale) = (page.text()?, locale.locale(job)?);
    let must_exist = job.site().config.catalogs.gate == Gate::Uses && !redirect.value.is_true();
    if must_exist && !has_locale(job, name, locale) {
        return Err(fail(format!(
            "`{name}` does not exist in {}; pass `redirect=True` to link to the default locale",
            job.site().locales[locale].code
        )));
    }
    Ok(job.hand_url(link(job, &page, locale)?.url))
}

pub fn get_canonical_url(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [page] = bind(args, ["page"])?;
    let (site, link) = (job.site(), link(job, &page, job.locale)?);
    let unset = || {
        fail(
            "`get_canonical_url` needs the site's address: set `site_url` in cms.toml, or `siteurl` in settings.ini",
        )
    };
    if site.config.output.links == Links::Paths {
        return site.absolute_url(&link.url).map(Value::from).ok_or_else(unset);
    }
    // With no locale in the URL, the web server picks one.
    let base = job.variable("site_url").ok_or_else(unset)?.to_string();
    let origin = base.match_indices('/').nth(2).map_or(base.as_str(), |(end, _)| &base[..end]);
    let prefix = link.locale.map(|locale| site.locale_prefix(locale).concat()).unwrap_or_default();
    Ok(format!("{origin}{}", link.url.replacen(&prefix, "", 1)).into())
}

pub fn has_locale(job: &Job, name: &str, locale: LocaleId) -> bool {
    let site = job.site();
    match site.config.catalogs.gate {
        Gate::Uses => job.engine.has_usable_catalog(&site.config.catalog_of(name).into(), locale),
        Gate::Ids | Gate::Catalog => {
            site.page_at(name).is_some_and(|page| job.engine.is_available(page, locale))
        }
    }
}

pub fn page_has_locale(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [page, locale] = bind(args, ["page", "locale"])?;
    let name = page.text()?;
    Ok(job
        .site()
        .locales
        .find(locale.text()?)
        .is_some_and(|locale| has_locale(job, name, locale))
        .into())
}

pub fn get_page_content(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [page, locale] = bind(args, ["page", "locale"])?;
    job.other_page(page.page(job)?, locale.locale(job)?).map_err(wrap)
}

pub fn get_pages_metadata(job: &Job, args: &[Value]) -> Result<Value, Error> {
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
    let metadata = |page| {
        let (data, scope) =
            (&job.engine.sources.page(page).data, Scope { page, locale: job.locale });
        let name =
            data.get("page").is_none().then(|| ("page", Value::from(&job.site()[page].name)));
        Value::from_pairs(
            data.fields().map(|(key, datum)| (key.as_str(), job.value(datum, scope))).chain(name),
        )
    };
    let matches = |page: &Value| {
        wanted
            .iter()
            .all(|(key, wanted)| page.get_item(key).is_ok_and(|value| has_value(&value, wanted)))
    };
    Ok(job.site().page_ids().map(metadata).filter(matches).collect())
}

/// A list has a value if it holds it, or all of its items.
pub fn has_value(value: &Value, wanted: &Value) -> bool {
    if value.kind() != ValueKind::Seq {
        return !value.is_undefined() && value == wanted;
    }
    let holds = |wanted: Value| {
        value
            .try_iter()
            .is_ok_and(|mut items| items.any(|item| item.to_string() == wanted.to_string()))
    };
    match wanted.kind() {
        ValueKind::Seq => wanted.try_iter().is_ok_and(|mut options| options.all(holds)),
        _ => holds(wanted.clone()),
    }
}
