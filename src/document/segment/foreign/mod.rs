//! Finds other generators' syntax, so that it never reaches a translator as text.
//!
//! ```text
//! :::tip[Good to know]            a callout, whose title is prose
//! See {{< ref "x" >}} first.      a tag that is fixed inside its sentence
//! <Card title="Moons">            a tag with a partner, at which prose ends, and an argument
//!     Io and Europa               its body, which is not code although it is indented
//! </Card>
//! :::
//! ```
//!
//! The result is a list of masks, and edits that make plain Markdown of the rest.

mod arguments;
mod callouts;
mod layout;
mod reader;
mod tags;

use rustc_hash::FxHashMap;

pub use self::arguments::{Argument, Language};
use super::markdown::{Block, Step};
use super::{Inline, Part};
use crate::base::text::Span;
use crate::document::{Document, Format};

#[derive(Debug, Default)]
pub struct Foreign {
    /// In order. None lies inside another, except inside an HTML tag.
    pub tags: Vec<Tag>,
    /// The titles of callouts.
    pub titles: Vec<Span>,
    /// What must change for Markdown to see the blocks that the generator sees.
    pub edits: Vec<(Span, &'static str)>,
    pub faults: Vec<(Span, &'static str)>,
}

#[derive(Debug, Clone)]
pub struct Tag {
    pub span: Span,
    pub kind: Kind,
    /// Its name and whether it closes, if it may have a partner.
    pub pairing: Option<(String, bool)>,
    /// The language of its arguments, if it takes any.
    pub language: Option<Language>,
    /// What follows it may be indented without being code.
    pub indents_body: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It stands in a sentence.
    Fixed,
    /// The same, even when it has a line to itself.
    Formula,
    /// Prose ends at it.
    Cut,
    /// `{#id}` or `{: .class}`, which belongs to what is before it.
    Attributes,
    Comment,
    /// An HTML tag whose element holds Markdown.
    Html,
}

impl Tag {
    fn new(span: Span, kind: Kind) -> Self {
        Self { span, kind, pairing: None, language: None, indents_body: false }
    }

    /// What it is to the text around it. An HTML tag is read as it is.
    pub fn mask(&self) -> Option<Inline> {
        Some(match self.kind {
            Kind::Fixed | Kind::Formula => Inline::Fixed,
            Kind::Cut => Inline::Cut,
            Kind::Attributes => Inline::Attributes,
            Kind::Comment => Inline::Comment,
            Kind::Html => return None,
        })
    }
}

/// `text` is the file's, with its marked strings masked.
pub fn find(document: &Document, text: &str) -> Foreign {
    if document.format.is_template() {
        return Foreign::default();
    }

    let (mut foreign, fences) = reader::read(document, text);
    pair_tags(&mut foreign, document.is_mdx());
    if document.format == Format::Markdown {
        layout::lift_lines(&mut foreign, text);
        layout::outdent(&mut foreign, text, &fences);
    }
    foreign
}

/// Prose ends at each tag that has a partner, so that no translation can drop or swap one.
fn pair_tags(foreign: &mut Foreign, is_mdx: bool) {
    let mut open: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for index in 0..foreign.tags.len() {
        let Some((name, closes)) = foreign.tags[index].pairing.clone() else { continue };
        let openers = open.entry(name).or_default();
        if !closes {
            openers.push(index);
            continue;
        }

        foreign.tags[index].kind = Kind::Cut;
        if let Some(opener) = openers.pop() {
            foreign.tags[opener].kind = Kind::Cut;
        }
    }

    for index in open.into_values().flatten() {
        let tag = &mut foreign.tags[index];
        tag.indents_body = false;
        if is_mdx && tag.language == Some(Language::Component) {
            foreign.faults.push((tag.span.clone(), "this component is never closed"));
        }
    }
    foreign.faults.sort_by_key(|(span, _)| span.start);
}

impl Foreign {
    /// The arguments that readers see.
    pub fn arguments(&self, text: &str) -> Vec<Argument> {
        self.tags.iter().flat_map(|tag| arguments::of(tag, text)).collect()
    }

    /// Markdown has been made to take each callout's title for a heading, which it is not.
    pub fn with_title_as_label<'a, 'e>(&self, mut step: Step<'a, 'e>) -> Step<'a, 'e> {
        if let Step::Block(Block { part: part @ Part::Heading, span: Some(span), .. }) = &mut step {
            let next = self.titles.partition_point(|title| title.start < span.start);
            if self.titles.get(next).is_some_and(|title| title.start < span.end) {
                *part = Part::Label;
            }
        }
        step
    }

    /// The tag that holds the byte at `offset`.
    pub fn tag_at(&self, offset: usize) -> Option<&Tag> {
        let before = self.tags.partition_point(|tag| tag.span.start <= offset);
        self.tags[..before].last().filter(|tag| tag.span.contains(&offset))
    }
}
