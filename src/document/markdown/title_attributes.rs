//! Attributes from the title of a Markdown link or image: `![Cat](c.png "My cat <class=wide>")`.

use pulldown_cmark::{Event, Tag};

use crate::base::marks::MARKDOWN_TITLE;
use crate::base::text::Edits;
use crate::strings::html::{self, Token};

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
            let title = html::decode_entities(title);
            let (text, list) = split(&title);
            let attributes = html::attributes(list)
                .map(|attribute| (attribute.name, attribute.value.unwrap_or("")));
            let mut new = String::new();
            for (name, value) in
                (!text.is_empty()).then_some(("title", text)).into_iter().chain(attributes)
            {
                if name == "title" || tag.get(name).is_none() {
                    new.extend([" ", name, "=\""]);
                    html::escape_text(&mut new, value);
                    new.push('"');
                }
            }
            edits.replace(span.start + old.span.start - 1..span.start + old.span.end, new);
        }
    }
    edits.apply(&html)
}

/// The title's own text, and its list of attributes.
fn split(title: &str) -> (&str, &str) {
    let is_list = |list: &str, needs_values: bool| {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
        };
        let mut end = 0;
        let all_fit = html::attributes(list).all(|attribute| {
            end = attribute.span.end;
            let is_tight = list[attribute.span].as_bytes().get(attribute.name.len()) == Some(&b'=');
            is_name(attribute.name) && (is_tight || !needs_values && attribute.value.is_none())
        });
        all_fit && list[end..].trim().is_empty()
    };
    match title.strip_suffix('>').and_then(|title| title.rsplit_once('<')) {
        Some((text, list)) if list.is_empty() || list.contains('=') && is_list(list, false) => {
            (text.trim_end(), list)
        }
        _ if is_list(title, true) => ("", title),
        _ => (title, ""),
    }
}
