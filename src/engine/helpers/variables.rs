//! The variables that every template has. Each is worked out only when a template reads it.

use std::sync::{Arc, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object};

use super::objects::{ConfigReader, DataFolder, SourceReader, pair};
use super::{Context, navigation, strings, toc};
use crate::document::Document;
use crate::site::Layout;
use crate::strings::locale::LocaleId;

type Variable = (&'static str, fn(&Context) -> Option<Value>);

const COMMON: &[Variable] = &[
    ("page", |context| Some(Value::from(&context.site()[context.page].name))),
    ("locale", |context| Some(code(context, context.locale))),
    ("defaultlocale", |context| Some(code(context, context.site().locales.default()))),
    ("available_locales", |context| {
        let locales = context.availability().locales(context.page);
        Some(locales.map(|locale| code(context, locale)).collect())
    }),
    ("site_url", |context| context.site().config.site_url.as_ref().map(Value::from)),
    ("template", |context| match context.site().layout_in(context.page, context.locale) {
        Layout::Default => Some("default".into()),
        Layout::Named(name, _) => Some(name.into()),
        Layout::None => None,
    }),
    ("relative", |context| Some(context.shared.relative_links.into())),
    ("localedata", |context| {
        Some(strings::messages(context, context.locale, &context.site()[context.page].name))
    }),
    ("default_localedata", |context| {
        let site = context.site();
        Some(strings::messages(context, site.locales.default(), &site[context.page].name))
    }),
    ("config", |context| Some(Value::from_object(ConfigReader(context.site().config.ini.clone())))),
    ("source", |context| Some(Value::from_object(SourceReader(context.weak())))),
];

/// eyeo CMS has none of these, and its templates may count on the names being undefined.
const EXTRA: &[Variable] = &[
    ("lang", |context| Some(Value::from(&context.site().locales[context.locale].tag))),
    ("dir", |context| Some(context.site().locales[context.locale].direction.as_str().into())),
    ("language_name", |context| Some(Value::from(&context.site().locales[context.locale].name))),
    ("language_names", |context| {
        let locales = &context.site().locales;
        Some(Value::from_pairs(
            locales.ids().map(|locale| (&locales[locale].code, &locales[locale].name)),
        ))
    }),
    ("alternates", |context| {
        let locales = context.availability().locales(context.page);
        Some(locales.map(|locale| alternate(context, locale)).collect())
    }),
    ("navigation", |context| Some(navigation::links(context))),
    ("home_page", |context| Some(navigation::link(context, context.site().page_at("")?))),
    ("root", |context| Some(Value::from(&context.site().config.root))),
    ("page_url", |context| {
        Some(context.url_value(context.site().page_url(context.page, context.locale)))
    }),
    ("canonical_url", |context| {
        let site = context.site();
        site.absolute_url(&site.page_url(context.page, context.locale)).map(Value::from)
    }),
    ("toc", |context| Some(toc::outline(context.variable("body")?.as_str()?, toc::text_value))),
    ("data", |context| {
        Some(Value::from_object(DataFolder {
            context: context.weak(),
            path: "data".into(),
            scope: context.scope(),
        }))
    }),
];

/// What the pages that front matter asks for are made from.
const GENERATED: &[Variable] = &[
    ("listing", super::listing::listing),
    ("row", |context| super::page_value::row(context, context.scope())),
];

/// What eyeo CMS keeps among a page's variables for its own use, and so shows to templates.
const INTERNAL: &[Variable] = &[
    ("translation_ratio", Context::translation_ratio),
    ("pagedata", |context| {
        let Document { file, body, .. } = context.site().document_in(context.page, context.locale);
        // Line numbers stay as in the file.
        let lines = "\n".repeat(file.text[..body.start].matches('\n').count());
        Some(pair(lines + &file.text[body.clone()], &file.name))
    }),
    ("templatedata", |context| {
        let name = context.variable("template")?;
        let path = format!("{}/{name}", context.site().config.folders.layouts);
        let layout = context.sources().layout(&path).ok()??;
        Some(pair(&layout.file.text, &layout.file.name))
    }),
];

fn all(context: &Context) -> impl Iterator<Item = &'static Variable> + use<> {
    let pages = &context.site().config.pages;
    let extra = if pages.extra_variables { EXTRA } else { &[] };
    let internal = if pages.metadata_overrides { INTERNAL } else { &[] };
    let generated = if pages.listings || pages.row_pages { GENERATED } else { &[] };
    COMMON.iter().chain(extra).chain(generated).chain(internal)
}

pub fn names(context: &Context) -> impl Iterator<Item = &'static str> + use<> {
    all(context).map(|(name, _)| *name)
}

pub fn get(context: &Context, name: &str) -> Option<Value> {
    all(context).find(|(known, _)| *known == name).and_then(|(_, value)| value(context))
}

fn code(context: &Context, locale: LocaleId) -> Value {
    Value::from(&context.site().locales[locale].code)
}

fn alternate(context: &Context, locale: LocaleId) -> Value {
    Value::from_object(Alternate { context: context.weak(), locale })
}

/// The page in one locale. A language switcher is on every page, so only what it reads is made.
#[derive(Debug)]
struct Alternate {
    context: Weak<Context>,
    locale: LocaleId,
}

impl Object for Alternate {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, key: &str) -> Option<Value> {
        let context = self.context.upgrade()?;
        let site = context.site();
        let locale = &site.locales[self.locale];

        Some(match key {
            "locale" => Value::from(&locale.code),
            "lang" => Value::from(&locale.tag),
            "name" => Value::from(&locale.name),
            "dir" => locale.direction.as_str().into(),
            "current" => (self.locale == context.locale).into(),
            "absolute_url" => site.absolute_url(&site.page_url(context.page, self.locale)).into(),
            "url" => context.url_value(site.page_url(context.page, self.locale)),
            _ => return None,
        })
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Str(&["locale", "lang", "name", "dir", "current", "absolute_url", "url"])
    }
}
