//! What stands behind the variables `page`, `site` and `i18n`.

use minijinja::Value;

use super::toc;
use crate::html::{self, marks};
use crate::render::job::{Job, Scope};
use crate::render::links;
use crate::site::{Format, PageId};

/// The variable that holds `page` as the page's own template left it, for the layout.
pub const KEPT: &str = "__kept_page";

fn front_matter(job: &Job, page: PageId) -> impl Iterator<Item = (Value, Value)> {
    let scope = Scope { page, locale: job.locale };
    let fields = job.engine.sources.page(page).data.fields();
    fields.map(move |(key, datum)| (key.into(), job.value(datum, scope)))
}

fn pathname(job: &Job, page: PageId) -> Value {
    let (site, page) = (job.site(), &job.site()[page]);
    if page.route == page.name { site.folder_route(&page.name) } else { &page.route }.into()
}

pub fn page(job: &Job) -> Value {
    let body = job.variable("body").map(|body| (Value::from("body"), body));
    let kept = job.variable(KEPT);
    if let Some(fields) = kept.as_ref().and_then(|kept| kept.as_object()?.try_iter_pairs()) {
        return Value::from_pairs(fields.chain(body));
    }
    let locale = Value::from(&job.site().locales[job.locale].code);
    let own = [
        ("pathname", pathname(job, job.page)),
        ("urlLocale", job.has_prefix().then(|| locale.clone()).into()),
        ("locale", locale),
        ("locales", locales(job, Some(job.page))),
    ];
    let own = own.map(|(key, value)| (key.into(), value));
    Value::from_pairs(front_matter(job, job.page).chain(own).chain(body))
}

/// Every page's front matter and paths, in the order of the pages' names.
pub fn pages(job: &Job) -> Value {
    let site = job.site();
    let describe = |page| {
        let paths = [
            ("pathname".into(), pathname(job, page)),
            ("originalPathname".into(), site.folder_route(&site[page].name).into()),
        ];
        Value::from_pairs(front_matter(job, page).chain(paths))
    };
    site.page_ids().map(describe).collect()
}

/// `name` is a page's name or permalink. As in CMintS, a folder does not stand for its index.
pub fn locales_by_name(job: &Job, name: &str) -> Value {
    let site = job.site();
    locales(
        job,
        site.page(name).or_else(|| site.page_at(name).filter(|&page| site[page].route == name)),
    )
}

/// Sorted, but the default locale comes last unless it has a catalog for the page.
fn locales(job: &Job, page: Option<PageId>) -> Value {
    let (site, default) = (job.site(), job.site().locales.default());
    let Some(page) = page else { return vec![Value::from(&site.locales[default].code)].into() };
    let is_last = |locale| locale == default && !site.has_catalog(locale, &site[page].catalog);
    let mut locales: Vec<_> = job.engine.available_locales(page).collect();
    locales.sort_by_key(|&locale| (is_last(locale), &site.locales[locale].code));
    locales.into_iter().map(|locale| Value::from(&site.locales[locale].code)).collect()
}

/// The attributes of a link to `path`.
pub fn href(job: &Job, path: &str) -> Value {
    let link = links::resolve(job, path, job.locale);
    let mut text = String::from("href=\"");
    text.extend(link.as_ref().map(|_| marks::RESOLVED));
    html::escape_into(&mut text, link.as_ref().map_or(path, |link| &link.url));
    if let Some(locale) = link.and_then(|link| link.locale) {
        text.extend(["\" hreflang=\"", &job.site().locales[locale].tag]);
    }
    Value::from_safe_string(text + "\"")
}

/// The headings of a Markdown page, but for those above the level of the first.
/// One with none below it has no `children`.
pub fn toc(job: &Job) -> Value {
    let is_markdown = job.site()[job.page].document.format == Format::Markdown;
    let body = job.variable("body").filter(|_| is_markdown).unwrap_or_default();
    // All of the body is filled, since a heading may refer to a string before it.
    let html = job.fill_late(body.as_str().unwrap_or("").into());
    let mut headings = toc::headings(&html);
    let top = headings.first().map_or(0, |first| first.level);
    headings.retain(|heading| heading.level >= top);
    toc::tree(&headings, &|heading, children| {
        let id = html::decode_entities(heading.anchor).into();
        let text = Value::from_safe_string(job.inert_text(heading.html));
        let children = children.is_true().then_some(("children", children));
        Value::from_pairs([("id", id), ("text", text)].into_iter().chain(children))
    })
}
