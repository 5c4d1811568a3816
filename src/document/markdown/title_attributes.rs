//! Takes attributes from the title of a link or an image: `![Cat](c.png "My cat <class=wide>")`.
//!
//! A title is flagged while it is still Markdown, so that titles in raw HTML are left alone.

use pulldown_cmark::{Event, Tag};

use crate::base::marks::MARKDOWN_TITLE;
use crate::base::text::Edits;
use crate::strings::html::{self, Token};

/// Flags the title of a link or an image if it may hold attributes.
pub fn flag(mut event: Event<'_>) -> Event<'_> {
    if let Event::Start(Tag::Link { title, .. } | Tag::Image { title, .. }) = &mut event
        && title.contains(['=', '<'])
    {
        *title = format!("{MARKDOWN_TITLE}{title}").into();
    }
    event
}

/// Replaces each flagged title with its attributes.
pub fn apply(html: String) -> String {
    if !html.contains(MARKDOWN_TITLE) {
        return html;
    }

    let mut edits = Edits::default();
    for (span, token) in html::tokens(&html) {
        let Token::Start(tag) = token else { continue };
        for old in tag.attributes() {
            let Some(title) = old.value.and_then(|value| value.strip_prefix(MARKDOWN_TITLE)) else {
                continue;
            };
            let new = attributes_from(&html::decode_entities(title), &tag);
            edits.replace(span.start + old.span.start - 1..span.start + old.span.end, new);
        }
    }
    edits.apply(&html)
}

/// The attributes that a title stands for, as HTML. Those that the tag already has are left out.
fn attributes_from(title: &str, tag: &html::Tag<'_>) -> String {
    let (text, list) = split(title);
    let mut out = String::new();
    if !text.is_empty() {
        write_attribute(&mut out, "title", text);
    }
    for attribute in html::attributes(list) {
        if attribute.name == "title" || tag.get(attribute.name).is_none() {
            write_attribute(&mut out, attribute.name, attribute.value.unwrap_or(""));
        }
    }
    out
}

fn write_attribute(out: &mut String, name: &str, value: &str) {
    out.extend([" ", name, "=\""]);
    html::escape_text(out, value);
    out.push('"');
}

/// The title's own text, and its list of attributes.
fn split(title: &str) -> (&str, &str) {
    match title.strip_suffix('>').and_then(|title| title.rsplit_once('<')) {
        Some((text, list)) if list.is_empty() || list.contains('=') && is_list(list, false) => {
            (text.trim_end(), list)
        }
        _ if is_list(title, true) => ("", title),
        _ => (title, ""),
    }
}

/// Whether `list` is attributes and nothing else, with no space before any `=`.
fn is_list(list: &str, needs_values: bool) -> bool {
    let mut end = 0;
    for attribute in html::attributes(list) {
        end = attribute.span.end;
        let is_tight = list[attribute.span].as_bytes().get(attribute.name.len()) == Some(&b'=');
        let fits = is_tight || !needs_values && attribute.value.is_none();
        if !is_name(attribute.name) || !fits {
            return false;
        }
    }
    list[end..].trim().is_empty()
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
}
