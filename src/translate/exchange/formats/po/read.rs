//! Reads PO, keeping each entry's place in the file for messages about it.

use std::sync::Arc;

use encoding_rs::Encoding;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while_m_n};
use nom::character::complete::{anychar, char, multispace0, not_line_ending};
use nom::combinator::opt;
use nom::multi::{fold_many0, many0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Offset as _, Parser};

use super::{CATALOG_HEADER, ESCAPES, SOURCE_LOCALE_HEADER};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::marks::without_reserved;
use crate::base::text::SourceFile;
use crate::translate::exchange::plural_forms::Formula;
use crate::translate::exchange::{Document, Plural, Unit};

/// No language has more than six, and an index must not size a list.
const MAX_FORMS: usize = 32;

/// `charset` is that of the bytes which the file spells as escapes.
pub fn read(file: &Arc<SourceFile>, charset: &'static Encoding) -> Result<Document, Diagnostic> {
    let mut reader = Reader { file, charset, rest: file.text.trim_start() };
    let mut document = Document::default();
    loop {
        let is_fuzzy = reader.comments();
        if reader.rest.is_empty() {
            return Ok(document);
        }

        let id = reader.field("msgctxt")?;
        let source = reader.field("msgid")?.ok_or_else(|| reader.expected("msgid"))?;
        let plural = reader.field("msgid_plural")?;
        let location = Some(reader.here());
        let forms = reader.forms(plural.is_some())?;

        if id.is_none() && source.is_empty() {
            read_headers(&mut document, &forms[0]);
            continue;
        }
        document.units.push(Unit {
            id,
            source: Some(source),
            location,
            translation: Some(forms[0].clone()).filter(|text| !text.is_empty()),
            is_fuzzy,
            plural: plural.map(|source| Plural { source, forms }),
            ..Unit::default()
        });
    }
}

fn read_headers(document: &mut Document, headers: &str) {
    document.locale = header(headers, "Language");
    document.source_locale = header(headers, SOURCE_LOCALE_HEADER);
    document.catalog = header(headers, CATALOG_HEADER);
    document.plural_forms = header(headers, "Plural-Forms").and_then(|text| Formula::parse(&text));
}

fn header(text: &str, name: &str) -> Option<String> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let value = fields.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?.1.trim();
    (!value.is_empty()).then(|| value.into())
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    charset: &'static Encoding,
    /// Starts at a token.
    rest: &'a str,
}

impl Reader<'_> {
    /// Passes comments and obsolete entries. Gives whether the next entry is fuzzy.
    fn comments(&mut self) -> bool {
        let Ok((rest, comments)) = many0(comment).parse(self.rest) else { return false };
        self.rest = rest;

        // Flags above an obsolete entry are its own.
        let own = comments.iter().rev().take_while(|comment| !comment.starts_with('~'));
        let flags = own.filter_map(|comment| comment.strip_prefix(','));
        flags.flat_map(|flags| flags.split(',')).any(|flag| flag.trim() == "fuzzy")
    }

    /// The translations of an entry, by index. There is at least one.
    fn forms(&mut self, is_plural: bool) -> Result<Vec<String>, Diagnostic> {
        let mut forms = Vec::new();
        while let Ok((_, ("msgstr", index))) = keyword(self.rest) {
            let index = index.filter(|_| is_plural).unwrap_or(forms.len());
            if index >= MAX_FORMS {
                return Err(self.fault("no language has this many plural forms"));
            }
            forms.resize(forms.len().max(index + 1), String::new());
            forms[index] = self.field("msgstr")?.unwrap_or_default();
            if !is_plural {
                break;
            }
        }
        if forms.is_empty() { Err(self.expected("msgstr")) } else { Ok(forms) }
    }

    /// The text of a field, if that one comes next.
    fn field(&mut self, name: &str) -> Result<Option<String>, Diagnostic> {
        let rest = match keyword(self.rest) {
            Ok((rest, (found, _))) if found == name => rest,
            _ => return Ok(None),
        };
        let start = self.here();
        self.rest = rest;

        let mut bytes = Vec::new();
        loop {
            let (rest, part) = string(self.rest, self.charset).map_err(|_| {
                self.fault("this is not a valid quoted text")
                    .hint(r#"start and end each line with ", and write \" and \\ for " and \"#)
            })?;
            bytes.extend(part);
            self.rest = rest;
            if !rest.starts_with('"') {
                break;
            }
        }

        let text = self.charset.decode_without_bom_handling_and_without_replacement(&bytes);
        let Some(text) = text else {
            let message = format!("the escaped bytes in this text are not {}", self.charset.name());
            let fault = Diagnostic::new(Rule::Encoding, message).located(start);
            return Err(fault.hint("type the characters themselves"));
        };
        Ok(Some(without_reserved(text.into_owned())))
    }

    /// The word that comes next.
    fn here(&self) -> Location {
        let start = self.file.text.as_str().offset(self.rest);
        let length = self.rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(self.rest.len());
        Location::new(self.file, start..start + length)
    }

    fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Rule::InvalidData, message).located(self.here()).noting_odd_space()
    }

    fn expected(&self, name: &str) -> Diagnostic {
        self.fault(format!("expected `{name}`"))
            .hint(r#"an entry is a `msgid` and a `msgstr`; a " inside a text is written \""#)
    }
}

fn comment(input: &str) -> IResult<&str, &str> {
    delimited(char('#'), not_line_ending, multispace0).parse(input)
}

/// With a plural form's index.
fn keyword(input: &str) -> IResult<&str, (&str, Option<usize>)> {
    let name = alt((tag("msgctxt"), tag("msgid_plural"), tag("msgid"), tag("msgstr")));
    let index = delimited(char('['), nom::character::complete::usize, char(']'));
    terminated((name, opt(index)), multispace0).parse(input)
}

/// Bytes, because a numeric escape may be part of a character.
fn string<'a>(input: &'a str, charset: &'static Encoding) -> IResult<&'a str, Vec<u8>> {
    let plain = is_not("\"\\\n").map(|text: &str| charset.encode(text).0.into_owned());
    let part = alt((plain, preceded(char('\\'), escape).map(|byte| vec![byte])));
    let parts = fold_many0(part, Vec::new, |mut all: Vec<u8>, part| {
        all.extend(part);
        all
    });
    delimited(char('"'), parts, (char('"'), multispace0)).parse(input)
}

fn escape(input: &str) -> IResult<&str, u8> {
    let octal = byte_in_digits(3, 8);
    let hexadecimal = preceded(char('x'), byte_in_digits(2, 16));
    alt((octal, hexadecimal, anychar.map_opt(byte_for_letter))).parse(input)
}

fn byte_in_digits<'a>(
    most: usize,
    radix: u32,
) -> impl Parser<&'a str, Output = u8, Error = nom::error::Error<&'a str>> {
    take_while_m_n(1, most, move |c: char| c.is_digit(radix))
        .map_res(move |digits| u8::from_str_radix(digits, radix))
}

fn byte_for_letter(typed: char) -> Option<u8> {
    let meant = match ESCAPES.iter().find(|(letter, _)| *letter == typed) {
        Some(&(_, meant)) => meant,
        None if matches!(typed, '\'' | '?') => typed,
        None => return None,
    };
    u8::try_from(meant).ok()
}
