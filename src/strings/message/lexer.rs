//! Splits a translation into text and what may be placeholders. `grammar/translations.ebnf`
//! is the grammar.

use nom::branch::alt;
use nom::bytes::complete::{is_not, take_till, take_while};
use nom::character::complete::{alpha1, char, multispace0, usize as number};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::base::text::Span;

#[derive(Debug, Clone, Copy)]
pub enum Lexeme<'a> {
    Tag(TypedTag<'a>),
    /// `{1}`
    Braces(usize),
}

#[derive(Debug, Clone, Copy)]
pub struct TypedTag<'a> {
    /// The name and the number, such as `a1`.
    pub word: &'a str,
    pub attributes: &'a str,
    pub is_end: bool,
    pub is_self_closing: bool,
    /// Space follows the `<`, as it does in `1 < b > 0`.
    pub is_spaced: bool,
}

fn quoted<'a>(quote: char) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    let value = take_till(move |c| c == quote);
    recognize((char('='), multispace0, char(quote), value, char(quote)))
}

fn tag(input: &str) -> IResult<&str, Lexeme<'_>, ()> {
    let word = recognize((alpha1, take_while(|c: char| c.is_ascii_alphanumeric() || c == '-')));
    let (rest, space) = preceded(char('<'), multispace0).parse(input)?;
    let (rest, slash) = opt(char('/')).parse(rest)?;
    let (rest, word) = preceded(multispace0, word).parse(rest)?;

    let (rest, attributes) = match rest.as_bytes().first() {
        Some(b'>') => (rest, ""),
        Some(next) if next.is_ascii_whitespace() || *next == b'/' => {
            let piece = alt((quoted('"'), quoted('\''), is_not("<>="), recognize(char('='))));
            recognize(many0_count(piece)).parse(rest)?
        }
        _ => return Err(nom::Err::Error(())),
    };
    let (rest, _) = char('>')(rest)?;

    let tag = TypedTag {
        word,
        attributes,
        is_end: slash.is_some(),
        is_self_closing: attributes.trim_end().ends_with('/'),
        is_spaced: !space.is_empty(),
    };
    Ok((rest, Lexeme::Tag(tag)))
}

/// `<a1>` or `</a1>`, as nearly every tag is typed. It reads what [`tag`] would, in less time.
fn bare_tag(input: &str) -> Option<(&str, Lexeme<'_>)> {
    let (start, is_end) = match input.as_bytes() {
        [b'<', b'/', first, ..] if first.is_ascii_alphabetic() => (2, true),
        [b'<', first, ..] if first.is_ascii_alphabetic() => (1, false),
        _ => return None,
    };
    let length = input.bytes().skip(start).take_while(u8::is_ascii_alphanumeric).count();
    let (word, rest) = input[start..].split_at(length);

    let tag = TypedTag { word, attributes: "", is_end, is_self_closing: false, is_spaced: false };
    Some((rest.strip_prefix('>')?, Lexeme::Tag(tag)))
}

fn braces(input: &str) -> IResult<&str, Lexeme<'_>, ()> {
    delimited(char('{'), number, char('}')).map(Lexeme::Braces).parse(input)
}

/// Everything in `message` that is shaped like a placeholder. The rest is text.
pub fn lexemes(message: &str) -> impl Iterator<Item = (Span, Lexeme<'_>)> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let unread = &message.as_bytes()[from..];
            let start = from + unread.iter().position(|&byte| byte == b'<' || byte == b'{')?;
            from = start + 1;

            let input = &message[start..];
            if let Some((rest, lexeme)) =
                bare_tag(input).or_else(|| alt((tag, braces)).parse(input).ok())
            {
                from = message.len() - rest.len();
                return Some((start..from, lexeme));
            }
        }
    })
}
