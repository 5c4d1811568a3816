//! Works out where each string of a compiled document is shown, such as in a list item under some
//! heading, and which anchor each heading has.

use std::sync::{Arc, LazyLock};

use regex::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::base::marks;
use crate::base::text::{Edits, Span};
use crate::document::segment::Part;
use crate::engine::compile::{Body, Content, Fragment, Nested, Piece, StringDef};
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
        let mut html = String::new();
        let mut strings = Strings::default();
        let template = match &fragment.body {
            Body::Jinja { text, .. } => Some(template_html(text, Host::Jinja, "{{")),
            Body::Ejs { text, .. } => Some(template_html(text, Host::Ejs, "<%")),
            _ => None,
        };
        if let Some(template) = template {
            html = template;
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
        let mut open: Vec<(&str, Part)> = Vec::new();
        let mut in_heading = false;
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

    /// Records the strings in a run of text or in an attribute's value.
    fn place(&mut self, text: &str, strings: &Strings, part: &Part, in_heading: bool) {
        let mut whole = String::new();
        let mut spans = Vec::new();
        marks::expand(&mut whole, &html::text_of(text), |whole, number| {
            let Some(string) = strings.get(&number) else { return };
            let Some(content) = string.content() else { return };
            let Some(at) = &string.location else { return };

            let mut words = String::new();
            marks::expand(&mut words, &html::text_of(content.source.html()), |out, _| {
                out.push(' ')
            });
            whole.push_str(&words);
            spans.push(at.span.clone());

            let under = self.headings.len().checked_sub(1);
            self.strings.insert(at.span.start, Placed { words, part: part.clone(), under });
            self.place_nested(content, under);
        });

        if in_heading && let Some(heading) = self.headings.last_mut() {
            heading.words.push_str(&whole);
            heading.strings.extend(spans);
        }
    }

    /// Records the strings inside another, which are under the same heading as it is.
    fn place_nested(&mut self, content: &Content, under: Option<usize>) {
        let mut strings = Strings::default();
        for (number, nested) in &content.nested {
            if let Nested::String(string) = nested {
                strings.insert(*number, Arc::clone(string));
            }
        }
        if strings.is_empty() {
            return;
        }

        let mut inner = Self::default();
        inner.read(content.source.html(), &strings);
        for (at, placed) in inner.strings {
            self.strings.insert(at, Placed { under, ..placed });
        }
    }
}

/// A compiled template without its code, and with a token where it prints a string.
/// `opener` starts a piece of code in the template's language.
fn template_html(template: &str, host: Host, opener: &str) -> String {
    let with_tokens = STRING_CALL.replace_all(template, |call: &Captures<'_>| {
        marks::token(call[1].parse().unwrap_or(0)) + opener
    });
    without_code(&with_tokens, host)
}

fn without_code(template: &str, host: Host) -> String {
    let mut edits = Edits::default();
    for span in host.code_spans(template) {
        edits.replace(span, "");
    }
    edits.apply(template)
}
