//! Turns values into text, as Python's `str` and MarkupSafe's `escape` do.

use std::borrow::Cow;

use minijinja::value::{Object, ValueKind};
use minijinja::{AutoEscape, Error, Output, State, Value};

use crate::strings::html::escape_into;

/// The formatter: writes a value as Jinja2 would.
pub fn write_value(out: &mut Output, state: &mut State, value: &Value) -> Result<(), Error> {
    if let Some(Verbatim(output)) = value.downcast_object_ref() {
        return Ok(out.write_str(&text(output))?);
    }

    let written = if escapes(state) { escaped(value) } else { text(value) };
    Ok(out.write_str(&written)?)
}

/// Output that has been through the formatter once, and is written again as it is.
#[derive(Debug)]
struct Verbatim(Value);

impl Object for Verbatim {}

pub fn verbatim(output: Value) -> Value {
    Value::from_object(Verbatim(output))
}

pub fn is_verbatim(value: &Value) -> bool {
    value.downcast_object_ref::<Verbatim>().is_some()
}

pub fn escapes(state: &State) -> bool {
    !matches!(state.auto_escape(), AutoEscape::None)
}

pub fn text(value: &Value) -> Cow<'_, str> {
    match (value.as_str(), as_float(value)) {
        (Some(text), _) => text.into(),
        (_, Some(number)) => float_text(number).into(),
        _ => value.to_string().into(),
    }
}

pub fn escaped(value: &Value) -> Cow<'_, str> {
    if value.is_safe() { text(value) } else { escape(text(value)) }
}

pub fn escape(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\'')) {
        return text;
    }

    let mut out = String::with_capacity(text.len() + 16);
    escape_into(&mut out, &text);
    out.into()
}

/// A string that is safe if `original` is.
pub fn like<'a>(original: &Value, text: impl Into<Cow<'a, str>>) -> Value {
    let text = text.into();
    if original.is_safe() { Value::from_safe_string(text.into_owned()) } else { text.into() }
}

/// The text of a value that is to become part of `whole`.
pub fn part_of<'a>(whole: &Value, part: &'a Value) -> Cow<'a, str> {
    if whole.is_safe() { escaped(part) } else { text(part) }
}

pub fn as_float(value: &Value) -> Option<f64> {
    if value.kind() != ValueKind::Number || value.is_integer() {
        return None;
    }
    f64::try_from(value.clone()).ok()
}

pub fn float_text(number: f64) -> String {
    // Rust's debug form switches to an exponent where Python does, but spells it differently.
    let text = format!("{number:?}").to_ascii_lowercase();
    match text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>())) {
        Some((digits, Ok(exponent))) => format!("{digits}e{exponent:+03}"),
        _ => text,
    }
}
