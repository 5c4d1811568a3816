//! Gives each heading an anchor that is the same in every language.
//!
//! The anchor is the id of the heading's first string, or else is made from its source text.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::StringDef;
use crate::base::marks;
use crate::base::text::{Edits, Span};
use crate::strings::html::{self, Token};

/// A heading that has no id.
pub struct Heading {
    /// Where the attribute goes.
    pub id_at: usize,
    pub content: Span,
}

/// For each id in use, the last number that was tried after it.
type Taken = FxHashMap<String, usize>;

/// Adds the missing ids to the headings in HTML that has tokens for its strings.
pub fn add(
    html: &str,
    slug: fn(&str) -> String,
    string: impl FnMut(usize) -> Option<Arc<StringDef>>,
) -> String {
    let mut edits = Edits::default();
    for (heading, anchor) in missing(html, slug, string) {
        edits.insert(heading.id_at, format!(" id=\"{anchor}\""));
    }
    edits.apply(html)
}

/// Each heading that has no id, with the anchor that it should get.
pub fn missing(
    html: &str,
    slug: fn(&str) -> String,
    mut string: impl FnMut(usize) -> Option<Arc<StringDef>>,
) -> Vec<(Heading, String)> {
    let (headings, mut taken) = find_headings(html);
    let anchors = headings.into_iter().map(|heading| {
        let base = preferred_anchor(&html[heading.content.clone()], slug, &mut string);
        (heading, take_unique(&base, &mut taken))
    });
    anchors.collect()
}

/// The headings that have no id, and the ids that any element has.
fn find_headings(html: &str) -> (Vec<Heading>, Taken) {
    let mut headings = Vec::new();
    let mut taken = Taken::default();
    let mut open = None;
    for (span, token) in html::tokens(html) {
        match token {
            Token::Start(tag) => {
                if let Some(id) = tag.get("id") {
                    taken.insert(id.into(), 1);
                } else if tag.heading_level().is_some() {
                    open = Some((tag.name, span.start + tag.attributes_end(), span.end));
                }
            }
            Token::End(name) => {
                let closed = open.take_if(|(open, ..)| open.eq_ignore_ascii_case(name));
                if let Some((_, id_at, start)) = closed {
                    headings.push(Heading { id_at, content: start..span.start });
                }
            }
            _ => {}
        }
    }
    (headings, taken)
}

fn preferred_anchor(
    content: &str,
    slug: fn(&str) -> String,
    mut string: impl FnMut(usize) -> Option<Arc<StringDef>>,
) -> String {
    let mut text = String::new();
    let mut first_id = None;
    marks::expand(&mut text, content, |text, token| {
        let Some(string) = string(token) else { return };
        if first_id.is_none() && !string.is_plain {
            first_id = string.id.clone();
        }
        text.push_str(string.content().map_or("", |content| content.source.html()));
    });

    let anchor = match first_id {
        Some(id) => id.to_string(),
        None => slug(&html::text_of(&text)),
    };
    if anchor.is_empty() { "section".into() } else { anchor }
}

/// Takes `base`, or else the first of `base-2`, `base-3` and so on that is free.
fn take_unique(base: &str, taken: &mut Taken) -> String {
    let mut anchor = base.to_owned();
    while taken.contains_key(&anchor) {
        let number = taken.entry(base.to_owned()).and_modify(|last| *last += 1).or_insert(1);
        anchor = format!("{base}-{number}");
    }
    taken.insert(anchor.clone(), 1);
    anchor
}
