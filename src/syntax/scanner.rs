//! Finds strings in a text, and knows the tags in and around them.

use nom::bytes::complete::tag;
use nom::character::complete::{char, multispace0};
use nom::combinator::opt;
use nom::error::{ErrorKind, ParseError};
use nom::sequence::{delimited, preceded};
use nom::{Err, IResult, Offset, Parser};

use super::{Body, Fault, FaultKind, Host, Item, Scan, Str, Syntax, head};
use crate::html::raw_text_end;
use crate::text::Span;

/// Strings nest no deeper. The limit also keeps a run of unclosed openers linear to scan.
pub const MAX_DEPTH: usize = 4;
/// The longest context, in bytes.
pub const MAX_CONTEXT: usize = 2000;

/// As `Err::Error` it means "this is something else"; as `Err::Failure` it holds a fault.
#[derive(Debug)]
struct Miss(Option<Fault>);

impl ParseError<&str> for Miss {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, Miss>;

fn miss<T>(_: T) -> Err<Miss> {
    Err::Error(Miss(None))
}

/// Where the scanner is, as it passes from one parser to the next.
#[derive(Clone, Copy)]
struct Within {
    depth: usize,
    markup: bool,
}

pub struct Scanner<'a> {
    text: &'a str,
    syntax: &'a Syntax,
    host: Host,
    /// The bytes at which anything but plain text can start.
    stops: [bool; 256],
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, syntax: &'a Syntax, host: Host) -> Self {
        let mut stops = [false; 256];
        let delimiters = syntax.open.bytes().take(1).chain(syntax.close.bytes().take(1));
        for byte in delimiters.chain(*b"<>\\`{\"'") {
            stops[usize::from(byte)] = true;
        }
        Self { text, syntax, host, stops }
    }

    pub fn scan(&self, mut input: &'a str, scan: &mut Scan) {
        let top = Within { depth: 0, markup: false };
        loop {
            input = self.next_stop(input);
            if input.is_empty() {
                return;
            }
            let count = scan.items.len();
            input = match self.piece(input, top, &mut scan.items) {
                Ok((rest, Some(element))) => self.raw_element(rest, element, scan),
                Ok((rest, None)) => rest,
                Err(error) => {
                    scan.items.truncate(count);
                    self.recover(input, error, scan)
                }
            };
        }
    }

    fn recover(&self, input: &'a str, error: Err<Miss>, scan: &mut Scan) -> &'a str {
        let Err::Failure(Miss(Some(fault))) = error else { return after_char(input) };
        let rest = &self.text[fault.span.end..];
        scan.faults.push(fault);
        rest
    }

    fn next_stop(&self, input: &'a str) -> &'a str {
        &input
            [input.bytes().position(|byte| self.stops[usize::from(byte)]).unwrap_or(input.len())..]
    }

    fn span(&self, part: &str) -> Span {
        let start = self.text.offset(part);
        start..start + part.len()
    }

    fn between(&self, from: &str, to: &str) -> Span {
        self.text.offset(from)..self.text.offset(to)
    }

    /// Reads one thing that is more than a character. Gives the name if that was a start tag.
    fn piece(
        &self,
        input: &'a str,
        within: Within,
        items: &mut Vec<Item>,
    ) -> Parsed<'a, Option<&'a str>> {
        match self.item(input, within, items) {
            Err(Err::Error(_)) => {}
            read => return read.map(|(rest, ())| (rest, None)),
        }
        // Where strings are everywhere, tags matter only for their `>`, which a closer may hold.
        if self.syntax.everywhere && (within.depth == 0 || !self.syntax.close.starts_with('>')) {
            return Err(miss(()));
        }
        if self.host == Host::Markdown {
            if let [b'\\', b'\\' | b'`' | b'<' | b'>', ..] = input.as_bytes() {
                return Ok((&input[2..], None));
            }
            if let Ok((rest, _)) = head::code_span(input).or_else(|_| head::autolink(input)) {
                return Ok((rest, None));
            }
        }
        if let Ok((rest, _)) = head::comment(input) {
            return Ok((rest, None));
        }
        let count = items.len();
        let read = self.html_tag(input, within, items).inspect_err(|_| items.truncate(count));
        read.map(|(rest, name)| (rest, (!input.starts_with("</")).then_some(name)))
    }

    fn template_code(&self, input: &'a str) -> Option<(&'a str, &'a str)> {
        match self.host {
            Host::Jinja => head::jinja(input).ok(),
            Host::Ejs => super::ejs::code(input).ok(),
            Host::Html | Host::Markdown => None,
        }
    }

    /// A template's tag, an escaped opener or a string.
    fn item(&self, input: &'a str, within: Within, items: &mut Vec<Item>) -> Parsed<'a, ()> {
        if let Some((rest, code)) = self.template_code(input) {
            items.extend((within.depth > 0).then(|| Item::Code(self.span(code))));
            return Ok((rest, ()));
        }
        let escape: Parsed<'_, _> = (char('\\'), tag(self.syntax.open.as_str())).parse(input);
        if let (Ok((rest, _)), false) = (escape, self.syntax.everywhere) {
            items.push(Item::Escape { span: self.between(input, rest), in_script: false });
            return Ok((rest, ()));
        }
        let (rest, string) = self.string(input, within).or_else(|error| match error {
            Err::Error(_) => self.short_reference(input, within),
            failure => Err(failure),
        })?;
        items.push(Item::String(Box::new(string)));
        Ok((rest, ()))
    }

    fn html_tag(
        &self,
        input: &'a str,
        within: Within,
        items: &mut Vec<Item>,
    ) -> Parsed<'a, &'a str> {
        let (mut rest, name) = head::tag_name(input).map_err(miss)?;
        if !rest.starts_with(|c: char| c.is_ascii_whitespace() || c == '/' || c == '>') {
            return Err(miss(()));
        }
        let within = Within { markup: true, ..within };
        let mut quote = None;
        loop {
            rest = self.next_stop(rest);
            match self.item(rest, within, items) {
                Ok((after, ())) => rest = after,
                Err(Err::Error(_)) => {
                    match (quote, *rest.as_bytes().first().ok_or(miss(()))?) {
                        (None, b'>') => return Ok((&rest[1..], name)),
                        (None, b'<') => return Err(miss(())),
                        (None, mark @ (b'"' | b'\''))
                            if self.before(rest).trim_end().ends_with('=') =>
                        {
                            quote = Some(mark);
                        }
                        (Some(open), mark) if open == mark => quote = None,
                        _ => {}
                    }
                    rest = after_char(rest);
                }
                Err(failure) => return Err(failure),
            }
        }
    }

    fn before(&self, rest: &str) -> &'a str {
        &self.text[..self.text.offset(rest)]
    }

    /// Passes over a style's content, and finds the quoted strings in a script's.
    fn raw_element(&self, input: &'a str, name: &str, scan: &mut Scan) -> &'a str {
        let is_script = name.eq_ignore_ascii_case("script");
        if !is_script && !name.eq_ignore_ascii_case("style") {
            return input;
        }
        let (mut content, after) = input.split_at(raw_text_end(input, name).unwrap_or(input.len()));
        let script = Self { text: self.before(after), ..*self };
        while is_script && !content.is_empty() {
            let is_quoted = script.before(content).ends_with(['"', '\'', '`']);
            let read = if is_quoted || self.template_code(content).is_some() {
                script.item(content, Within { depth: 0, markup: true }, &mut scan.items)
            } else {
                Err(miss(()))
            };
            if let (Ok(_), Some(Item::Escape { span, in_script })) = (&read, scan.items.last_mut())
            {
                *in_script |= span.start == self.text.offset(content);
            }
            let rest =
                read.map_or_else(|error| script.recover(content, error, scan), |(rest, ())| rest);
            content = script.next_stop(rest);
        }
        after
    }

    /// `<id(path)>`, the short form that goes with the usual delimiters.
    fn short_reference(&self, input: &'a str, within: Within) -> Parsed<'a, Str> {
        if self.syntax.open != "<<" {
            return Err(miss(()));
        }
        let (rest, (id, path)) =
            delimited(char('<'), (head::id, head::path), char('>')).parse(input).map_err(miss)?;
        let (span, id, body) =
            (self.between(input, rest), self.span(id), Body::Path(self.span(path)));
        Ok((
            rest,
            Str { span, id, context: None, body, nested: Vec::new(), in_markup: within.markup },
        ))
    }

    fn string(&self, input: &'a str, within: Within) -> Parsed<'a, Str> {
        let Syntax { open, close, everywhere } = self.syntax;
        let (mut rest, _) = tag(open.as_str()).parse(input)?;
        if open == "{{" {
            rest = rest.trim_start();
        }
        let (rest, id) = head::id_or_star(rest).map_err(miss)?;
        // A run of stars is Markdown or a comment.
        if id == "*"
            && !rest.starts_with(|c: char| c.is_whitespace() || c == '[')
            && !rest.starts_with(close)
        {
            return Err(miss(()));
        }
        let opening = self.between(input, rest);
        let fail = |kind| match kind {
            FaultKind::Unclosed | FaultKind::TooDeep => {
                Err::Failure(Miss(Some(Fault { kind, span: opening.clone() })))
            }
            _ if *everywhere => miss(()),
            _ => Err::Failure(Miss(Some(Fault { kind, span: opening.clone() }))),
        };
        let mut nested = Vec::new();
        let (rest, context) = opt(|input| self.context(input)).parse(rest)?;
        let (rest, body) = match rest.chars().next() {
            Some('(') => {
                let closer = preceded(multispace0, tag(close.as_str()));
                let (rest, (path, _)) =
                    (head::path, closer).parse(rest).map_err(|_| fail(FaultKind::BadPath))?;
                (rest, Body::Path(self.span(path)))
            }
            Some('[') => return Err(fail(FaultKind::UnclosedContext)),
            Some(next) if !next.is_whitespace() && !rest.starts_with(close) => {
                return Err(fail(FaultKind::BadId));
            }
            _ => match self.content(
                rest,
                Within { depth: within.depth + 1, markup: false },
                &mut nested,
            ) {
                Ok((rest, "")) => (rest, Body::Reference),
                Ok((rest, content)) => (rest, Body::Content(self.span(content))),
                Err(Err::Failure(Miss(Some(Fault { kind: FaultKind::TooDeep, .. })))) => {
                    return Err(fail(FaultKind::TooDeep));
                }
                Err(_) if within.depth >= MAX_DEPTH => return Err(fail(FaultKind::TooDeep)),
                Err(Err::Failure(Miss(Some(fault)))) if fault.kind != FaultKind::Unclosed => {
                    return Err(Err::Failure(Miss(Some(fault))));
                }
                Err(_) => return Err(fail(FaultKind::Unclosed)),
            },
        };
        if id == "*" && !matches!(body, Body::Content(_)) {
            return Err(fail(FaultKind::NoContent));
        }
        let (span, id, context) =
            (self.between(input, rest), self.span(id), context.map(|text| self.span(text)));
        Ok((rest, Str { span, id, context, body, nested, in_markup: within.markup }))
    }

    /// A context ends at the first `]` that space or the closer follows, so it can hold brackets.
    fn context(&self, input: &'a str) -> Parsed<'a, &'a str> {
        let (text, _) = char('[').parse(input)?;
        let ends = |&(at, _): &(usize, &str)| {
            let after = &text[at + 1..];
            after.starts_with(char::is_whitespace) || after.starts_with(&self.syntax.close)
        };
        let window = &text[..text.floor_char_boundary(MAX_CONTEXT + "]".len())];
        let (end, _) = window.match_indices(']').find(ends).ok_or(miss(()))?;
        if !self.syntax.everywhere && window[..end].contains(&self.syntax.close) {
            return Err(miss(()));
        }
        Ok((&text[end + 1..], &text[..end]))
    }

    /// Reads up to and including the closer. Gives the trimmed content.
    fn content(
        &self,
        input: &'a str,
        within: Within,
        items: &mut Vec<Item>,
    ) -> Parsed<'a, &'a str> {
        let mut rest = input;
        while within.depth <= MAX_DEPTH && !rest.is_empty() {
            if let Some(after) = rest.strip_prefix(&self.syntax.close) {
                return Ok((after, input[..input.offset(rest)].trim_ascii()));
            }
            rest = self.next_stop(match self.piece(rest, within, items) {
                Ok((after, _)) => after,
                Err(Err::Error(_)) => after_char(rest),
                Err(failure) => return Err(failure),
            });
        }
        Err(miss(()))
    }
}

fn after_char(input: &str) -> &str {
    &input[input.ceil_char_boundary(1)..]
}
