//! Chooses the pages of the site's menu, for the variables `navigation` and `home_page`.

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
    // A generated page has the front matter of its origin, and so its `nav` too.
    let candidates = site.page_ids().filter(|&id| site[id].origin.is_none() && !site[id].is_hidden);

    let mut numbered = Vec::new();
    for page in candidates.clone() {
        if let Some(number) = nav_value(sources, page).filter(Value::is_number) {
            numbered.push((number, page));
        }
    }
    if numbered.is_empty() {
        return candidates
            .filter(|&page| is_automatic(sources, page))
            .take(MAX_AUTOMATIC)
            .collect();
    }

    numbered.sort();
    numbered.into_iter().map(|(_, page)| page).collect()
}

/// The `nav` of a page's front matter, if it is the same in all locales.
fn nav_value(sources: &Sources, page: PageId) -> Option<Value> {
    // A page that lacks the key need not be compiled.
    sources.site[page].document.get("nav")?;
    match sources.page(page).data.get("nav")? {
        LocalizedValue::Fixed(value) => Some(value.clone()),
        _ => None,
    }
}

/// Whether a page may be in the menu of a site that numbers none.
fn is_automatic(sources: &Sources, id: PageId) -> bool {
    let site = &sources.site;
    let page = &site[id];

    !site.folder_route(&page.name).contains('/')
        && !page.route_is_file
        && !matches!(page.layout, Layout::None)
        && ![site.page_at(""), site.not_found_page()].contains(&Some(id))
        && !site.is_draft(id)
        && nav_value(sources, id).is_none_or(|nav| nav.is_true())
}

pub fn links(context: &Context) -> Value {
    let pages = context.shared.navigation.get_or_init(|| pages(context.sources()));
    pages.iter().map(|&page| link(context, page)).collect()
}

pub fn link(context: &Context, page: PageId) -> Value {
    let site = context.site();
    let locale = context.availability().locale_for(page, context.locale);
    let fragment = context.sources().page_in(page, locale);
    let title = fragment.data.get("title");

    Value::from_pairs([
        ("page", Value::from(&site[page].name)),
        ("title", title.map(|title| context.localizer.value(title, Scope { page, locale })).into()),
        ("url", context.url_value(site.page_url(page, locale))),
        ("lang", Value::from(&site.locales[locale].tag)),
        ("current", (page == context.page).into()),
    ])
}
