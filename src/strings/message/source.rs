//! Reads a string's content in the default locale, and numbers its tags.

use std::sync::OnceLock;

use super::Part;
use crate::base::marks;
use crate::base::text::Span;
use crate::strings::html::{self, Tag, Token};

/// Elements whose content is not text for a translator. Each is one placeholder, like an image.
const OPAQUE: [&str; 14] = [
    "script", "style", "textarea", "title", "iframe", "svg", "math", "select", "noscript",
    "template", "object", "xmp", "noembed", "noframes",
];

#[derive(Debug, Clone, Default)]
pub struct Source {
    /// The content as it was given. Tokens in it stand for nested strings and expressions.
    html: String,
    nodes: Vec<Node>,
    elements: Vec<Element>,
    fixes: Vec<Span>,
    /// The first fix that opens an element and does not close it, or the reverse.
    pub(super) half_fix: Option<usize>,
    /// Every locale compares it with a stamp.
    pub(super) fingerprint: OnceLock<String>,
}

#[derive(Debug, Clone)]
enum Node {
    Text(Span),
    Fix(usize),
    Start(usize),
    End(usize),
}

#[derive(Debug, Clone)]
pub struct Element {
    /// In lower case.
    pub name: String,
    /// Counts the elements of this name, from 1.
    pub number: usize,
    /// It has no content that is translated, so its placeholder has no end tag.
    pub is_empty: bool,
    /// It cannot move out of its parent, or the browser would end elements to make room for it.
    pub is_block: bool,
    /// The nearest block around it.
    pub parent: Option<usize>,
    start_tag: Span,
    /// An opaque element's content and end tag.
    tail: Span,
}

/// A fault in a source. The source that comes with it is mended as a browser would mend it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SourceFault {
    UnclosedFix,
    Unclosed(String),
    Unopened(String),
}

impl Source {
    pub fn parse(html: String) -> (Self, Option<SourceFault>) {
        let mut builder = Builder::default();
        let mut tokens = html::tokens(&html);
        while let Some((span, token)) = tokens.next() {
            match token {
                Token::Start(tag) if tag.is("fix") => match end_of(&mut tokens, "fix") {
                    Some(end) => builder.fix(span.end..end.start),
                    None => {
                        builder.fault = Some(SourceFault::UnclosedFix);
                        builder.fix(span.end..html.len());
                    }
                },
                Token::Start(tag) => {
                    let name = tag.name.to_ascii_lowercase();
                    let is_empty = html::is_void(&name) || tag.is_self_closing();
                    let is_opaque = !is_empty && OPAQUE.contains(&name.as_str());

                    let mut tail = span.end..span.end;
                    if is_opaque {
                        match end_of(&mut tokens, &name) {
                            Some(end) => tail.end = end.end,
                            None => builder.note(SourceFault::Unclosed(name.clone())),
                        }
                    }
                    builder.start(is_empty || is_opaque, name, span, tail);
                }
                Token::End(name) => builder.end(&name.to_ascii_lowercase()),
                Token::Text(_) => builder.text(&html, span),
                Token::Raw(_) | Token::Other => {}
            }
        }
        builder.close_down_to(0);

        let fixes = &builder.source.fixes;
        builder.source.half_fix =
            fixes.iter().position(|fix| !loose_tags(&html[fix.clone()]).is_empty());
        (Self { html, ..builder.source }, builder.fault)
    }

    pub fn html(&self) -> &str {
        &self.html
    }

    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.nodes.iter().map(|node| match node {
            Node::Text(span) => Part::Text(&self.html[span.clone()]),
            Node::Fix(index) => Part::Fix(*index),
            Node::Start(index) => Part::Start(*index, Vec::new()),
            Node::End(index) => Part::End(*index),
        })
    }

    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    pub fn fix_count(&self) -> usize {
        self.fixes.len()
    }

    pub fn fix(&self, index: usize) -> &str {
        &self.html[self.fixes[index].clone()]
    }

    pub fn tag(&self, index: usize) -> Tag<'_> {
        let element = &self.elements[index];
        let text = &self.html[element.start_tag.clone()];
        Tag { name: &text[1..=element.name.len()], text }
    }

    pub(super) fn tail(&self, index: usize) -> &str {
        &self.html[self.elements[index].tail.clone()]
    }

    /// The names of all placeholders, such as `a1` and `fix2`.
    pub fn placeholders(&self) -> impl Iterator<Item = String> {
        let fixes = (1..=self.fixes.len()).map(|number| format!("fix{number}"));
        self.elements.iter().map(Element::placeholder).chain(fixes)
    }
}

