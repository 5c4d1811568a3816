//! Converts CommonMark, with the usual extensions.

use pulldown_cmark::{Event, Options, Parser};

use super::title_attributes;
use crate::base::marks;

pub const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

pub fn convert(source: &str) -> String {
    write(String::with_capacity(source.len() + source.len() / 2), Parser::new_ext(source, OPTIONS))
}

/// Converts the content of a string that is not converted with its page.
pub fn convert_inline(content: &str) -> String {
    // The word keeps the content from starting another kind of block.
    let html = convert(&format!("x {content}"));
    html.trim_end().trim_start_matches("<p>x ").trim_end_matches("</p>").into()
}

pub fn html_of<'a>(events: impl Iterator<Item = Event<'a>>) -> String {
    write(String::new(), events)
}

fn write<'a>(mut html: String, events: impl Iterator<Item = Event<'a>>) -> String {
    pulldown_cmark::html::push_html(&mut html, events.map(title_attributes::flag));
    marks::restore_tokens(title_attributes::apply(html))
}
