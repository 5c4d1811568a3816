//! Where links may lead.

use super::Plan;
use crate::site::config::Gate;
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

/// Says in which locales a page can be linked to.
#[derive(Clone, Copy)]
pub struct Availability<'a> {
    pub site: &'a Site,
    /// `None` in a render that counts strings for the plan. It guesses from the catalogs there are.
    pub plan: Option<&'a Plan>,
}

impl<'a> Availability<'a> {
    pub fn has(self, page: PageId, locale: LocaleId) -> bool {
        match (self.site.config.catalogs.gate, self.plan) {
            (Gate::Ids | Gate::Catalog, Some(plan)) => plan.is_written(page, locale),
            _ if self.site.whole_page(page, locale).is_some() => {
                self.plan.is_none_or(|plan| plan.is_written(page, locale))
            }
            _ => {
                locale == self.site.locales.default()
                    || self.has_usable_catalog(&self.site[page].own_catalog, locale)
            }
        }
    }

    /// Whether `locale` has this catalog, and no page that uses it is held back.
    pub fn has_usable_catalog(self, catalog: &str, locale: LocaleId) -> bool {
        let exists =
            self.site.has_catalog(locale, catalog) || self.site.locales[locale].pseudo.is_some();
        exists && self.plan.is_none_or(|plan| !plan.holds_back_catalog(catalog, locale))
    }

    /// `wanted` if the page is available there, else the default locale.
    pub fn locale_for(self, page: PageId, wanted: LocaleId) -> LocaleId {
        if self.has(page, wanted) { wanted } else { self.site.locales.default() }
    }

    pub fn locales(self, page: PageId) -> impl Iterator<Item = LocaleId> + 'a {
        self.site.locales.ids().filter(move |&locale| self.has(page, locale))
    }
}
