//! Edits the syntax that only Jinja2 accepts into syntax that minijinja can parse. It works from
//! the tokens, because there is no tree yet.

use std::fmt;

use minijinja::machinery::{Token, tokenize};
use minijinja::syntax::SyntaxConfig;
use minijinja::{Error, ErrorKind};

use crate::base::text::{Edits, Span};

/// The parser and the compiler recurse once for each link of a chain of operators or of `elif`s.
const LONGEST_CHAIN: usize = 1000;
const MOST_ELIFS: usize = 300;

pub type Located<'a> = (Token<'a>, Span);

/// The tokens up to the first error, which compiling reports.
pub fn tokens(text: &str) -> Vec<Located<'_>> {
    tokenize(text, false, SyntaxConfig::default())
        .map_while(Result::ok)
        .map(|(token, span)| (token, span.start_offset as usize..span.end_offset as usize))
        .collect()
}

/// The place of a construct that is too long to compile.
#[derive(Debug)]
pub struct TooLong {
    pub template: String,
    pub span: Span,
}

impl fmt::Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in template `{}`", self.template)
    }
}

impl std::error::Error for TooLong {}

pub fn edits(name: &str, text: &str) -> Result<Edits, Error> {
    let tokens = tokens(text);
    check_lengths(&tokens).map_err(|(message, span)| {
        Error::new(ErrorKind::SyntaxError, message)
            .with_source(TooLong { template: name.to_owned(), span })
    })?;

    let mut edits = Edits::default();
    for tag in tokens.split_inclusive(|(token, _)| ends_piece(token)) {
        match tag {
            [(Token::VariableStart, _), inner @ .., (Token::VariableEnd, _)] => {
                enclose_tuple(inner, &mut edits);
            }
            [(Token::BlockStart, _), inner @ .., (Token::BlockEnd, _)] => {
                statement(text, inner, &mut edits);
            }
            _ => {}
        }
    }
    Ok(edits)
}

/// Whether a tag, or the text between two tags, ends with this token.
fn ends_piece(token: &Token) -> bool {
    matches!(token, Token::BlockEnd | Token::VariableEnd | Token::TemplateData(_))
}

/// How long the chains of operators are, at one level of brackets.
#[derive(Clone, Copy, Default)]
struct Lengths {
    /// Of the item that is being read.
    current: usize,
    /// Of the longest item before it.
    longest: usize,
}

impl Lengths {
    fn max(self) -> usize {
        self.longest.max(self.current)
    }
}

fn check_lengths(tokens: &[Located]) -> Result<(), (String, Span)> {
    let mut lengths = Lengths::default();
    let mut brackets = Vec::new();
    let mut elifs = 0;
    let mut ifs = Vec::new();
    let mut at_keyword = false;

    for (token, span) in tokens {
        match token {
            Token::BlockStart | Token::VariableStart => lengths = Lengths::default(),
            Token::Ident("if") if at_keyword => ifs.push(elifs),
            Token::Ident("elif") if at_keyword => elifs += 1,
            Token::Ident("endif") if at_keyword => elifs = ifs.pop().unwrap_or(0),
            Token::Comma => lengths = Lengths { current: 0, longest: lengths.max() },
            Token::ParenOpen | Token::BracketOpen | Token::BraceOpen => {
                brackets.push(lengths);
                lengths = Lengths::default();
            }
            Token::ParenClose | Token::BracketClose | Token::BraceClose => {
                let inner = lengths.max();
                lengths = brackets.pop().unwrap_or_default();
                lengths.current += 1 + inner;
            }
            _ => lengths.current += 1,
        }

        if lengths.current + brackets.last().map_or(0, |outer| outer.current) > LONGEST_CHAIN {
            let message = format!("this expression has more than {LONGEST_CHAIN} parts in a row");
            return Err((message, span.clone()));
        }
        if elifs > MOST_ELIFS {
            let message = format!("this `if` has more than {MOST_ELIFS} `elif` branches");
            return Err((message, span.clone()));
        }
        at_keyword = matches!(token, Token::BlockStart);
    }
    Ok(())
}

