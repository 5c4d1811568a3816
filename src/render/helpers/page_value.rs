//! Another page, as templates see it.

use std::sync::{Arc, OnceLock, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object, ValueKind};

use super::wrap;
use crate::catalog::LocaleId;
use crate::render::compile::{Datum, Role};
use crate::render::job::{Job, Scope};
use crate::site::{Generated, PageId, Query};

const OWN_KEYS: [&str; 6] = ["page", "url", "absolute_url", "locale", "lang", "is_fallback"];

#[derive(Debug)]
pub struct PageValue {
    job: Weak<Job>,
    pub page: PageId,
    wanted: LocaleId,
    /// The variables of its own render, which is made when its body is first read.
    rendered: OnceLock<Value>,
}

impl PageValue {
    pub fn value(job: &Job, page: PageId, wanted: LocaleId) -> Value {
        Value::from_object(Self { job: job.weak(), page, wanted, rendered: OnceLock::new() })
    }

    /// A hidden page is a part of whichever page shows it, and so is in that page's locale.
    fn locale(&self, job: &Job) -> LocaleId {
        if job.site()[self.page].is_hidden {
            self.wanted
        } else {
            job.engine.locale_for(self.page, self.wanted)
        }
    }

    fn ancestors<'a>(&self, job: &'a Job) -> impl Iterator<Item = PageId> + use<'a> {
        let (site, path) = (job.site(), job.site().tree_path(self.page));
        let folders = path
            .rmatch_indices('/')
            .map(move |(end, _)| &path[..end])
            .chain((!path.is_empty()).then_some(""));
        folders.filter_map(|folder| site.page_at(folder))
    }

    fn below(&self, job: &Job, is_shallow: bool) -> Value {
        let query = Query {
            folder: job.site().tree_path(self.page).into(),
            is_shallow,
            ..Query::default()
        };
        let pages = job
            .site()
            .select(&query)
            .into_iter()
            .filter(|&page| job.engine.is_available(page, self.wanted));
        pages.map(|page| Self::value(job, page, self.wanted)).collect()
    }
}

/// The row that a page was made from.
pub fn row(job: &Job, scope: Scope) -> Option<Value> {
    let Some(Generated::Row { file, index }) = &job.site()[scope.page].generated else {
        return None;
    };
    let fragment = job.engine.sources.file(file, Role::Data);
    job.enter(&fragment);
    match &fragment.data {
        Datum::List(rows) => Some(job.value(rows.get(*index)?, scope)),
        rows => job.value(rows, scope).get_item_by_index(*index).ok(),
    }
}

/// A key of a page's front matter, or else of its row.
pub fn field(job: &Job, scope: Scope, key: &str) -> Option<Value> {
    let own =
        job.engine.sources.page(scope.page).data.get(key).map(|datum| job.value(datum, scope));
    own.or_else(|| row(job, scope)?.get_attr(key).ok()).filter(|value| !value.is_undefined())
}

impl Object for PageValue {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (job, key) = (self.job.upgrade()?, key.as_str()?);
        let (site, scope) = (job.site(), Scope { page: self.page, locale: self.locale(&job) });
        let url = || (!site[self.page].is_hidden).then(|| site.page_url(self.page, scope.locale));
        let other = |page| Self::value(&job, page, self.wanted);
        Some(match key {
            "page" => Value::from(&site[self.page].name),
            "url" => job.hand_url(url()?),
            "absolute_url" => site.absolute_url(&url()?)?.into(),
            "locale" => Value::from(&site.locales[scope.locale].code),
            "lang" => Value::from(&site.locales[scope.locale].tag),
            "is_fallback" => (scope.locale != self.wanted).into(),
            "body" | "head" | "toc" => {
                let rendered = self.rendered.get_or_init(|| {
                    job.other_page(self.page, scope.locale)
                        .unwrap_or_else(|fault| wrap(fault).into())
                });
                // A fault has no attributes, and must reach the template as it is.
                rendered
                    .get_attr(key)
                    .ok()
                    .filter(|_| rendered.kind() != ValueKind::Invalid)
                    .unwrap_or_else(|| rendered.clone())
            }
            _ if let Some(value) = field(&job, scope, key) => value,
            "row" => row(&job, scope)?,
            "parent" => self.ancestors(&job).next().map(other).into(),
            "parents" => {
                self.ancestors(&job).map(other).collect::<Vec<_>>().into_iter().rev().collect()
            }
            "children" => self.below(&job, true),
            "descendants" => self.below(&job, false),
            "year" | "month" => {
                site.source_values(&site[self.page].document.front_matter, key).pop()?.into()
            }
            _ => return None,
        })
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let Some(job) = self.job.upgrade() else { return Enumerator::Empty };
        let fields = job.engine.sources.page(self.page).data.fields().map(|(key, _)| key.as_str());
        Enumerator::Values(
            fields.filter(|key| !OWN_KEYS.contains(key)).chain(OWN_KEYS).map(Value::from).collect(),
        )
    }
}
