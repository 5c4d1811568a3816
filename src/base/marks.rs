//! Lists the marks: characters by which one step of a build leaves a sign in a text for a later step.
//!
//! Most are Unicode noncharacters, which are set aside for a program's own use. Decoding replaces
//! them, so no source or translation holds one, and none reaches the output. The few others are
//! chosen for how Markdown reads them.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::ops::RangeInclusive;

/// The noncharacters among the marks.
pub const RESERVED: RangeInclusive<char> = '\u{FDD0}'..='\u{FDD9}';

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

/// Tells a Markdown title that may hold attributes from one in raw HTML, once both are HTML.
/// It is gone before any URL is resolved, so the two can share a character.
pub const MARKDOWN_TITLE: char = RESOLVED;

/// Start and end a stretch of Python-Markdown's output in which abbreviations apply.
pub const PROSE_START: char = '\u{FDD6}';
pub const PROSE_END: char = '\u{FDD7}';

/// The length in UTF-8 of each mark above.
pub const LEN: usize = 3;

/// A string's content stays in the Markdown, between its token and these two. They are
/// punctuation, so emphasis next to them opens and closes as it does at the end of a line.
pub const CONTENT_START: char = '\u{2E00}';
pub const CONTENT_END: char = '\u{2E01}';

/// Stands for each byte of what the segmenter hides from Markdown, so that offsets stay as they
/// are. Markdown takes a run of them for a word, even in a link's address.
pub const MASK: char = '\u{7F}';

/// Steers how CommonMark reads its neighbours in Python-Markdown's syntax, and is then dropped.
pub const GLUE: char = '\u{1}';
/// Around the number of a piece of Python-Markdown that is kept from the CommonMark parser.
pub const STASH_START: char = '\u{2}';
pub const STASH_END: char = '\u{3}';

/// The first of the private-use characters with which `mark` numbers headings. Slugs ignore them.
pub const FIRST_PROBE: u32 = 0xF0000;

pub fn is_mark(c: char) -> bool {
    RESERVED.contains(&c)
}

/// Replaces the reserved characters. Call it on whatever is read from a file or from an escape.
pub fn without_reserved(text: String) -> String {
    if !text.as_bytes().contains(&0xEF) {
        return text;
    }
    text.replace(is_mark, "\u{FFFD}")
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
        let number = rest[..digits].parse().ok()?;
        let after = rest[digits..].strip_prefix(TOKEN_END)?;
        Some((&text[..at], number, after))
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

/// Undoes the percent-encoding that Markdown gives a token in a link's address.
pub fn restore_tokens(html: String) -> String {
    const ENCODED_START: &str = "%EF%B7%93";
    const ENCODED_END: &str = "%EF%B7%94";

    if !html.contains(ENCODED_START) {
        return html;
    }
    html.replace(ENCODED_START, TOKEN_START.encode_utf8(&mut [0; LEN]))
        .replace(ENCODED_END, TOKEN_END.encode_utf8(&mut [0; LEN]))
}
