//! Escapes a translation's text only as far as its place needs.

use crate::document::segment::{Frame, Language};

/// Keeps two characters from being read as one mark, and shows nothing.
const WORD_JOINER: char = '\u{2060}';

/// What surrounds some text in Markdown.
pub struct Context<'a> {
    pub frame: Frame,
    pub is_mdx: bool,
    /// The source's own text. What it could say unescaped, a translation can say too.
    pub source: &'a str,
    /// All the text of the translation, for the marks that work only in pairs.
    pub translation: &'a str,
}

pub fn entity(c: char) -> String {
    format!("&#{};", u32::from(c))
}

pub fn entities(text: &str, picks: impl Fn(char) -> bool) -> String {
    text.chars().map(|c| if picks(c) { entity(c) } else { c.into() }).collect()
}

/// Appends `text` to the Markdown in `out`. `next` is the character that will follow it.
pub fn markdown(out: &mut String, text: &str, next: Option<char>, context: &Context<'_>) {
    let mut previous = out.chars().next_back();
    let mut kept_until = 0;

    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        let following = rest.chars().next().or(next);
        if at >= kept_until && previous != Some(']') {
            kept_until = at + harmless_group(&text[at..], next, context);
        }

        match c {
            _ if at < kept_until => out.push(c),
            _ if c.is_ascii_punctuation() => {
                punctuation(out, c, previous, following, rest, context);
            }
            _ => out.push(c),
        }
        previous = Some(c);
    }
}

fn punctuation(
    out: &mut String,
    c: char,
    previous: Option<char>,
    next: Option<char>,
    rest: &str,
    context: &Context<'_>,
) {
    let is_between = |test: fn(char) -> bool| previous.is_some_and(test) && next.is_some_and(test);
    let comes_twice = || context.translation.matches(c).count() > 1;

    // Not every Markdown takes a backslash before every sign, so the others become entities.
    let escaped: &str = match c {
        '\\' if next.is_none_or(|next| !next.is_ascii_alphanumeric()) => "\\\\",
        '*' if !is_between(|c| c == ' ') => "\\*",
        '_' if !is_between(char::is_alphanumeric) && !is_between(|c| c == ' ') => "\\_",
        '`' => "\\`",
        '[' => "\\[",
        ']' => "\\]",
        '!' if rest.is_empty() && next == Some('[') => "\\!",
        '#' if context.frame == Frame::Heading && rest.trim_end().is_empty() => {
            if previous.is_none_or(|c| c == ' ' || c == '#') { "\\#" } else { "#" }
        }
        '|' if context.frame == Frame::Cell => "\\|",
        '<' if context.is_mdx || next != Some(' ') => "&lt;",
        '&' if next.is_some_and(|c| c == '#' || c.is_ascii_alphabetic()) && rest.contains(';') => {
            "&amp;"
        }
        '{' | '}' if context.is_mdx => &format!("\\{c}"),
        '{' => &entity(c),
        '}' if context.frame == Frame::Heading => &entity(c),
        '|' if !context.source.contains('|') => &entity(c),
        '~' | '$' if comes_twice() || rest.is_empty() || previous == Some(c) => &entity(c),
        '(' | ':' if previous == Some(']') => &entity(c),
        // Generators make links of bare addresses.
        ':' if rest.starts_with("//") => &entity(c),
        '.' if out.ends_with("www") => &entity(c),
        '@' if is_between(|c| c.is_ascii_alphanumeric()) => &entity(c),
        _ => return out.push(c),
    };
    out.push_str(escaped);
}

/// The length of a `[word]` or `{word}` at the start of `text` that the source has too, as text.
/// It may be a reference that only the generator can resolve, so it stays as it is.
fn harmless_group(text: &str, next: Option<char>, context: &Context<'_>) -> usize {
    const MAX_LENGTH: usize = 200;

    let closer = match text.chars().next() {
        Some('[') => ']',
        Some('{') if !context.is_mdx && context.frame != Frame::Heading => '}',
        _ => return 0,
    };
    let Some(length) = text[..text.floor_char_boundary(MAX_LENGTH)].find(closer) else { return 0 };
    let (group, rest) = text.split_at(length + 1);

    let inside = &group[1..length];
    let is_plain = inside.starts_with(char::is_alphanumeric)
        && inside.chars().all(|c| c.is_alphanumeric() || " -.,".contains(c));
    let joins_next = rest.chars().next().or(next).is_some_and(|c| "([:".contains(c));
    if is_plain && !joins_next && context.source.contains(group) { group.len() } else { 0 }
}

/// Escapes the first sign of a line that would otherwise start a block.
pub fn line_start(line: &str, is_mdx: bool) -> Option<String> {
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let (number, rest) = line.split_at(digits);
    let first = rest.chars().next()?;
    let after = &rest[first.len_utf8()..];
    let ends_word = after.is_empty() || after.starts_with([' ', '\t']);

    let escaped = match first {
        '.' if digits > 0 && ends_word => "\\.".into(),
        ')' if digits > 0 && ends_word => entity(first),
        _ if digits > 0 => return None,
        '#' | '>' => format!("\\{first}"),
        '-' | '+' | '*' if ends_word => format!("\\{first}"),
        '-' | '+' if after.starts_with(first) => format!("\\{first}"),
        ':' | '=' | '~' | '^' | '%' if ends_word || after.starts_with(first) => entity(first),
        '!' | '?' | '/' if after.chars().take(2).eq([first; 2]) => entity(first),
        _ if is_mdx && (line.starts_with("import ") || line.starts_with("export ")) => {
            entity(first)
        }
        _ => return None,
    };
    Some([number, &escaped, after].concat())
}

/// Text between tags, or in an attribute whose quotation mark is `quote`.
pub fn html(text: &str, quote: Option<char>) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' if quote == Some('"') => out.push_str("&quot;"),
            '{' | '}' => out.push_str(&entity(c)),
            '|' | '`' if quote.is_some() => out.push_str(&entity(c)),
            // The value has no quotation marks.
            ' ' | '\t' | '"' | '\'' | '=' if quote == Some('=') => out.push_str(&entity(c)),
            _ if Some(c) == quote => out.push_str(&entity(c)),
            _ => out.push(c),
        }
    }
    out
}

/// Text in an argument whose quotation mark is `quote`. A shortcode may print it unescaped.
pub fn argument(text: &str, language: Language, quote: char) -> String {
    if language == Language::Component {
        return html(text, Some(quote));
    }

    let mut out = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let next = characters.peek().copied();
        match c {
            '<' if next != Some(' ') => out.push_str("&lt;"),
            '"' if language == Language::Shortcode && quote == '"' => out.push_str("\\\""),
            // These languages have no escapes in common, so the signs that look alike stand in.
            '"' if out.is_empty() || out.ends_with([' ', '(']) => out.push('“'),
            '"' => out.push('”'),
            '\'' if quote == '\'' => out.push('’'),
            '\\' => out.push('∖'),
            '|' => out.push('∣'),
            '{' | '}' | '%' | '>' if next.is_some_and(|next| "{}%#".contains(next)) => {
                out.extend([c, WORD_JOINER]);
            }
            ']' if next.is_some_and(|next| "([".contains(next)) => out.extend([c, WORD_JOINER]),
            _ => out.push(c),
        }
    }
    out
}

/// Text that may be a Markdown link's address.
pub fn address(text: &str) -> String {
    entities(text, |c| c.is_ascii_whitespace() || "\\`*[]{}|$<>&\"'()".contains(c))
}
