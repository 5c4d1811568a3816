//! Renders a listing as an Atom feed.

use askama::Template;
use minijinja::Value;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::document::Document;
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

fn field(page: &Value, key: &str) -> String {
    text(page.get_attr(key).ok())
}

fn non_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

fn entry(context: &Context, page: &Value) -> Result<Entry, Diagnostic> {
    let value = page.downcast_object_ref::<page_value::PageValue>();
    let id = value.map_or(context.page, |value| value.page);
    let document = context.site().document_in(id, context.locale);
    let body = context.other_page(id, context.locale)?.get_attr("body").unwrap_or_default();

    let title = non_empty(field(page, "title")).unwrap_or_else(|| field(page, "page"));
    let url = field(page, "absolute_url");
    let published = date(document, page, "date")?;
    let updated_key = if field(page, "updated").is_empty() { "date" } else { "updated" };
    Ok(Entry {
        title,
        url,
        published,
        updated: date(document, page, updated_key)?,
        author: field(page, "author"),
        summary: field(page, "description"),
        content: xml_safe(&marks::strip(body.as_str().unwrap_or(""))),
    })
}

/// A date of the page's front matter, as Atom writes it.
fn date(document: &Document, page: &Value, key: &str) -> Result<String, Diagnostic> {
    if let Some(moment) = Moment::parse(&field(page, key))
        && moment.has_day
    {
        return Ok(moment.rfc3339());
    }

    let message = format!("a page in a feed needs a `{key}` such as 2024-03-01");
    let span = document.get(key).map_or(0..0, |node| node.span.clone());
    Err(Diagnostic::new(Rule::InvalidData, message).at(&document.file, span))
}

pub fn render(context: &Context, listing: &Listing) -> String {
    let site = context.site();
    let mut entries = Vec::new();
    for page in listing::pages(context, listing).iter().take(MAX_ENTRIES) {
        match entry(context, page) {
            Ok(entry) => entries.push(entry),
            Err(fault) => context.trail().report(fault),
        }
    }

    let title = title(context, listing);
    let feed = Feed {
        lang: &site.locales[context.locale].tag,
        author: non_empty(text(context.variable("author"))).unwrap_or_else(|| title.clone()),
        title,
        url: absolute_url(context, context.page),
        page_url: site
            .page(&listing.name)
            .map(|page| absolute_url(context, page))
            .unwrap_or_default(),
        updated: last_update(&entries),
        entries: &entries,
    };
    feed.to_string()
}

/// The page's title and the group's name. A feed with neither has the listing's name.
fn title(context: &Context, listing: &Listing) -> String {
    let title = non_empty(text(context.variable("title")));
    let group = non_empty(text(listing::group_name(context, listing)));
    match (title, group) {
        (Some(title), Some(group)) => format!("{title}: {group}"),
        (Some(name), None) | (None, Some(name)) => name,
        (None, None) => listing.name.clone(),
    }
}

fn absolute_url(context: &Context, page: PageId) -> String {
    let site = context.site();
    site.absolute_url(&site.page_url(page, context.locale)).unwrap_or_default()
}

/// Not the time of the build, which would change the file at every run.
fn last_update(entries: &[Entry]) -> &str {
    entries
        .iter()
        .map(|entry| entry.updated.as_str())
        .max_by_key(|updated| Moment::parse(updated).map(|moment| moment.instant()))
        .unwrap_or("1970-01-01T00:00:00Z")
}
