//! Gives a YAML scalar its type, by its tag or its spelling, as YAML 1.2's core schema says.

use saphyr_parser::{ScalarStyle, Tag};

use crate::base::data::Data;

/// A scalar's value, or `None` if its tag asks for a type that it cannot have.
pub fn resolve(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Option<Data> {
    match tag.and_then(core_type) {
        Some("str") => Some(Data::Text(text.to_owned())),
        Some("null") => null(text),
        Some("bool") => boolean(text),
        Some("int") => integer(text),
        Some("float") => float(text),
        Some(_) => None,
        None if style == ScalarStyle::Plain => Some(by_spelling(text)),
        None => Some(Data::Text(text.to_owned())),
    }
}

/// The value of a scalar that has neither quotes nor a core tag.
fn by_spelling(text: &str) -> Data {
    null(text)
        .or_else(|| boolean(text))
        .or_else(|| integer(text))
        .or_else(|| float(text))
        .unwrap_or_else(|| Data::Text(text.to_owned()))
}

pub fn custom_tag(tag: &Tag) -> Option<String> {
    if core_type(tag).is_some() {
        return None;
    }
    let handle = if tag.is_yaml_core_schema() { "" } else { &tag.handle };
    Some(format!("{handle}{}", tag.suffix).trim_start_matches('!').to_owned())
}

/// How much of the parser's span is the scalar, without the blanks or comment that follow it.
pub fn length(source: &str, style: ScalarStyle) -> usize {
    let (quote, escape) = match style {
        ScalarStyle::SingleQuoted => (b'\'', b'\''),
        ScalarStyle::DoubleQuoted => (b'"', b'\\'),
        _ => return source.trim_ascii_end().len(),
    };

    let bytes = source.as_bytes();
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == escape && (escape != quote || bytes.get(at + 1) == Some(&quote)) {
            at += 1;
        } else if byte == quote {
            return at + 1;
        }
        at += 1;
    }
    source.len()
}

fn core_type(tag: &Tag) -> Option<&str> {
    let name = match (tag.handle.as_str(), tag.suffix.as_str()) {
        ("", "!") => "str",
        ("", verbatim) => verbatim.strip_prefix("tag:yaml.org,2002:")?,
        (_, suffix) if tag.is_yaml_core_schema() => suffix,
        _ => return None,
    };
    matches!(name, "str" | "null" | "bool" | "int" | "float" | "seq" | "map").then_some(name)
}

fn null(text: &str) -> Option<Data> {
    matches!(text, "" | "~" | "null" | "Null" | "NULL").then_some(Data::Null)
}

fn boolean(text: &str) -> Option<Data> {
    match text {
        "true" | "True" | "TRUE" => Some(Data::Bool(true)),
        "false" | "False" | "FALSE" => Some(Data::Bool(false)),
        _ => None,
    }
}

fn integer(text: &str) -> Option<Data> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) if !digits.starts_with(['+', '-']) => (digits, 16),
        Some(("0o", digits)) if !digits.starts_with(['+', '-']) => (digits, 8),
        _ => (text, 10),
    };
    i64::from_str_radix(digits, radix).ok().map(Data::Int)
}

fn float(text: &str) -> Option<Data> {
    let number = match text.strip_prefix(['+', '-']).unwrap_or(text) {
        ".inf" | ".Inf" | ".INF" if text.starts_with('-') => f64::NEG_INFINITY,
        ".inf" | ".Inf" | ".INF" => f64::INFINITY,
        ".nan" | ".NaN" | ".NAN" if text.starts_with('.') => f64::NAN,
        // Rust would also read the words `inf` and `nan`.
        digits if digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
            text.parse().ok()?
        }
        _ => return None,
    };
    Some(Data::Float(number))
}
