//! Markdown to HTML, in each flavour.

pub mod commonmark;
pub mod extra;
pub mod markdown_it;
mod title_attributes;
