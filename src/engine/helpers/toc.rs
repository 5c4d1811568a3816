//! Arranges a page's headings as a tree, for a table of contents.

use minijinja::{Error, Value};

use super::{Context, bind};
use crate::strings::html::{self, Token};

pub struct Heading<'a> {
    pub level: u8,
    pub anchor: &'a str,
    pub html: &'a str,
}

/// The headings that have an id.
pub fn headings(html: &str) -> Vec<Heading<'_>> {
    let mut headings = Vec::new();
    let mut open = None;

    for (span, token) in html::tokens(html) {
        match token {
            Token::Start(tag) => {
                if let Some(level) = tag.heading_level()
                    && let Some(anchor) = tag.get("id")
                {
                    open = Some((tag.name, level, anchor, span.end));
                }
            }
            Token::End(name) => {
                let closed = open.take_if(|(open, ..)| open.eq_ignore_ascii_case(name));
                if let Some((_, level, anchor, start)) = closed {
                    headings.push(Heading { level, anchor, html: &html[start..span.start] });
                }
            }
            _ => {}
        }
    }
    headings
}

/// Each heading becomes `item(heading, children)`.
pub fn tree(mut headings: &[Heading<'_>], item: &impl Fn(&Heading<'_>, Value) -> Value) -> Value {
    let mut items = Vec::new();
    while let [first, rest @ ..] = headings {
        let below = rest.iter().take_while(|next| next.level > first.level).count();
        let (children, after) = rest.split_at(below);
        items.push(item(first, tree(children, item)));
        headings = after;
    }
    items.into()
}

/// `title` says what a heading's title is made of.
pub fn outline(html: &str, title: impl Fn(&str) -> Value) -> Value {
    tree(&headings(html), &|heading, children| {
        let title = title(heading.html);
        let anchor = html::decode_entities(heading.anchor).into();
        Value::from_pairs([
            ("level", heading.level.into()),
            ("anchor", anchor),
            ("title", title),
            ("subitems", children),
        ])
    })
}

pub fn toclist(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [content] = bind(args, ["content"])?;
    Ok(outline(content.text()?, decoded_title))
}

/// Sites print titles with `safe`, so decoding must not make or change a tag.
fn decoded_title(html: &str) -> Value {
    let decoded = html::decode_entities(html);
    Value::from(if decoded.contains('<') { html } else { &decoded })
}

/// The text of some HTML. A `<` in it stays escaped, or `safe` would make a tag of it.
pub fn text_value(html: &str) -> Value {
    let text = html::text_of(html);
    if !text.contains('<') {
        return text.into();
    }
    let mut escaped = String::new();
    html::escape_text(&mut escaped, &text);
    Value::from_safe_string(escaped)
}