fn statement(text: &str, mut tokens: &[Located], edits: &mut Edits) {
    let Some((Token::Ident(keyword), keyword_span)) = tokens.first() else { return };

    let opens_body = matches!(
        *keyword,
        "if" | "elif" | "else" | "for" | "macro" | "call" | "filter" | "block" | "with" | "set"
    ) || *keyword == "autoescape";
    if opens_body && let [rest @ .., (Token::Colon, colon)] = tokens {
        edits.replace(colon.clone(), " ");
        tokens = rest;
    }

    let rest = &tokens[1..];
    let end = tokens[tokens.len() - 1].1.end;
    match *keyword {
        "for" => {
            let Some(start) = find(rest, |t| matches!(t, Token::Ident("in"))) else { return };
            let items = &rest[start + 1..];
            let stop = find(items, |t| matches!(t, Token::Ident("if" | "recursive")));
            enclose_tuple(&items[..stop.unwrap_or(items.len())], edits);
        }
        "macro" => defer_defaults(text, rest, end, edits),
        // What an included template sets stays private to it.
        "include" => {
            edits.insert(keyword_span.start, "with %}{% ");
            if let [name @ .., (Token::Ident("without"), _), (Token::Ident("context"), _)] = rest {
                let stop = find(name, |t| matches!(t, Token::Ident("ignore")));
                isolate(&name[..stop.unwrap_or(name.len())], edits);
            }
            edits.insert(end, " %}{% endwith");
        }
        "import" | "from" => {
            let shares =
                matches!(rest, [.., (Token::Ident("with"), _), (Token::Ident("context"), _)]);
            let stop = find(rest, |t| matches!(t, Token::Ident("as" | "import")));
            if !shares && let Some(stop) = stop {
                isolate(&rest[..stop], edits);
            }
        }
        _ => {}
    }
}

/// The index of the first wanted token outside brackets.
fn find(tokens: &[Located], wanted: impl Fn(&Token) -> bool) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|(token, _)| {
        match token {
            Token::ParenOpen | Token::BracketOpen | Token::BraceOpen => depth += 1,
            Token::ParenClose | Token::BracketClose | Token::BraceClose => depth -= 1,
            _ => {}
        }
        depth == 0 && wanted(token)
    })
}

fn enclose(tokens: &[Located], close: &str, edits: &mut Edits) {
    if let (Some((_, first)), Some((_, last))) = (tokens.first(), tokens.last()) {
        edits.insert(first.start, "(");
        edits.insert(last.end, close);
    }
}

/// `a, b` without brackets.
fn enclose_tuple(tokens: &[Located], edits: &mut Edits) {
    if find(tokens, |token| matches!(token, Token::Comma)).is_some() {
        enclose(tokens, ")", edits);
    }
}

fn isolate(template_name: &[Located], edits: &mut Edits) {
    enclose(template_name, ")|__isolate ", edits);
}

/// minijinja evaluates defaults from the right, so one that reads an earlier parameter, as in
/// `m(a, b=a)`, moves into the body.
fn defer_defaults(text: &str, header: &[Located], end: usize, edits: &mut Edits) {
    let [_, (Token::ParenOpen, _), parameters @ .., (Token::ParenClose, _)] = header else {
        return;
    };

    let mut rest = parameters;
    let mut earlier = rustc_hash::FxHashSet::default();
    while let Some((Token::Ident(name), _)) = rest.first() {
        let stop = find(rest, |token| matches!(token, Token::Comma)).unwrap_or(rest.len());
        if let [_, (Token::Assign, _), default @ ..] = &rest[..stop]
            && default.iter().any(|(t, _)| matches!(t, Token::Ident(id) if earlier.contains(id)))
        {
            let span = default[0].1.start..default[default.len() - 1].1.end;
            let value = &text[span.clone()];
            edits.replace(span, "__undefined");
            let assignment = format!("{{% set {name} = {value} %}}");
            edits.insert(end, format!(" %}}{{% if {name} is undefined %}}{assignment}{{% endif"));
        }

        earlier.insert(*name);
        rest = rest.get(stop + 1..).unwrap_or_default();
    }
}
