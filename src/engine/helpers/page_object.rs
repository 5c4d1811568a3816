//! Supplies the values of CMintS's variables `page`, `site` and `i18n`.

use minijinja::Value;

use super::{Context, toc};
use crate::base::marks;
use crate::document::Format;
use crate::engine::links;
use crate::engine::localize::Scope;
use crate::site::PageId;
use crate::strings::html;

/// The variable that holds `page` as the page's own template left it, for the layout.
pub const KEPT: &str = "__kept_page";

fn front_matter(context: &Context, page: PageId) -> impl Iterator<Item = (Value, Value)> {
    let scope = Scope { page, locale: context.locale };
    let fragment = context.sources().page_in(page, scope.locale);
    let fields = fragment.data.fields();
    let fields = fields.map(|(key, value)| (key.into(), context.localizer.value(value, scope)));
    fields.collect::<Vec<_>>().into_iter()
}

fn pathname(context: &Context, page: PageId) -> Value {
    let site = context.site();
    let page = &site[page];
    if page.route == page.name { site.folder_route(&page.name) } else { &page.route }.into()
}

pub fn page(context: &Context) -> Value {
    let body = context.variable("body").map(|body| (Value::from("body"), body));
    let kept = context.variable(KEPT);
    if let Some(fields) = kept.as_ref().and_then(|kept| kept.as_object()?.try_iter_pairs()) {
        return Value::from_pairs(fields.chain(body));
    }

    let locale = Value::from(&context.site().locales[context.locale].code);
    let own = [
        ("pathname", pathname(context, context.page)),
        ("urlLocale", context.has_prefix().then(|| locale.clone()).into()),
        ("locale", locale),
        ("locales", locales(context, Some(context.page))),
    ];
    let own = own.map(|(key, value)| (key.into(), value));
    Value::from_pairs(front_matter(context, context.page).chain(own).chain(body))
}

/// Every page's front matter and paths, in the order of the pages' names.
pub fn pages(context: &Context) -> Value {
    context.site().page_ids().map(|page| describe(context, page)).collect()
}

fn describe(context: &Context, page: PageId) -> Value {
    let site = context.site();
    let paths = [
        ("pathname".into(), pathname(context, page)),
        ("originalPathname".into(), site.folder_route(&site[page].name).into()),
    ];
    Value::from_pairs(front_matter(context, page).chain(paths))
}

/// `name` is a page's name or permalink. As in CMintS, a folder does not stand for its index.
pub fn locales_by_name(context: &Context, name: &str) -> Value {
    let site = context.site();
    let page =
        site.page(name).or_else(|| site.page_at(name).filter(|&page| site[page].route == name));
    locales(context, page)
}

/// Sorted, but the default locale comes last unless it has a catalog for the page.
fn locales(context: &Context, page: Option<PageId>) -> Value {
    let site = context.site();
    let default = site.locales.default();
    let Some(page) = page else { return vec![Value::from(&site.locales[default].code)].into() };

    let mut locales: Vec<_> = context.availability().locales(page).collect();
    locales.sort_by_key(|&locale| {
        let is_last = locale == default && !site.has_catalog(locale, &site[page].catalog);
        (is_last, &site.locales[locale].code)
    });
    locales.into_iter().map(|locale| Value::from(&site.locales[locale].code)).collect()
}

/// The attributes of a link to `path`.
pub fn href(context: &Context, path: &str) -> Value {
    let link = links::resolve(context.linker(), path, context.locale);

    let mut text = String::from("href=\"");
    if link.is_some() {
        text.push(marks::RESOLVED);
    }
    html::escape_into(&mut text, link.as_ref().map_or(path, |link| &link.url));
    if let Some(locale) = link.and_then(|link| link.locale) {
        text.extend(["\" hreflang=\"", &context.site().locales[locale].tag]);
    }
    Value::from_safe_string(text + "\"")
}

/// The headings of a Markdown page, but for those above the level of the first.
/// One with none below it has no `children`.
pub fn toc(context: &Context) -> Value {
    let is_markdown =
        context.site().document_in(context.page, context.locale).format == Format::Markdown;
    let body = context.variable("body").filter(|_| is_markdown).unwrap_or_default();
    // All of the body is filled, since a heading may refer to a string before it.
    let html =
        context.localizer.fill_output_strings(body.as_str().unwrap_or("").into(), |_, _, _| {});

    let mut headings = toc::headings(&html);
    let top = headings.first().map_or(0, |first| first.level);
    headings.retain(|heading| heading.level >= top);

    toc::tree(&headings, &|heading, children| {
        let id = html::decode_entities(heading.anchor).into();
        let text = Value::from_safe_string(context.localizer.inert_text(heading.html));
        let children = children.is_true().then_some(("children", children));
        Value::from_pairs([("id", id), ("text", text)].into_iter().chain(children))
    })
}
