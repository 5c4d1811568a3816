//! Finds the strings in a text. Each method of [`Grammar`] is the rule of the same name in
//! `grammar/strings.ebnf`.
//!
//! A rule that does not match gives `Err::Error`, and the next alternative is tried. A string that
//! is malformed gives `Err::Failure` with its fault, and the scan goes on after the string's id.

use nom::branch::alt;
use nom::character::complete::{char, multispace0, one_of, satisfy};
use nom::combinator::{consumed, not, opt, peek, recognize, success};
use nom::error::{ErrorKind, ParseError};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, IResult, Offset, Parser};

use super::plain::Stops;
use super::{Body, Fault, FaultKind, Host, Item, Scan, Str, Syntax, head};
use crate::base::text::Span;
use crate::strings::html::raw_text_end;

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
type Items = Vec<Item>;

const NO_MATCH: Err<Miss> = Err::Error(Miss(None));

/// The rules, as they apply at one depth of one text.
#[derive(Clone, Copy)]
pub struct Grammar<'a> {
    /// Spans count from its start.
    text: &'a str,
    syntax: &'a Syntax,
    host: Host,
    /// How many strings are open.
    depth: usize,
    /// Inside a tag or a script.
    in_markup: bool,
}

impl<'a> Grammar<'a> {
    pub fn new(text: &'a str, syntax: &'a Syntax, host: Host) -> Self {
        Self { text, syntax, host, depth: 0, in_markup: false }
    }

    /// `page = { item | hidden | script | style | tag | character }`
    pub fn page(self, input: &'a str) -> Scan {
        self.repeat_past_faults(input, |input| {
            alt((
                (|input| self.item(input)).map(Scan::from),
                (|input| self.hidden(input)).map(Scan::from),
                |input| self.element(input),
                (|input| self.characters(input, *b"<<")).map(Scan::from),
            ))
            .parse(input)
        })
    }

