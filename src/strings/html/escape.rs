//! Escapes text for HTML, and turns HTML back into text.

use std::borrow::Cow;

use super::tag::{Token, tokens};
use crate::base::marks;

/// How text and tags that were typed by someone are written out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// Entities and quotation marks stay as they were typed. For use between tags.
    AsTyped,
    /// Entities are decoded, and then `& < > " '` are escaped. For use anywhere.
    Canonical,
}

/// Escapes as Jinja2 does.
pub fn escape_into(out: &mut String, text: &str) {
    escape_with(out, text, "&#34;");
}

/// Escapes plain text for use between tags or in a quoted attribute.
pub fn escape_text(out: &mut String, text: &str) {
    escape_with(out, text, "&quot;");
}

/// The bytes that may need escaping. 0xEF starts every mark.
const SPECIAL: [bool; 256] = {
    let bytes = b"&<>\"'\xEF";
    let mut table = [false; 256];
    let mut at = 0;
    while at < bytes.len() {
        table[bytes[at] as usize] = true;
        at += 1;
    }
    table
};

/// Whether text needs no escaping and holds no mark, as most does.
pub fn is_plain(text: &str) -> bool {
    !text.bytes().fold(false, |found, byte| found | SPECIAL[usize::from(byte)])
}

fn next_special(text: &str, from: usize) -> Option<usize> {
    Some(from + text.as_bytes()[from..].iter().position(|&byte| SPECIAL[usize::from(byte)])?)
}

fn escape_with(out: &mut String, text: &str, quote: &str) {
    let mut copied = 0;
    let mut from = 0;
    while let Some(at) = next_special(text, from) {
        from = at + 1;
        let entity = match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => quote,
            b'\'' => "&#39;",
            _ => continue,
        };
        out.push_str(&text[copied..at]);
        out.push_str(entity);
        copied = from;
    }
    out.push_str(&text[copied..]);
}

/// Writes text that may hold entities, so that each `&` is escaped exactly once.
pub fn respell(out: &mut String, typed: &str, spelling: Spelling) {
    if spelling == Spelling::Canonical {
        return escape_text(out, &decode_entities(typed));
    }

    let mut copied = 0;
    let mut from = 0;
    while let Some(at) = next_special(typed, from) {
        from = at + 1;
        let entity = match typed.as_bytes()[at] {
            b'&' if entity_at(&typed[at..]).is_none() => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            _ => continue,
        };
        out.push_str(&typed[copied..at]);
        out.push_str(entity);
        copied = from;
    }
    out.push_str(&typed[copied..]);
}

/// The length and meaning of the entity that `text` starts with. It must end in `;`, so that
/// `?a=1&copy=2` keeps its `&`.
fn entity_at(text: &str) -> Option<(usize, Cow<'_, str>)> {
    let name =
        text.bytes().skip(1).take(32).take_while(|b| b.is_ascii_alphanumeric() || *b == b'#');
    let entity = text.get(..name.count() + 2).filter(|entity| entity.ends_with(';'))?;

    let meaning = htmlize::unescape_attribute(entity);
    (meaning.chars().count() <= 2 && meaning != entity).then_some((entity.len(), meaning))
}

pub fn decode_entities(text: &str) -> Cow<'_, str> {
    let mut out = String::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'&', text.as_bytes()) {
        if let Some((length, meaning)) = entity_at(&text[at..]) {
            out.push_str(&text[copied..at]);
            out.push_str(&marks::strip(&meaning));
            copied = at + length;
        }
    }

    if copied == 0 { text.into() } else { (out + &text[copied..]).into() }
}

/// The HTML without its tags, comments and scripts. A `<br>` becomes a space.
pub fn strip_tags(html: &str) -> Cow<'_, str> {
    if !html.contains('<') {
        return html.into();
    }

    let text = tokens(html).filter_map(|(_, token)| match token {
        Token::Text(text) => Some(text),
        Token::Start(tag) if tag.is("br") => Some(" "),
        _ => None,
    });
    text.collect::<String>().into()
}

/// The plain text that a piece of HTML shows.
pub fn text_of(html: &str) -> String {
    decode_entities(&strip_tags(html)).into_owned()
}

/// Escapes plain text, and writes the characters that `also` picks as entities too.
pub(super) fn write_entities(out: &mut String, text: &str, also: impl Fn(char) -> bool + Copy) {
    let mut copied = 0;
    for (at, found) in text.match_indices(also) {
        escape_text(out, &text[copied..at]);
        out.extend(found.chars().map(|c| format!("&#{};", u32::from(c))));
        copied = at + found.len();
    }
    escape_text(out, &text[copied..]);
}
