//! The value that stands for a page in a template, as `get_page` and listings give it.

use std::sync::{Arc, OnceLock, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object, ValueKind};

use super::{Context, wrap};
use crate::engine::compile::{LocalizedValue, Role};
use crate::engine::localize::Scope;
use crate::site::{Generated, PageId, Query, Site};
use crate::strings::locale::LocaleId;

const OWN_KEYS: [&str; 6] = ["page", "url", "absolute_url", "locale", "lang", "is_fallback"];

#[derive(Debug)]
pub struct PageValue {
    context: Weak<Context>,
    pub page: PageId,
    wanted: LocaleId,
    /// The variables of its own render, which is made when its body is first read.
    rendered: OnceLock<Value>,
}

impl PageValue {
    pub fn value(context: &Context, page: PageId, wanted: LocaleId) -> Value {
        Value::from_object(Self {
            context: context.weak(),
            page,
            wanted,
            rendered: OnceLock::new(),
        })
    }

    /// A hidden page is a part of whichever page shows it, and so is in that page's locale.
    fn locale(&self, context: &Context) -> LocaleId {
        if context.site()[self.page].is_hidden {
            self.wanted
        } else {
            context.availability().locale_for(self.page, self.wanted)
        }
    }

    fn ancestors<'a>(&self, context: &'a Context) -> impl Iterator<Item = PageId> + use<'a> {
        let site = context.site();
        let path = site.tree_path(self.page);

        let top = (!path.is_empty()).then_some("");
        let folders = path.rmatch_indices('/').map(move |(end, _)| &path[..end]).chain(top);
        folders.filter_map(|folder| site.page_at(folder))
    }

    fn below(&self, context: &Context, is_shallow: bool) -> Value {
        let query = Query {
            folder: context.site().tree_path(self.page).into(),
            is_shallow,
            ..Query::default()
        };
        let pages = context.site().select(&query).into_iter();
        pages
            .filter(|&page| context.availability().has(page, self.wanted))
            .map(|page| self.related(context, page))
            .collect()
    }

    /// The value of a page above or below this one, for the same reader.
    fn related(&self, context: &Context, page: PageId) -> Value {
        Self::value(context, page, self.wanted)
    }

    /// `None` for a hidden page, which is not written.
    fn url(&self, site: &Site, locale: LocaleId) -> Option<String> {
        (!site[self.page].is_hidden).then(|| site.page_url(self.page, locale))
    }

    /// A variable that only a render of the page gives.
    fn rendered_variable(&self, context: &Context, locale: LocaleId, name: &str) -> Value {
        let rendered = self.rendered.get_or_init(|| {
            context.other_page(self.page, locale).unwrap_or_else(|fault| wrap(fault).into())
        });
        match rendered.get_attr(name) {
            Ok(value) if rendered.kind() != ValueKind::Invalid => value,
            // A fault has no attributes, and must reach the template as it is.
            _ => rendered.clone(),
        }
    }
}

/// The row that a page was made from.
pub fn row(context: &Context, scope: Scope) -> Option<Value> {
    let Some(Generated::Row { file, index }) = &context.site()[scope.page].generated else {
        return None;
    };
    let fragment = context.sources().file(file, Role::Data);
    context.trail().enter(&fragment);
    match &fragment.data {
        LocalizedValue::List(rows) => Some(context.localizer.value(rows.get(*index)?, scope)),
        rows => context.localizer.value(rows, scope).get_item_by_index(*index).ok(),
    }
}

/// A key of a page's front matter, or else of its row.
pub fn field(context: &Context, scope: Scope, key: &str) -> Option<Value> {
    let value = match context.sources().page_in(scope.page, scope.locale).data.get(key) {
        Some(own) => context.localizer.value(own, scope),
        None => row(context, scope)?.get_attr(key).ok()?,
    };
    (!value.is_undefined()).then_some(value)
}

impl Object for PageValue {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let context = self.context.upgrade()?;
        let key = key.as_str()?;
        let site = context.site();
        let scope = Scope { page: self.page, locale: self.locale(&context) };

        Some(match key {
            "page" => Value::from(&site[self.page].name),
            "url" => context.url_value(self.url(site, scope.locale)?),
            "absolute_url" => site.absolute_url(&self.url(site, scope.locale)?)?.into(),
            "locale" => Value::from(&site.locales[scope.locale].code),
            "lang" => Value::from(&site.locales[scope.locale].tag),
            "is_fallback" => (scope.locale != self.wanted).into(),
            "body" | "head" | "toc" => self.rendered_variable(&context, scope.locale, key),
            _ if let Some(value) = field(&context, scope, key) => value,
            "row" => row(&context, scope)?,
            "parent" => {
                self.ancestors(&context).next().map(|page| self.related(&context, page)).into()
            }
            "parents" => {
                let nearest_first: Vec<PageId> = self.ancestors(&context).collect();
                nearest_first.into_iter().rev().map(|page| self.related(&context, page)).collect()
            }
            "children" => self.below(&context, true),
            "descendants" => self.below(&context, false),
            "year" | "month" => {
                site.source_values(&site[self.page].document.front_matter, key).pop()?.into()
            }
            _ => return None,
        })
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let Some(context) = self.context.upgrade() else { return Enumerator::Empty };
        let fragment = context.sources().page_in(self.page, self.locale(&context));
        let fields = fragment.data.fields().map(|(key, _)| key.as_str());
        Enumerator::Values(
            fields.filter(|key| !OWN_KEYS.contains(key)).chain(OWN_KEYS).map(Value::from).collect(),
        )
    }
}
