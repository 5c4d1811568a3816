//! Reads PO, keeping each entry's place in the file for messages about it.

use std::sync::Arc;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while_m_n};
use nom::character::complete::{anychar, char, digit1, multispace0, not_line_ending};
use nom::combinator::{opt, recognize};
use nom::multi::{fold_many0, many0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Offset as _, Parser as _};

use super::{CATALOG_HEADER, ESCAPES, SOURCE_LOCALE_HEADER};
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::exchange::{Document, Unit};
use crate::text::SourceFile;

pub fn read(file: &Arc<SourceFile>) -> Result<Document, Diagnostic> {
    let mut reader = Reader { file, rest: file.text.trim_start() };
    let mut document = Document::default();
    loop {
        let is_fuzzy = reader.comments();
        if reader.rest.is_empty() {
            return Ok(document);
        }
        let id = reader.field("msgctxt")?;
        let source = reader.field("msgid")?.ok_or_else(|| reader.expected("msgid"))?;
        let plural = reader.field("msgid_plural")?;
        let mut forms = Vec::new();
        while let (line, Some(text)) = (reader.here(), reader.field("msgstr")?) {
            forms.push((line, text));
            if plural.is_none() {
                break;
            }
        }
        let Some((_, first)) = forms.first() else { return Err(reader.expected("msgstr")) };
        if id.is_none() && source.is_empty() {
            document.locale = header(first, "Language").map(|code| from_gettext(&code));
            document.source_locale = header(first, SOURCE_LOCALE_HEADER);
            document.catalog = header(first, CATALOG_HEADER);
            continue;
        }
        // Of three or more forms, none is the translation of the source's plural.
        let plural = plural.filter(|_| forms.len() == 2).map(|plural| (None, plural));
        for ((id, source), (line, text)) in [(id, source)].into_iter().chain(plural).zip(forms) {
            document.units.push(Unit {
                id,
                source: Some(source),
                location: Some(line),
                translation: Some(text).filter(|text| !text.is_empty()),
                is_fuzzy,
                ..Unit::default()
            });
        }
    }
}

fn header(text: &str, name: &str) -> Option<String> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let value = fields.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?.1.trim();
    (!value.is_empty()).then(|| value.into())
}

/// gettext writes `sr_RS.UTF-8@latin` for `sr_Latn_RS`.
fn from_gettext(code: &str) -> String {
    let (code, variant) = code.split_once('@').unwrap_or((code, ""));
    let mut subtags: Vec<&str> = code.split('.').next().unwrap_or(code).split('_').collect();
    match variant {
        "" | "euro" => {}
        "latin" => subtags.insert(1, "Latn"),
        "cyrillic" => subtags.insert(1, "Cyrl"),
        _ => subtags.push(variant),
    }
    subtags.join("_")
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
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

    /// The text of a field, if that one comes next.
    fn field(&mut self, name: &str) -> Result<Option<String>, Diagnostic> {
        let Some((rest, _)) = keyword(self.rest).ok().filter(|(_, found)| *found == name) else {
            return Ok(None);
        };
        let (start, mut bytes) = (self.here(), Vec::new());
        self.rest = rest;
        loop {
            let (rest, part) = string(self.rest).map_err(|_| {
                self.fault("this is not a valid quoted text")
                    .hint(r#"start and end each line with ", and write \" and \\ for " and \"#)
            })?;
            bytes.extend(part);
            self.rest = rest;
            if !rest.starts_with('"') {
                break;
            }
        }
        String::from_utf8(bytes).map(Some).map_err(|_| {
            Diagnostic::new(Rule::Encoding, "the escaped bytes in this text are not UTF-8")
                .located(start)
                .hint("type the characters themselves")
        })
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

/// Without a plural form's index.
fn keyword(input: &str) -> IResult<&str, &str> {
    let name = alt((tag("msgctxt"), tag("msgid_plural"), tag("msgid"), tag("msgstr")));
    terminated(name, (opt(recognize((char('['), digit1, char(']')))), multispace0)).parse(input)
}

/// Bytes, because a numeric escape may be part of a character.
fn string(input: &str) -> IResult<&str, Vec<u8>> {
    let plain = is_not("\"\\\n").map(|text: &str| text.as_bytes().to_vec());
    let part = alt((plain, preceded(char('\\'), escape).map(|byte| vec![byte])));
    let parts = fold_many0(part, Vec::new, |mut all: Vec<u8>, part| {
        all.extend(part);
        all
    });
    delimited(char('"'), parts, (char('"'), multispace0)).parse(input)
}

fn escape(input: &str) -> IResult<&str, u8> {
    let number = |most, radix| {
        take_while_m_n(1, most, move |c: char| c.is_digit(radix))
            .map_res(move |digits| u8::from_str_radix(digits, radix))
    };
    let letter = anychar.map_opt(|typed| {
        let meant = ESCAPES.iter().find(|(letter, _)| *letter == typed).map(|&(_, meant)| meant);
        u8::try_from(meant.or(matches!(typed, '\'' | '?').then_some(typed))?).ok()
    });
    alt((number(3, 8), preceded(char('x'), number(2, 16)), letter)).parse(input)
}
