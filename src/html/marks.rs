//! Marks that travel inside HTML between stages. They are Unicode noncharacters, which are set
//! aside for a program's own use. Translations cannot hold them, and none reaches the output.

use std::borrow::Cow;
use std::fmt::Write as _;

/// Starts a translation whose place is not known yet.
pub const TRANSLATION: char = '\u{FDD0}';
/// Starts a source text whose place is not known yet.
pub const SOURCE: char = '\u{FDD1}';
/// Starts a template's value that may have been made from a translation, and that is known to be
/// sound between tags: escaped text, or a finished body.
pub const DERIVED: char = '\u{FDD2}';
/// Starts a template's value that may have been made from a translation, and was not escaped.
pub const DERIVED_HTML: char = '\u{FDD9}';
/// Ends any of the four above.
pub const END: char = '\u{FDD5}';

/// A token is `TOKEN_START`, a number and `TOKEN_END`. It stands for a string while the text
/// around it is converted, and Markdown takes it for a word.
pub const TOKEN_START: char = '\u{FDD3}';
pub const TOKEN_END: char = '\u{FDD4}';

/// Starts a URL that a helper made, which must not be taken for a page's name again.
pub const RESOLVED: char = '\u{FDD8}';

/// The length of every mark in UTF-8.
pub const LEN: usize = 3;

pub fn is_mark(c: char) -> bool {
    crate::text::RESERVED.contains(&c)
}

pub fn starts_string(mark: char) -> bool {
    matches!(mark, TRANSLATION | SOURCE | DERIVED | DERIVED_HTML)
}

/// Whether `c` starts or ends a string.
pub fn is_string_mark(c: char) -> bool {
    c == END || starts_string(c)
}

/// The first mark in `text`, and its offset.
pub fn find(text: &str) -> Option<(usize, char)> {
    let bytes = text.as_bytes();
    let at = memchr::memchr_iter(0xEF, bytes)
        .find(|&at| matches!(bytes[at..], [_, 0xB7, 0x90..=0x99, ..]))?;
    Some((at, text[at..].chars().next()?))
}

pub fn strip(text: &str) -> Cow<'_, str> {
    if find(text).is_some() { text.replace(is_mark, "").into() } else { text.into() }
}

pub fn token(number: usize) -> String {
    let mut token = String::from(TOKEN_START);
    let _ = write!(token, "{number}{TOKEN_END}");
    token
}

/// Splits `text` at its first token: the text before, the number, and the text after.
pub fn split_token(text: &str) -> Option<(&str, usize, &str)> {
    text.match_indices(TOKEN_START).find_map(|(at, _)| {
        let rest = &text[at + LEN..];
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        Some((&text[..at], rest[..digits].parse().ok()?, rest[digits..].strip_prefix(TOKEN_END)?))
    })
}

/// Copies `text` to `out`, and has `fill` write what each token stands for.
pub fn expand(out: &mut String, mut text: &str, mut fill: impl FnMut(&mut String, usize)) {
    while let Some((before, number, after)) = split_token(text) {
        out.push_str(before);
        fill(out, number);
        text = after;
    }
    out.push_str(text);
}
