//! Finds `<? include name ?>` in HTML.

use nom::bytes::complete::{tag, take_till1};
use nom::character::complete::{multispace0, multispace1};
use nom::sequence::delimited;
use nom::{IResult, Parser};

/// Cuts HTML at each include: the HTML before it, and the name. The last has no name.
pub fn split_includes(html: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    let mut rest = Some(html);
    std::iter::from_fn(move || {
        let html = rest.take()?;
        let Some((before, name, after)) = first_include(html) else { return Some((html, None)) };
        rest = Some(after);
        Some((before, Some(name)))
    })
}

fn first_include(html: &str) -> Option<(&str, &str, &str)> {
    memchr::memchr_iter(b'?', html.as_bytes()).find_map(|at| {
        let before = html[..at].strip_suffix('<')?;
        let (after, name) = include(&html[before.len()..]).ok()?;
        Some((before, name, after))
    })
}

fn include(input: &str) -> IResult<&str, &str, ()> {
    let start = (tag("<?"), multispace0, tag("include"), multispace1);
    let name = take_till1(|c: char| c.is_whitespace() || "<>\"?".contains(c));
    delimited(start, name, (multispace0, tag("?>"))).parse(input)
}
