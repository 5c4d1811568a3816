//! Converts CommonMark, with the usual extensions.

use pulldown_cmark::{Options, Parser};

use super::title_attributes;
use crate::base::marks;

pub const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

pub fn convert(source: &str) -> String {
    let events = Parser::new_ext(source, OPTIONS).map(title_attributes::flag);
    let mut html = String::with_capacity(source.len() + source.len() / 2);
    pulldown_cmark::html::push_html(&mut html, events);

    marks::restore_tokens(title_attributes::apply(html))
}
