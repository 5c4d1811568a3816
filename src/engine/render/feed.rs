//! A listing as an Atom feed.

use askama::Template;
use minijinja::Value;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::engine::helpers::moment::Moment;
use crate::engine::helpers::{Context, listing, page_value};
use crate::site::{Listing, PageId};
use crate::strings::html;

const MAX_ENTRIES: usize = 20;

#[derive(Template)]
#[template(path = "engine/render/feed.xml")]
struct Feed<'a> {
    lang: &'a str,
    title: String,
    author: String,
    url: String,
    page_url: String,
    updated: &'a str,
    entries: &'a [Entry],
}

struct Entry {
    title: String,
    url: String,
    published: String,
    updated: String,
    author: String,
    summary: String,
    content: String,
}

/// Plain text that XML can hold.
fn text(value: Option<Value>) -> String {
    let value = value.filter(|value| !value.is_none()).unwrap_or_default();
    xml_safe(&if value.is_safe() { html::text_of(&value.to_string()) } else { value.to_string() })
}

fn xml_safe(text: &str) -> String {
    text.replace(|c| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}'), "")
}

fn entry(context: &Context, page: &Value) -> Result<Entry, Diagnostic> {
    let get = |key| text(page.get_attr(key).ok());
    let id = page
        .downcast_object_ref::<page_value::PageValue>()
        .map_or(context.page, |value| value.page);
    let date = |key| {
        Moment::parse(&get(key))
            .filter(|moment| moment.has_day)
            .map(|moment| moment.rfc3339())
            .ok_or_else(|| {
                let document = &context.site()[id].document;
                let fault = Diagnostic::new(
                    Rule::InvalidData,
                    format!("a page in a feed needs a `{key}` such as 2024-03-01"),
                );
                fault.at(&document.file, document.get(key).map_or(0..0, |node| node.span.clone()))
            })
    };
    let body = context.other_page(id, context.locale)?.get_attr("body").unwrap_or_default();
    Ok(Entry {
        title: Some(get("title")).filter(|title| !title.is_empty()).unwrap_or_else(|| get("page")),
        url: get("absolute_url"),
        published: date("date")?,
        updated: date(if get("updated").is_empty() { "date" } else { "updated" })?,
        author: get("author"),
        summary: get("description"),
        content: xml_safe(&marks::strip(body.as_str().unwrap_or(""))),
    })
}

pub fn render(context: &Context, listing: &Listing) -> String {
    let site = context.site();
    let pages = listing::pages(context, listing);
    let entries: Vec<Entry> = pages
        .iter()
        .take(MAX_ENTRIES)
        .filter_map(|page| entry(context, page).map_err(|fault| context.trail().report(fault)).ok())
        .collect();
    let url =
        |page: PageId| site.absolute_url(&site.page_url(page, context.locale)).unwrap_or_default();
    let names = [text(context.variable("title")), text(listing::group_name(context, listing))];
    let title =
        names.iter().filter(|name| !name.is_empty()).cloned().collect::<Vec<_>>().join(": ");
    let title = if title.is_empty() { listing.name.clone() } else { title };
    let feed = Feed {
        lang: &site.locales[context.locale].tag,
        author: Some(text(context.variable("author")))
            .filter(|author| !author.is_empty())
            .unwrap_or_else(|| title.clone()),
        title,
        url: url(context.page),
        page_url: site.page(&listing.name).map(url).unwrap_or_default(),
        // Not the time of the build, which would change the file at every run.
        updated: entries
            .iter()
            .map(|entry| entry.updated.as_str())
            .max_by_key(|updated| Moment::parse(updated).map(|moment| moment.instant()))
            .unwrap_or("1970-01-01T00:00:00Z"),
        entries: &entries,
    };
    feed.to_string()
}
