//! Turns Markdown into HTML, in each of the flavours that sites are written in.

pub mod commonmark;
pub mod extra;
pub mod markdown_it;
mod title_attributes;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flavour {
    Commonmark,
    PythonExtra,
    MarkdownIt,
}
