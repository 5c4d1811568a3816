//! Helpers that look strings up.

use std::sync::Arc;

use minijinja::{Error, Value};

use super::{bind, wrap};
use crate::catalog::{Catalog, LocaleId};
use crate::render::job::Job;

pub fn translate(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [source, id, context] = bind(args, ["default", "name", "comment"])?;
    let source = source.given().map(Value::to_string).unwrap_or_default();
    // With no id it is a string that nobody can translate yet, like `<<* ...>>`.
    job.named_string(
        id.optional_text()?.unwrap_or(""),
        &source,
        context.optional_text()?.map(String::from),
        None,
    )
    .map_err(wrap)
}

pub fn get_string(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [id, page] = bind(args, ["name", "page"])?;
    job.named_string(id.text()?, "", None, page.optional_text()?).map_err(wrap)
}

pub fn has_string(job: &Job, args: &[Value]) -> Result<Value, Error> {
    let [id, page] = bind(args, ["name", "page"])?;
    let own_page = job.strings_page();
    let id = id.text()?;
    let page = page.optional_text()?.unwrap_or(&own_page);
    Ok(catalogs(job, job.locale, page).any(|(_, catalog)| catalog.get(id).is_some()).into())
}

/// A page's catalogs along a locale's chain, the default locale's last.
fn catalogs<'a>(
    job: &'a Job,
    locale: LocaleId,
    page: &'a str,
) -> impl DoubleEndedIterator<Item = (LocaleId, &'a Catalog)> {
    let (locales, name) = (&job.site().locales, job.site().config.catalog_of(page));
    locales[locale]
        .chain
        .iter()
        .copied()
        .chain([locales.default()])
        .filter_map(move |locale| Some((locale, job.catalog(locale, name)?)))
}

/// A page's messages by id, as they were typed.
pub fn messages(job: &Job, locale: LocaleId, page: &str) -> Value {
    let name: Arc<str> = job.site().config.catalog_of(page).into();
    let mut entries = Vec::new();
    for (locale, catalog) in catalogs(job, locale, page).rev() {
        let ids = catalog.ids().filter(|id| job.may_use(locale, &name, id));
        entries.extend(ids.filter_map(|id| Some((id, catalog.get(id)?))));
    }
    Value::from_pairs(entries)
}
