//! The pages that every page links to.

use minijinja::Value;

use super::Context;
use crate::engine::compile::{LocalizedValue, Sources};
use crate::engine::localize::Scope;
use crate::site::{Layout, PageId};

/// Without a bound, a flat site's output would grow with the square of its pages.
const MAX_AUTOMATIC: usize = 8;

/// The pages with a number as `nav` in its order or, if there are none, the first top-level pages.
pub fn pages(sources: &Sources) -> Vec<PageId> {
    let site = &sources.site;
    let nav = |page: PageId| {
        site[page].document.get("nav")?;
        match sources.page(page).data.get("nav")? {
            LocalizedValue::Fixed(value) => Some(value.clone()),
            _ => None,
        }
    };
    let numbered = |page| Some((nav(page).filter(Value::is_number)?, page));
    // A generated page has the front matter of its origin, and so its `nav` too.
    let own = || site.page_ids().filter(|&id| site[id].origin.is_none() && !site[id].is_hidden);
    let mut chosen: Vec<_> = own().filter_map(numbered).collect();
    if !chosen.is_empty() {
        chosen.sort();
        return chosen.into_iter().map(|(_, page)| page).collect();
    }
    let is_listed = |&id: &PageId| {
        let (page, route) = (&site[id], site.folder_route(&site[id].name));
        !route.contains('/')
            && !page.route_is_file
            && !matches!(page.layout, Layout::None)
            && ![site.page_at(""), site.not_found_page()].contains(&Some(id))
            && !site.is_draft(id)
            && nav(id).is_none_or(|nav| nav.is_true())
    };
    own().filter(is_listed).take(MAX_AUTOMATIC).collect()
}

pub fn links(context: &Context) -> Value {
    let pages = context.shared.navigation.get_or_init(|| pages(context.sources()));
    pages.iter().map(|&page| link(context, page)).collect()
}

pub fn link(context: &Context, page: PageId) -> Value {
    let (site, locale) = (context.site(), context.availability().locale_for(page, context.locale));
    let title = context.sources().page(page).data.get("title");
    Value::from_pairs([
        ("page", Value::from(&site[page].name)),
        ("title", title.map(|title| context.localizer.value(title, Scope { page, locale })).into()),
        ("url", context.url_value(site.page_url(page, locale))),
        ("lang", Value::from(&site.locales[locale].tag)),
        ("current", (page == context.page).into()),
    ])
}
