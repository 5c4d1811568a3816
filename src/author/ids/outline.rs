//! What each string of a compiled document is to a reader, and the anchors of its headings.

use std::sync::{Arc, LazyLock};

use regex::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::base::marks;
use crate::base::text::{Edits, Span};
use crate::document::segment::Part;
use crate::engine::compile::{Body, Fragment, Nested, Piece, StringDef};
use crate::strings::html::{self, Token};
use crate::strings::syntax::Host;

#[derive(Debug, Default)]
pub struct Outline {
    /// By the offset at which a string starts.
    pub strings: FxHashMap<usize, Placed>,
    pub headings: Vec<Heading>,
}

#[derive(Debug)]
pub struct Placed {
    pub words: String,
    pub part: Part,
    /// The index of the heading above it.
    pub under: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Heading {
    pub anchor: Option<String>,
    pub words: String,
    /// Where its strings are in the file.
    pub strings: Vec<Span>,
}

type Strings = FxHashMap<usize, Arc<StringDef>>;

static STRING_CALL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:\{\{|<%-) __string\("(?:[^"\\]|\\.)*", (\d+)"#).expect("the pattern is valid")
});

impl Outline {
    pub fn of(fragment: &Fragment) -> Self {
        let (mut html, mut strings) = (String::new(), Strings::default());
        if let Body::Jinja { text, .. } = &fragment.body {
            let token = |call: &Captures<'_>| marks::token(call[1].parse().unwrap_or(0)) + "{{";
            html = without_code(&STRING_CALL.replace_all(text, token), Host::Jinja);
            strings.extend(fragment.strings.iter().cloned().enumerate());
        }
        if let Body::Ejs { text, .. } = &fragment.body {
            let token = |call: &Captures<'_>| marks::token(call[1].parse().unwrap_or(0)) + "<%";
            html = without_code(&STRING_CALL.replace_all(text, token), Host::Ejs);
            strings.extend(fragment.strings.iter().cloned().enumerate());
        }
        for (number, piece) in fragment.pieces().iter().enumerate() {
            match piece {
                Piece::Html(part) => html.push_str(part),
                Piece::String { string, .. } => {
                    html.push_str(&marks::token(number));
                    strings.insert(number, Arc::clone(string));
                }
                Piece::Include { .. } => {}
            }
        }
        let mut outline = Self::default();
        outline.read(&html, &strings);
        outline
    }

    pub fn anchors(&self) -> impl Iterator<Item = Option<&str>> {
        self.headings.iter().map(|heading| heading.anchor.as_deref())
    }

    fn read(&mut self, html: &str, strings: &Strings) {
        let (mut open, mut in_heading) = (Vec::<(&str, Part)>::new(), false);
        for (_, token) in html::tokens(html) {
            match token {
                Token::Start(tag) => {
                    for attribute in tag.attributes() {
                        let part = Part::of_attribute(attribute.name);
                        self.place(attribute.value.unwrap_or(""), strings, &part, false);
                    }
                    if tag.heading_level().is_some() {
                        let anchor = tag.get("id").map(String::from);
                        self.headings.push(Heading { anchor, ..Heading::default() });
                        in_heading = true;
                    }
                    let part = match (Part::of_element(tag.name), open.last()) {
                        (Some(Part::Paragraph), Some((_, Part::ListItem))) => Some(Part::ListItem),
                        (part, _) => part,
                    };
                    // Such as an `<li>` that ends the one before it.
                    open.pop_if(|(name, _)| tag.is(name));
                    open.extend(part.map(|part| (tag.name, part)));
                }
                Token::End(name) => {
                    in_heading &= Part::of_element(name) != Some(Part::Heading);
                    open.pop_if(|(open, _)| open.eq_ignore_ascii_case(name));
                }
                Token::Text(text) | Token::Raw(text) => {
                    let part = open.last().map_or(Part::Text, |(_, part)| part.clone());
                    let part = if in_heading { Part::Heading } else { part };
                    self.place(text, strings, &part, in_heading);
                }
                Token::Other => {}
            }
        }
    }

    fn place(&mut self, text: &str, strings: &Strings, part: &Part, in_heading: bool) {
        let (mut whole, mut spans) = (String::new(), Vec::new());
        marks::expand(&mut whole, &html::text_of(text), |whole, number| {
            let Some(string) = strings.get(&number) else { return };
            let (Some(content), Some(at)) = (string.content(), &string.location) else { return };
            let mut words = String::new();
            marks::expand(&mut words, &html::text_of(content.source.html()), |w, _| w.push(' '));
            whole.push_str(&words);
            spans.push(at.span.clone());
            let under = self.headings.len().checked_sub(1);
            self.strings.insert(at.span.start, Placed { words, part: part.clone(), under });
            let nested = content.nested.iter().filter_map(|(number, nested)| match nested {
                Nested::String(string) => Some((*number, Arc::clone(string))),
                Nested::Expression(_) => None,
            });
            let nested: Strings = nested.collect();
            if !nested.is_empty() {
                let mut inner = Self::default();
                inner.read(content.source.html(), &nested);
                self.strings
                    .extend(inner.strings.into_iter().map(|(at, p)| (at, Placed { under, ..p })));
            }
        });
        if let Some(heading) = self.headings.last_mut().filter(|_| in_heading) {
            heading.words.push_str(&whole);
            heading.strings.extend(spans);
        }
    }
}

fn without_code(template: &str, host: Host) -> String {
    let mut edits = Edits::default();
    for span in host.code_spans(template) {
        edits.replace(span, "");
    }
    edits.apply(template)
}