    /// `item = template | escape | string | short`
    fn item(self, input: &'a str) -> Parsed<'a, Items> {
        if !self.may_start_item(input) {
            return Err(NO_MATCH);
        }
        alt((
            |input| self.template(input),
            |input| self.escape(input, false),
            (|input| self.string(input)).map(one_string),
            (|input| self.short(input)).map(one_string),
        ))
        .parse(input)
    }

    /// A template's tag is an item only inside a string. Elsewhere it is passed over.
    fn template(self, input: &'a str) -> Parsed<'a, Items> {
        let (rest, code) = small(|input| self.host.code(input)).parse(input)?;
        let item = (self.depth > 0).then(|| Item::Code(self.span(code)));
        Ok((rest, Items::from_iter(item)))
    }

    /// `escape = "\", open`
    fn escape(self, input: &'a str, in_script: bool) -> Parsed<'a, Items> {
        let escape = recognize((literal("\\"), literal(&self.syntax.open)));

        only_if(!self.syntax.everywhere, escape)
            .map(|typed| vec![Item::Escape { span: self.span(typed), in_script }])
            .parse(input)
    }

    /// `string = open, ( id | "*" ), [ context ], ( path, { space }, close | content, close )`
    fn string(self, input: &'a str) -> Parsed<'a, Str> {
        let (rest, open) = literal(&self.syntax.open)(input)?;
        let (rest, id) = self.id_or_star(if open == "{{" { rest.trim_start() } else { rest })?;
        let opening = &input[..input.offset(rest)];

        let (rest, context) = opt(|input| self.context(input)).parse(rest)?;
        let (rest, (body, nested)) = self.body(rest, opening)?;
        if id == "*" && !matches!(body, Body::Content(_)) {
            return Err(self.malformed(FaultKind::NoContent, opening));
        }

        let string = Str {
            span: self.span(&input[..input.offset(rest)]),
            id: self.span(id),
            context: context.map(|context| self.span(context)),
            body,
            nested,
            in_markup: self.in_markup,
        };
        Ok((rest, string))
    }

    /// A star that more follows is Markdown's, or a comment's.
    fn id_or_star(self, input: &'a str) -> Parsed<'a, &'a str> {
        let follower = alt((literal("["), |input| self.space_or_close(input)));
        alt((small(head::id), terminated(literal("*"), peek(follower)))).parse(input)
    }

    fn space_or_close(self, input: &'a str) -> Parsed<'a, &'a str> {
        alt((recognize(satisfy(char::is_whitespace)), literal(&self.syntax.close))).parse(input)
    }

    /// A context ends at the first `]` that space or the closer follows, so it can hold brackets.
    fn context(self, input: &'a str) -> Parsed<'a, &'a str> {
        let (rest, _) = char('[').parse(input)?;

        let window = &rest[..rest.floor_char_boundary(MAX_CONTEXT + "]".len())];
        let end = memchr::memchr_iter(b']', window.as_bytes())
            .find(|&at| self.space_or_close(&rest[at + 1..]).is_ok())
            .ok_or(NO_MATCH)?;

        let context = &rest[..end];
        let is_sound = self.syntax.everywhere || !context.contains(&self.syntax.close);
        only_if(is_sound, success(context)).parse(&rest[end + 1..])
    }

    /// What follows the id and the context. A fault is shown at the string's `opening`.
    fn body(self, input: &'a str, opening: &str) -> Parsed<'a, (Body, Items)> {
        match input.chars().next() {
            Some('(') => terminated(small(head::path), (multispace0, literal(&self.syntax.close)))
                .map(|path| (Body::Path(self.span(path)), Items::new()))
                .parse(input)
                .map_err(|_| self.malformed(FaultKind::BadPath, opening)),
            Some('[') => Err(self.malformed(FaultKind::UnclosedContext, opening)),
            Some(_) if self.space_or_close(input).is_err() => {
                Err(self.malformed(FaultKind::BadId, opening))
            }
            _ if self.depth >= MAX_DEPTH => Err(self.fault(FaultKind::TooDeep, opening)),
            _ => Self { depth: self.depth + 1, in_markup: false, ..self }
                .content(input)
                .map_err(|error| self.unfinished(error, opening)),
        }
    }

    /// `content = { ( item | hidden | tag | character ) - close }`, and the closer.
    fn content(self, input: &'a str) -> Parsed<'a, (Body, Items)> {
        let close = &*self.syntax.close;
        let closer_start = close.bytes().next().unwrap_or(b'<');
        let piece = alt((
            |input| self.item(input),
            |input| self.hidden(input),
            (|input| self.tag(input)).map(|(_, items)| items),
            |input| self.characters(input, [closer_start; 2]),
        ));

        let content = consumed(gather(preceded(not(literal(close)), piece)));
        let (rest, (typed, nested)) = terminated(content, literal(close)).parse(input)?;

        let body = match typed.trim_ascii() {
            "" => Body::Reference,
            content => Body::Content(self.span(content)),
        };
        Ok((rest, (body, nested)))
    }

    /// `short = "<", id, path, ">"`
    fn short(self, input: &'a str) -> Parsed<'a, Str> {
        let short = delimited(literal("<"), (small(head::id), small(head::path)), literal(">"));

        only_if(self.syntax.open == "<<", consumed(short))
            .map(|(typed, (id, path))| Str {
                span: self.span(typed),
                id: self.span(id),
                context: None,
                body: Body::Path(self.span(path)),
                nested: Items::new(),
                in_markup: self.in_markup,
            })
            .parse(input)
    }

    /// `hidden = markdown | comment`
    fn hidden(self, input: &'a str) -> Parsed<'a, Items> {
        let escaped = recognize((literal("\\"), one_of("\\`<>")));
        let code_span = only_if(input.starts_with('`'), small(head::code_span));
        let comment = only_if(input.starts_with("<!"), small(head::comment));
        let markdown = alt((escaped, code_span, small(head::autolink)));
        let hidden = alt((only_if(self.host == Host::Markdown, markdown), comment));

        only_if(self.knows_markup(), hidden).map(|_| Items::new()).parse(input)
    }

    /// `tag = "<", [ "/" ], tag name, { item | value | character - ( "<" | ">" ) }, ">"`
    fn tag(self, input: &'a str) -> Parsed<'a, (&'a str, Items)> {
        let ends_name = satisfy(|c| c.is_ascii_whitespace() || c == '/' || c == '>');
        let name = terminated(small(head::tag_name), peek(ends_name));
        let (rest, name) = only_if(self.knows_markup(), name).parse(input)?;

        let inside = Self { in_markup: true, ..self };
        let characters = |input: &'a str| {
            let is_plain = !input.starts_with(['<', '>']) && opening_quote(input).is_err();
            only_if(is_plain, |input| inside.characters(input, *b"=>")).parse(input)
        };
        let piece = alt((|input| inside.item(input), |input| inside.value(input), characters));

        terminated(gather(piece), literal(">")).map(|items| (name, items)).parse(rest)
    }

    /// `value = "=", { space }, quote, { item | character - quote }, quote`
    fn value(self, input: &'a str) -> Parsed<'a, Items> {
        let (rest, quote) = opening_quote(input)?;
        let piece = alt((
            |input| self.item(input),
            preceded(not(char(quote)), |input| self.characters(input, *b"\"'")),
        ));

        terminated(gather(piece), char(quote)).parse(rest)
    }

    /// A tag and, if it starts a script or a style, the element's content.
    fn element(self, input: &'a str) -> Parsed<'a, Scan> {
        let (rest, (name, items)) = self.tag(input)?;
        let mut scan = Scan::from(items);

        let is_script = name.eq_ignore_ascii_case("script");
        if input.starts_with("</") || !is_script && !name.eq_ignore_ascii_case("style") {
            return Ok((rest, scan));
        }

        let (content, rest) = rest.split_at(raw_text_end(rest, name).unwrap_or(rest.len()));
        if is_script {
            scan.append(Self { in_markup: true, ..self }.script(content));
        }
        Ok((rest, scan))
    }

    /// `script = { template | quote, item | character }`
    fn script(self, content: &'a str) -> Scan {
        self.repeat_past_faults(content, |input| {
            let follows_quote = self.text[..self.text.offset(input)].ends_with(['"', '\'', '`']);
            let item = alt((|input| self.escape(input, true), |input| self.item(input)));

            alt((
                |input| self.template(input),
                only_if(follows_quote, item),
                |input| self.characters(input, *b"<<"),
            ))
            .map(Scan::from)
            .parse(input)
        })
    }

    /// One `character`, and all that follow before another rule or one of `also` could start.
    fn characters(self, input: &'a str, also: [u8; 2]) -> Parsed<'a, Items> {
        let first = input.chars().next().ok_or(NO_MATCH)?;
        let stops = Stops::new(self.syntax, self.host, also);
        Ok((stops.skip(&input[first.len_utf8()..]), Items::new()))
    }

    /// A look at the first bytes, which saves trying each kind of item at every tag.
    fn may_start_item(self, input: &str) -> bool {
        match input.as_bytes() {
            [b'\\' | b'{', ..] | [b'<', b'%', ..] => true,
            [b'<', after @ ..] if may_start_short(after) => true,
            _ => literal(&self.syntax.open)(input).is_ok(),
        }
    }

    /// Where strings are everywhere, tags matter only for their `>`, which a closer may hold.
    fn knows_markup(self) -> bool {
        !self.syntax.everywhere || self.depth > 0 && self.syntax.close.starts_with('>')
    }

    /// Applies `rule` until the input is used up, and goes on after each fault.
    fn repeat_past_faults(
        self,
        mut input: &'a str,
        rule: impl Fn(&'a str) -> Parsed<'a, Scan>,
    ) -> Scan {
        let mut scan = Scan::default();
        loop {
            match rule(input) {
                Ok((rest, found)) => {
                    scan.append(found);
                    input = rest;
                }
                Err(Err::Failure(Miss(Some(fault)))) => {
                    input = &input[fault.span.end - self.text.offset(input)..];
                    scan.faults.push(fault);
                }
                Err(_) => return scan,
            }
        }
    }

    fn span(self, part: &str) -> Span {
        let start = self.text.offset(part);
        start..start + part.len()
    }

    fn fault(self, kind: FaultKind, opening: &str) -> Err<Miss> {
        Err::Failure(Miss(Some(Fault { kind, span: self.span(opening) })))
    }

    /// Where strings are everywhere, what only looks like one is text.
    fn malformed(self, kind: FaultKind, opening: &str) -> Err<Miss> {
        if self.syntax.everywhere { NO_MATCH } else { self.fault(kind, opening) }
    }

    /// A missing closer is blamed on the outermost string, and any other fault on its own string.
    fn unfinished(self, error: Err<Miss>, opening: &str) -> Err<Miss> {
        let kind = match &error {
            Err::Failure(Miss(Some(fault))) => fault.kind,
            _ => FaultKind::Unclosed,
        };
        match kind {
            FaultKind::Unclosed | FaultKind::TooDeep => self.fault(kind, opening),
            _ => error,
        }
    }
}

fn one_string(string: Str) -> Items {
    vec![Item::String(Box::new(string))]
}

/// Whether the bytes after a `<` could be an id and the start of a path.
fn may_start_short(after: &[u8]) -> bool {
    let may_be_in_id = |byte: u8| !byte.is_ascii() || head::in_id(char::from(byte));
    after.iter().find(|&&byte| !may_be_in_id(byte)) == Some(&b'(')
}

fn opening_quote(input: &str) -> Parsed<'_, char> {
    let (rest, _) = literal("=")(input)?;
    one_of("\"'").parse(rest.trim_start())
}

/// As nom's `tag`, but quicker to fail, which it does at nearly every stop.
#[inline]
fn literal<'a>(wanted: &str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| {
        let may_match =
            wanted.bytes().next().is_none_or(|first| input.bytes().next() == Some(first));
        if !may_match || !input.starts_with(wanted) {
            return Err(NO_MATCH);
        }
        let (found, rest) = input.split_at(wanted.len());
        Ok((rest, found))
    }
}

/// `{ piece }`, with the items of all its matches.
fn gather<'a>(
    piece: impl Parser<&'a str, Output = Items, Error = Miss>,
) -> impl Parser<&'a str, Output = Items, Error = Miss> {
    fold_many0(piece, Items::new, |mut all, items| {
        all.extend(items);
        all
    })
}

/// A rule that applies only under a condition.
fn only_if<'a, T>(
    applies: bool,
    mut rule: impl Parser<&'a str, Output = T, Error = Miss>,
) -> impl Parser<&'a str, Output = T, Error = Miss> {
    move |input| if applies { rule.parse(input) } else { Err(NO_MATCH) }
}

/// One of the small parsers, which have no faults to report.
fn small<'a>(
    rule: impl Fn(&'a str) -> head::Parsed<'a>,
) -> impl Parser<&'a str, Output = &'a str, Error = Miss> {
    move |input| rule(input).map_err(|_| NO_MATCH)
}
