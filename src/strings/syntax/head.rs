//! Reads the small pieces that the scanner is built from: ids, paths, and the stretches of a host
//! language in which no string is looked for.

use nom::branch::alt;
use nom::bytes::complete::{is_a, tag, take_till1, take_until, take_while, take_while1};
use nom::character::complete::{alpha1, char, multispace0, one_of};
use nom::combinator::{opt, recognize, rest};
use nom::sequence::delimited;
use nom::{IResult, Parser};

pub type Parsed<'a> = IResult<&'a str, &'a str, ()>;

pub fn in_id(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '-';
    }
    c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c)
}

pub fn is_id(text: &str) -> bool {
    !text.is_empty() && text.chars().all(in_id)
}

pub fn id(input: &str) -> Parsed<'_> {
    take_while1(in_id)(input)
}

pub fn path(input: &str) -> Parsed<'_> {
    let name = take_till1(|c: char| c.is_whitespace() || "()<>{}\"".contains(c));
    delimited(char('('), name, char(')')).parse(input)
}

/// `<a` or `</a`. Gives the name.
pub fn tag_name(input: &str) -> Parsed<'_> {
    let name =
        recognize((alpha1, take_while(|c: char| c.is_ascii_alphanumeric() || "-_:.".contains(c))));
    (char('<'), opt(char('/')), name).map(|(_, _, name)| name).parse(input)
}

/// A comment that is never closed reaches to the end, as in a browser.
pub fn comment(input: &str) -> Parsed<'_> {
    recognize((tag("<!--"), alt((recognize((take_until("-->"), tag("-->"))), rest)))).parse(input)
}

/// `<https://example.org>` or `<someone@example.org>`.
pub fn autolink(input: &str) -> Parsed<'_> {
    let address = take_till1(|c: char| c.is_whitespace() || c == '<' || c == '>');
    let link = delimited(char('<'), address, char('>'));
    nom::combinator::verify(link, |address: &str| address.contains([':', '@'])).parse(input)
}

/// A Markdown code span, or a run of backticks that opens none.
pub fn code_span(input: &str) -> Parsed<'_> {
    let (after_fence, fence) = is_a("`")(input)?;
    let mut rest = after_fence;
    while let Ok((after, (_, run))) = (take_until::<_, _, ()>("`"), is_a("`")).parse(rest) {
        if run == fence {
            return Ok((after, &input[..input.len() - after.len()]));
        }
        rest = after;
    }
    Ok((after_fence, fence))
}

fn jinja_keyword<'a>(word: &'static str) -> impl FnMut(&'a str) -> Parsed<'a> {
    move |input| {
        let open = (tag("{%"), opt(one_of("-+")), multispace0);
        let close = (multispace0, opt(one_of("-+")), tag("%}"));
        recognize((open, tag(word), close)).parse(input)
    }
}

/// A Jinja tag, comment or raw block. One that is never closed reaches to the end.
pub fn jinja(input: &str) -> Parsed<'_> {
    let end = if let Ok((body, _)) = jinja_keyword("raw")(input) {
        let mut ends = body
            .match_indices("{%")
            .filter_map(|(at, _)| jinja_keyword("endraw")(&body[at..]).ok());
        ends.next().map(|(after, _)| input.len() - after.len())
    } else {
        match alt((tag("{{"), tag("{%"), tag("{#"))).parse(input)? {
            (body, "{#") => body.find("#}").map(|at| at + 4),
            (body, "{%") => code_end(body, b"%}").map(|at| at + 2),
            (body, _) => code_end(body, b"}}").map(|at| at + 2),
        }
    };

    let (code, after) = input.split_at(end.unwrap_or(input.len()));
    Ok((after, code))
}

/// The offset after the first `closer` that is in no quotation marks or braces.
fn code_end(code: &str, closer: &[u8; 2]) -> Option<usize> {
    let bytes = code.as_bytes();
    let mut at = 0;
    let mut quote = None;
    let mut depth = 0_usize;

    while let Some(&byte) = bytes.get(at) {
        match (quote, byte) {
            (Some(_), b'\\') => at += 1,
            (Some(open), _) if open == byte => quote = None,
            (Some(_), _) => {}
            (None, _) if depth == 0 && bytes[at..].starts_with(closer) => return Some(at + 2),
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'{') => depth += 1,
            (None, b'}') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        at += 1;
    }
    None
}
