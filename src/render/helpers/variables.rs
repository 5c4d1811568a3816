//! The variables that every template has.

use std::sync::{Arc, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object};

use super::objects::{ConfigReader, DataFolder, SourceReader, pair};
use super::{strings, toc};
use crate::catalog::LocaleId;

use crate::render::job::Job;
use crate::render::theme::navigation;
use crate::site::{Document, Layout};

type Variable = (&'static str, fn(&Job) -> Option<Value>);

const COMMON: &[Variable] = &[
    ("page", |job| Some(Value::from(&job.site()[job.page].name))),
    ("locale", |job| Some(code(job, job.locale))),
    ("defaultlocale", |job| Some(code(job, job.site().locales.default()))),
    ("available_locales", |job| {
        Some(job.engine.available_locales(job.page).map(|locale| code(job, locale)).collect())
    }),
    ("site_url", |job| job.site().config.site_url.as_ref().map(Value::from)),
    ("template", |job| match &job.site()[job.page].layout {
        Layout::Default => Some("default".into()),
        Layout::Named(name, _) => Some(name.into()),
        Layout::None => None,
    }),
    ("relative", |job| Some(job.engine.options.relative.into())),
    ("localedata", |job| Some(strings::messages(job, job.locale, &job.site()[job.page].name))),
    ("default_localedata", |job| {
        Some(strings::messages(job, job.site().locales.default(), &job.site()[job.page].name))
    }),
    ("config", |job| Some(Value::from_object(ConfigReader(job.site().config.ini.clone())))),
    ("source", |job| Some(Value::from_object(SourceReader(job.weak())))),
];

/// eyeo CMS has none of these, and its templates may count on the names being undefined.
const EXTRA: &[Variable] = &[
    ("lang", |job| Some(Value::from(&job.site().locales[job.locale].tag))),
    ("dir", |job| Some(job.site().locales[job.locale].direction.as_str().into())),
    ("language_name", |job| Some(Value::from(&job.site().locales[job.locale].name))),
    ("language_names", |job| {
        let locales = &job.site().locales;
        Some(Value::from_pairs(
            locales.ids().map(|locale| (&locales[locale].code, &locales[locale].name)),
        ))
    }),
    ("alternates", |job| {
        Some(job.engine.available_locales(job.page).map(|locale| alternate(job, locale)).collect())
    }),
    ("navigation", |job| Some(navigation::links(job))),
    ("home_page", |job| Some(navigation::link(job, job.site().page_at("")?))),
    ("listing", super::listing::listing),
    ("row", |job| super::page_value::row(job, job.scope())),
    ("root", |job| Some(Value::from(&job.site().config.root))),
    ("page_url", |job| Some(job.hand_url(job.site().page_url(job.page, job.locale)))),
    ("canonical_url", |job| {
        job.site().absolute_url(&job.site().page_url(job.page, job.locale)).map(Value::from)
    }),
    ("toc", |job| Some(toc::outline(job.variable("body")?.as_str()?, toc::text_value))),
    ("data", |job| {
        Some(Value::from_object(DataFolder {
            job: job.weak(),
            path: "data".into(),
            scope: job.scope(),
        }))
    }),
];

/// What eyeo CMS keeps among a page's variables for its own use, and so shows to templates.
const INTERNAL: &[Variable] = &[
    ("translation_ratio", Job::translation_ratio),
    ("pagedata", |job| {
        let Document { file, body, .. } = &job.site()[job.page].document;
        // Line numbers stay as in the file.
        let lines = "\n".repeat(file.text[..body.start].matches('\n').count());
        Some(pair(lines + &file.text[body.clone()], &file.name))
    }),
    ("templatedata", |job| {
        let name = job.variable("template")?;
        let path = format!("{}/{name}", job.site().config.folders.layouts);
        let layout = job.engine.sources.layout(&path).ok()??;
        Some(pair(&layout.file.text, &layout.file.name))
    }),
];

fn all(job: &Job) -> impl Iterator<Item = &'static Variable> + use<> {
    let pages = &job.site().config.pages;
    let extra = if pages.extra_variables { EXTRA } else { &[] };
    let internal = if pages.metadata_overrides { INTERNAL } else { &[] };
    COMMON.iter().chain(extra).chain(internal)
}

pub fn names(job: &Job) -> impl Iterator<Item = &'static str> + use<> {
    all(job).map(|(name, _)| *name)
}

pub fn get(job: &Job, name: &str) -> Option<Value> {
    all(job).find(|(known, _)| *known == name).and_then(|(_, value)| value(job))
}

fn code(job: &Job, locale: LocaleId) -> Value {
    Value::from(&job.site().locales[locale].code)
}

fn alternate(job: &Job, locale: LocaleId) -> Value {
    Value::from_object(Alternate { job: job.weak(), locale })
}

/// The page in one locale. A language switcher is on every page, so only what it reads is made.
#[derive(Debug)]
struct Alternate {
    job: Weak<Job>,
    locale: LocaleId,
}

impl Object for Alternate {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, key: &str) -> Option<Value> {
        let job = self.job.upgrade()?;
        let (locale, url) =
            (&job.site().locales[self.locale], || job.site().page_url(job.page, self.locale));
        Some(match key {
            "locale" => Value::from(&locale.code),
            "lang" => Value::from(&locale.tag),
            "name" => Value::from(&locale.name),
            "dir" => locale.direction.as_str().into(),
            "current" => (self.locale == job.locale).into(),
            "absolute_url" => job.site().absolute_url(&url()).into(),
            "url" => job.hand_url(url()),
            _ => return None,
        })
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Str(&["locale", "lang", "name", "dir", "current", "absolute_url", "url"])
    }
}
