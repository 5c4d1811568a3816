//! Reads a source and its translation as other tools spell them: in HTML, Markdown or plain text.

use std::cell::RefCell;

use pulldown_cmark::{BrokenLink, CowStr, LinkType, Parser};

use crate::document::markdown::commonmark::OPTIONS;
use crate::strings::html;
use crate::strings::message::Source;

/// Stands before a text so that Markdown reads `1. Mai` as words, and not as a list.
const LEAD: &str = "x ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Html,
    Markdown(References),
    Text,
}

/// Which brackets are links. The definitions that would tell are not in the entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum References {
    None,
    /// `[text][label]` and `[label][]`
    Explicit,
    /// `[label]` too.
    All,
}

impl Spelling {
    /// All spellings, the likeliest first.
    pub fn all(is_markdown_page: bool) -> [Self; 5] {
        let explicit = Self::Markdown(References::Explicit);
        let all = Self::Markdown(References::All);
        let none = Self::Markdown(References::None);
        if is_markdown_page {
            [explicit, all, none, Self::Html, Self::Text]
        } else {
            [Self::Html, Self::Text, explicit, all, none]
        }
    }

    pub fn read_source(self, source: &str) -> Option<Source> {
        self.read(source, "").map(|(source, _)| source)
    }

    /// `None` if the tags of either do not balance.
    pub fn read(self, source: &str, translation: &str) -> Option<(Source, Source)> {
        let [source, translation] = match self {
            Self::Html => [source, translation].map(String::from),
            Self::Text => [source, translation].map(escaped),
            Self::Markdown(references) => from_markdown(source, translation, references),
        };
        Some((balanced(source)?, balanced(translation)?))
    }
}

fn balanced(html: String) -> Option<Source> {
    let (source, fault) = Source::parse(html);
    fault.is_none().then_some(source)
}

fn escaped(text: &str) -> String {
    let mut html = String::new();
    html::escape_into(&mut html, text);
    html
}

fn from_markdown(source: &str, translation: &str, references: References) -> [String; 2] {
    let labels = RefCell::new(Vec::new());
    let source = inline_html(source, |label, is_explicit| {
        let is_link =
            references == References::All || references != References::None && is_explicit;
        if is_link {
            labels.borrow_mut().push(label.to_owned());
        }
        is_link
    });

    let labels = labels.into_inner();
    let translation = inline_html(translation, |label, is_explicit| {
        labels.iter().any(|known| known == label) || is_explicit && !labels.is_empty()
    });
    [source, translation]
}

/// A reference link gets its label for an address, if `is_link` says that it is one.
fn inline_html(markdown: &str, is_link: impl Fn(&str, bool) -> bool) -> String {
    let lines = markdown.trim().replace("\\\n", "<br> ").replace("  \n", "<br> ");
    let line = format!("{LEAD}{}", lines.replace('\n', " "));
    let parser = Parser::new_with_broken_link_callback(
        &line,
        OPTIONS,
        Some(|link: BrokenLink<'_>| {
            let label = link.reference.to_lowercase();
            let is_explicit =
                !matches!(link.link_type, LinkType::Shortcut | LinkType::ShortcutUnknown);
            is_link(&label, is_explicit).then(|| (CowStr::from(label), CowStr::from("")))
        }),
    );

    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, parser);
    let html = html.trim_end().trim_start_matches("<p>").trim_end_matches("</p>");
    html.strip_prefix(LEAD).unwrap_or("").into()
}
