//! Reads the tags of EJS 2, such as `<%= title %>`.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till1, take_until};
use nom::character::complete::{char, multispace0, multispace1, one_of};
use nom::combinator::{not, opt};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Statement,
    Escaped,
    Raw,
    Comment,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tag<'a> {
    pub kind: Kind,
    pub code: &'a str,
    /// `<%_` takes the spaces and tabs before it.
    pub trims_before: bool,
    /// `_%>` takes the spaces and tabs after it.
    pub trims_after: bool,
    /// `-%>` and `_%>` take the line end after them.
    pub takes_line_end: bool,
}

pub fn parse_tag(input: &str) -> IResult<&str, Tag<'_>, ()> {
    let (rest, _) = (tag("<%"), not(char('%'))).parse(input)?;
    let (rest, sign) = opt(one_of("=-#_")).parse(rest)?;
    let (rest, code) = terminated(take_until("%>"), tag("%>")).parse(rest)?;

    let kind = match sign {
        Some('=') => Kind::Escaped,
        Some('-') => Kind::Raw,
        Some('#') => Kind::Comment,
        _ => Kind::Statement,
    };
    let trimmed = code.strip_suffix(['-', '_']);
    let tag = Tag {
        kind,
        code: trimmed.unwrap_or(code),
        trims_before: sign == Some('_'),
        trims_after: code.ends_with('_'),
        takes_line_end: trimmed.is_some(),
    };
    Ok((rest, tag))
}

/// A tag or `<%%`, as text. A tag that is never closed reaches to the end.
pub(super) fn code(input: &str) -> IResult<&str, &str, ()> {
    let unclosed = (tag("<%"), nom::combinator::rest).map(drop);
    nom::combinator::recognize(alt((tag("<%%").map(drop), parse_tag.map(drop), unclosed)))
        .parse(input)
}

impl<'a> Tag<'a> {
    /// The path in `<% include path %>`.
    pub fn included(&self) -> Option<&'a str> {
        let path = take_till1::<_, _, ()>(char::is_whitespace);
        let keyword = (multispace0, tag("include"), multispace1, not(one_of("(=")));
        let (_, path) = preceded(keyword, path).parse(self.code).ok()?;

        matches!(self.kind, Kind::Statement | Kind::Raw).then_some(path)
    }

    /// The code of a tag that prints, which may end in a semicolon.
    pub fn expression(&self) -> &'a str {
        self.code.trim_end().strip_suffix(';').unwrap_or(self.code)
    }
}
