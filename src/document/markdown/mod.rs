//! Turns Markdown into HTML, in each of the flavours that sites are written in.
//!
//! pulldown-cmark parses all three, and they differ in what is done before and after it:
//!
//! ```text
//! flavour       # Hi                 #Hi
//! commonmark    <h1>Hi</h1>          <p>#Hi</p>
//! python-extra  <h1>Hi</h1>          <h1>Hi</h1>
//! markdown-it   <h1 id="hi">Hi</h1>  <p>#Hi</p>
//! ```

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

impl Flavour {
    /// Python-Markdown converts each string alone, as eyeo CMS does.
    pub fn converts_strings_with_page(self) -> bool {
        self != Self::PythonExtra
    }
}
