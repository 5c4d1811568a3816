//! Finds HTML tags in Markdown source, and knows how Python-Markdown sorts the elements.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::attributes::Attributes;
use super::pattern;

/// What a block-level element holds when it says `markdown="1"`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Blocks,
    Span,
    Raw,
}

/// The content of a block-level element, or `None` for any other.
pub fn block_content(name: &str) -> Option<Content> {
    match name {
        "article" | "aside" | "blockquote" | "body" | "colgroup" | "details" | "div" | "dl"
        | "fieldset" | "figcaption" | "figure" | "footer" | "form" | "group" | "header"
        | "hgroup" | "iframe" | "main" | "map" | "menu" | "nav" | "noscript" | "object" | "ol"
        | "output" | "progress" | "section" | "table" | "tbody" | "tfoot" | "thead" | "tr"
        | "ul" | "video" => Some(Content::Blocks),
        "address" | "dd" | "dt" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "legend" | "li"
        | "p" | "summary" | "td" | "th" => Some(Content::Span),
        "canvas" | "hr" | "math" | "option" | "pre" | "script" | "style" | "textarea" => {
            Some(Content::Raw)
        }
        _ => None,
    }
}

/// Whether `html` needs no `<p>` around it. eyeo's CMS adds `head` to these elements, though not to
/// those that start a raw block.
pub fn stands_alone(html: &str) -> bool {
    let name = html
        .trim_start_matches(['<', '/'])
        .split([' ', '>'])
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    name.starts_with(['!', '?'])
        || name == "head"
        || block_content(name.trim_end_matches('/')).is_some()
}

pub enum Kind {
    Start,
    End,
    /// `<hr>` or a self-closing tag.
    Empty,
    /// A comment, a declaration or a processing instruction.
    Other,
}

pub struct Tag<'a> {
    pub kind: Kind,
    pub name: String,
    pub range: Range<usize>,
    attributes: &'a str,
}

impl Tag<'_> {
    /// The value of the `markdown` attribute, and the other attributes.
    pub fn attributes(&self) -> (Option<String>, Attributes) {
        static ATTRIBUTE: LazyLock<Regex> =
            LazyLock::new(|| pattern(r#"([^\s/="']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?"#));

        let mut markdown = None;
        let mut others = Attributes::default();
        for found in ATTRIBUTE.captures_iter(self.attributes) {
            let name = found[1].to_ascii_lowercase();
            let value = (2..=4)
                .find_map(|group| found.get(group))
                .map_or(name.as_str(), |value| value.as_str());
            if name == "markdown" {
                markdown = Some(value.to_owned());
            } else {
                others.set(&name, value);
            }
        }
        (markdown, others)
    }
}

pub struct Scanner<'a> {
    source: &'a str,
    pub position: usize,
    /// The last result for each terminator, so that unclosed markup is not searched again and again.
    terminators: HashMap<&'static str, Option<usize>>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, position: 0, terminators: HashMap::new() }
    }

    pub fn next_tag(&mut self) -> Option<Tag<'a>> {
        loop {
            let start = self.position + self.source[self.position..].find('<')?;
            let tag = self.tag_at(start);
            self.position = tag.as_ref().map_or(start + 1, |tag| tag.range.end);
            if tag.is_some() {
                return tag;
            }
        }
    }

    /// Moves to the end tag of a script or a style sheet, whose text may look like tags.
    pub fn skip_text_of(&mut self, name: &str) {
        if matches!(name, "script" | "style") {
            let rest = &self.source[self.position..];
            let end_tag = rest.match_indices("</").map(|(at, _)| at).find(|&at| {
                rest[at + 2..].get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name))
            });
            self.position += end_tag.unwrap_or(rest.len());
        }
    }

    fn tag_at(&mut self, start: usize) -> Option<Tag<'a>> {
        static TAG: LazyLock<Regex> = LazyLock::new(|| {
            pattern(r#"^<(/?)([a-zA-Z][^\s/<>`"']*)((?:[^<>`"']|"[^"]*"|'[^']*')*|[^<>`]*)>"#)
        });
        let rest = &self.source[start..];
        let delimiters = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        if let Some((opener, terminator)) =
            delimiters.into_iter().find(|(opener, _)| rest.starts_with(opener))
        {
            let end = self.find(terminator, start + opener.len())? + terminator.len();
            return Some(Tag {
                kind: Kind::Other,
                name: String::new(),
                range: start..end,
                attributes: "",
            });
        }

        let (whole, [slash, name, attributes]) = TAG.captures(rest)?.extract();
        let name = name.to_ascii_lowercase();
        let kind = if !slash.is_empty() {
            Kind::End
        } else if attributes.ends_with('/') || name == "hr" {
            Kind::Empty
        } else {
            Kind::Start
        };
        Some(Tag { kind, name, range: start..start + whole.len(), attributes })
    }

    fn find(&mut self, terminator: &'static str, from: usize) -> Option<usize> {
        let known = self.terminators.entry(terminator).or_insert(Some(0));
        if known.is_some_and(|at| at < from) {
            *known = self.source[from..].find(terminator).map(|at| from + at);
        }
        *known
    }
}
