//! Another page, as templates see it.

use std::sync::{Arc, OnceLock, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object, ValueKind};

use super::{Context, wrap};
use crate::engine::compile::{LocalizedValue, Role};
use crate::engine::localize::Scope;
use crate::site::{Generated, PageId, Query};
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
        let (site, path) = (context.site(), context.site().tree_path(self.page));
        let folders = path
            .rmatch_indices('/')
            .map(move |(end, _)| &path[..end])
            .chain((!path.is_empty()).then_some(""));
        folders.filter_map(|folder| site.page_at(folder))
    }

    fn below(&self, context: &Context, is_shallow: bool) -> Value {
        let query = Query {
            folder: context.site().tree_path(self.page).into(),
            is_shallow,
            ..Query::default()
        };
        let pages = context
            .site()
            .select(&query)
            .into_iter()
            .filter(|&page| context.availability().has(page, self.wanted));
        pages.map(|page| Self::value(context, page, self.wanted)).collect()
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
    let own = context
        .sources()
        .page(scope.page)
        .data
        .get(key)
        .map(|value| context.localizer.value(value, scope));
    own.or_else(|| row(context, scope)?.get_attr(key).ok()).filter(|value| !value.is_undefined())
}

impl Object for PageValue {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (context, key) = (self.context.upgrade()?, key.as_str()?);
        let (site, scope) =
            (context.site(), Scope { page: self.page, locale: self.locale(&context) });
        let url = || (!site[self.page].is_hidden).then(|| site.page_url(self.page, scope.locale));
        let other = |page| Self::value(&context, page, self.wanted);
        Some(match key {
            "page" => Value::from(&site[self.page].name),
            "url" => context.url_value(url()?),
            "absolute_url" => site.absolute_url(&url()?)?.into(),
            "locale" => Value::from(&site.locales[scope.locale].code),
            "lang" => Value::from(&site.locales[scope.locale].tag),
            "is_fallback" => (scope.locale != self.wanted).into(),
            "body" | "head" | "toc" => {
                let rendered = self.rendered.get_or_init(|| {
                    context
                        .other_page(self.page, scope.locale)
                        .unwrap_or_else(|fault| wrap(fault).into())
                });
                // A fault has no attributes, and must reach the template as it is.
                rendered
                    .get_attr(key)
                    .ok()
                    .filter(|_| rendered.kind() != ValueKind::Invalid)
                    .unwrap_or_else(|| rendered.clone())
            }
            _ if let Some(value) = field(&context, scope, key) => value,
            "row" => row(&context, scope)?,
            "parent" => self.ancestors(&context).next().map(other).into(),
            "parents" => {
                self.ancestors(&context).map(other).collect::<Vec<_>>().into_iter().rev().collect()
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
        let fields = context.sources().page(self.page).data.fields().map(|(key, _)| key.as_str());
        Enumerator::Values(
            fields.filter(|key| !OWN_KEYS.contains(key)).chain(OWN_KEYS).map(Value::from).collect(),
        )
    }
}
