//! Markdown to HTML, in both flavours.

pub mod commonmark;
pub mod extra;