impl Element {
    pub fn placeholder(&self) -> String {
        format!("{}{}", self.name, self.number)
    }
}

/// The tags that are left when each start tag and its end tag are taken away, as a name and
/// whether it is an end tag.
pub(super) fn loose_tags(html: &str) -> Vec<(String, bool)> {
    let mut loose = Vec::new();
    for (_, token) in html::tokens(html) {
        match token {
            Token::Start(tag) if !html::is_void(tag.name) && !tag.is_self_closing() => {
                loose.push((tag.name.to_ascii_lowercase(), false));
            }
            Token::End(name) if !html::is_void(name) => {
                let name = name.to_ascii_lowercase();
                if loose.pop_if(|(last, is_end)| *last == name && !*is_end).is_none() {
                    loose.push((name, true));
                }
            }
            _ => {}
        }
    }
    loose
}

/// Takes tokens up to the end tag of the open element `name`, and gives that tag's span.
fn end_of<'a>(tokens: &mut impl Iterator<Item = (Span, Token<'a>)>, name: &str) -> Option<Span> {
    let mut depth = 1_usize;
    tokens.find_map(|(span, token)| {
        match token {
            Token::Start(tag) if tag.is(name) && !tag.is_self_closing() => depth += 1,
            Token::End(ended) if ended.eq_ignore_ascii_case(name) => depth -= 1,
            _ => {}
        }
        (depth == 0).then_some(span)
    })
}

#[derive(Default)]
struct Builder {
    source: Source,
    open: Vec<usize>,
    /// How many elements of each name there are, and how many of them are open.
    counts: rustc_hash::FxHashMap<String, (usize, usize)>,
    fault: Option<SourceFault>,
}

impl Builder {
    fn note(&mut self, fault: SourceFault) {
        self.fault.get_or_insert(fault);
    }

    fn fix(&mut self, span: Span) {
        self.source.nodes.push(Node::Fix(self.source.fixes.len()));
        self.source.fixes.push(span);
    }

    /// A token among the text is not for translators to change, so it becomes a fix.
    fn text(&mut self, html: &str, mut span: Span) {
        while let Some((before, _, after)) = marks::split_token(&html[span.clone()]) {
            let token = span.start + before.len()..span.end - after.len();
            self.source.nodes.push(Node::Text(span.start..token.start));
            span.start = token.end;
            self.fix(token);
        }
        self.source.nodes.push(Node::Text(span));
    }

    fn start(&mut self, is_empty: bool, name: String, start_tag: Span, tail: Span) {
        let elements = &mut self.source.elements;
        let parent = self.open.last().and_then(|&around| match &elements[around] {
            element if element.is_block => Some(around),
            element => element.parent,
        });

        let (count, open) = self.counts.entry(name.clone()).or_default();
        *count += 1;
        if !is_empty {
            *open += 1;
            self.open.push(elements.len());
        }

        self.source.nodes.push(Node::Start(elements.len()));
        let is_block = !html::is_phrasing(&name);
        elements.push(Element {
            name,
            number: *count,
            is_empty,
            is_block,
            parent,
            start_tag,
            tail,
        });
    }

    fn end(&mut self, name: &str) {
        if self.counts.get(name).is_none_or(|&(_, open)| open == 0) {
            if !html::is_void(name) {
                self.note(SourceFault::Unopened(name.into()));
            }
            return;
        }

        let depth = self.open.iter().rposition(|&index| self.source.elements[index].name == name);
        self.close_down_to(depth.map_or(0, |depth| depth + 1));
        self.close_last();
    }

    fn close_down_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            if let Some(name) = self.close_last() {
                self.note(SourceFault::Unclosed(name));
            }
        }
    }

    fn close_last(&mut self) -> Option<String> {
        let index = self.open.pop()?;
        let name = self.source.elements[index].name.clone();
        self.counts.get_mut(&name)?.1 -= 1;
        self.source.nodes.push(Node::End(index));
        Some(name)
    }
}
