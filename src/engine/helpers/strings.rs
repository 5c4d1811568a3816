//! Helpers that look strings up.

use std::sync::Arc;

use minijinja::{Error, Value};

use super::{Context, bind, wrap};
use crate::strings::catalog::Catalog;
use crate::strings::locale::LocaleId;

pub fn translate(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [source, id, note] = bind(args, ["default", "name", "comment"])?;
    let source = source.given().map(Value::to_string).unwrap_or_default();
    // With no id it is a string that nobody can translate yet, like `<<* ...>>`.
    let id = id.optional_text()?.unwrap_or("");
    let note = note.optional_text()?.map(String::from);

    context.localizer.named_string(id, &source, note, None).map_err(wrap)
}

pub fn get_string(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [id, page] = bind(args, ["name", "page"])?;
    context.localizer.named_string(id.text()?, "", None, page.optional_text()?).map_err(wrap)
}

pub fn has_string(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [id, page] = bind(args, ["name", "page"])?;
    let own_page = context.localizer.lookup.strings_page();
    let id = id.text()?;
    let page = page.optional_text()?.unwrap_or(&own_page);
    Ok(catalogs(context, context.locale, page).any(|(_, catalog)| catalog.get(id).is_some()).into())
}

/// A page's catalogs along a locale's chain, the default locale's last.
fn catalogs<'a>(
    context: &'a Context,
    locale: LocaleId,
    page: &'a str,
) -> impl DoubleEndedIterator<Item = (LocaleId, &'a Catalog)> {
    let locales = &context.site().locales;
    let name = context.site().config.catalog_of(page);

    let chain = locales[locale].chain.iter().copied().chain([locales.default()]);
    chain.filter_map(move |locale| Some((locale, context.localizer.lookup.catalog(locale, name)?)))
}

/// A page's messages by id, as they were typed.
pub fn messages(context: &Context, locale: LocaleId, page: &str) -> Value {
    let name: Arc<str> = context.site().config.catalog_of(page).into();
    let mut entries = Vec::new();
    for (locale, catalog) in catalogs(context, locale, page).rev() {
        let ids = catalog.ids().filter(|id| context.localizer.lookup.may_use(locale, &name, id));
        entries.extend(ids.filter_map(|id| Some((id, catalog.get(id)?))));
    }
    Value::from_pairs(entries)
}
