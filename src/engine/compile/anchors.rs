//! Gives each heading an anchor that is the same in every language.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::StringDef;
use crate::base::marks;
use crate::base::text::{Edits, Span};
use crate::strings::html::{self, Token};

/// Adds the missing ids to the headings in HTML that has tokens for its strings.
pub fn add(
    html: &str,
    slug: fn(&str) -> String,
    string: impl FnMut(usize) -> Option<Arc<StringDef>>,
) -> String {
    let mut edits = Edits::default();
    for (at, _, anchor) in missing(html, slug, string) {
        edits.insert(at, format!(" id=\"{anchor}\""));
    }
    edits.apply(html)
}

/// For each heading with no id: where the attribute goes, the heading's content, and its anchor.
pub fn missing(
    html: &str,
    slug: fn(&str) -> String,
    mut string: impl FnMut(usize) -> Option<Arc<StringDef>>,
) -> Vec<(usize, Span, String)> {
    let (mut headings, mut open) = (Vec::new(), None);
    // For each id in use, the last number that was tried after it.
    let mut taken: FxHashMap<String, usize> = FxHashMap::default();
    for (span, token) in html::tokens(html) {
        match token {
            Token::Start(tag) => match tag.get("id") {
                Some(id) => drop(taken.insert(id.into(), 1)),
                None if tag.heading_level().is_some() => {
                    open = Some((tag.name, span.start + tag.attributes_end(), span.end))
                }
                None => {}
            },
            Token::End(name) => {
                let heading = open.take_if(|(open, ..)| open.eq_ignore_ascii_case(name));
                headings.extend(heading.map(|(_, at, start)| (at, start..span.start)));
            }
            _ => {}
        }
    }
    let anchor = |(at, content): (usize, Span)| {
        let (mut text, mut first_id) = (String::new(), None);
        marks::expand(&mut text, &html[content.clone()], |text, token| {
            let Some(string) = string(token) else { return };
            first_id = first_id.take().or_else(|| string.id.clone());
            text.push_str(string.content().map_or("", |content| content.source.html()));
        });
        let base = first_id.map_or_else(|| slug(&html::text_of(&text)), |id| id.to_string());
        let base = if base.is_empty() { "section".into() } else { base };
        let mut anchor = base.clone();
        while taken.contains_key(&anchor) {
            anchor = format!(
                "{base}-{}",
                taken.entry(base.clone()).and_modify(|last| *last += 1).or_insert(1)
            );
        }
        taken.insert(anchor.clone(), 1);
        (at, content, anchor)
    };
    headings.into_iter().map(anchor).collect()
}
