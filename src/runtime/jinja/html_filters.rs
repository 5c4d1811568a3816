//! Provides Jinja2's filters for HTML and URLs.

use minijinja::{Error, State, Value};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::arguments::bind;
use super::collections::pairs;
use super::invalid;
use super::output::{self, escaped, text};

const IN_QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'.').remove(b'-').remove(b'~');
const IN_PATH: &AsciiSet = &IN_QUERY.remove(b'/');

pub fn safe(value: &Value) -> Value {
    if value.is_safe() { value.clone() } else { Value::from_safe_string(text(value).into_owned()) }
}

pub fn escape(value: &Value) -> Value {
    Value::from_safe_string(escaped(value).into_owned())
}

pub fn forceescape(value: &Value) -> Value {
    Value::from_safe_string(output::escape(text(value)).into_owned())
}

/// A `<` that HTML held as text stays escaped, or `safe` would make a tag of a translator's words.
pub fn striptags(value: &Value) -> Value {
    let plain = Value::from(strip_tags(&text(value)));
    if value.is_safe() && text(&plain).contains('<') { escape(&plain) } else { plain }
}

pub fn strip_tags(html: &str) -> String {
    let stripped = remove_between(&remove_between(html, "<!--", "-->"), "<", ">");
    htmlize::unescape(stripped.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
}

fn remove_between(mut rest: &str, open: &str, close: &str) -> String {
    let mut out = String::with_capacity(rest.len());
    while let Some((before, inside)) = rest.split_once(open)
        && let Some((_, after)) = inside.split_once(close)
    {
        out.push_str(before);
        rest = after;
    }
    out + rest
}

pub fn urlencode(value: &Value) -> Result<String, Error> {
    if value.as_object().is_none() {
        return Ok(utf8_percent_encode(&text(value), IN_PATH).to_string());
    }

    let mut fields = Vec::new();
    for (name, value) in pairs(value)? {
        fields.push(encode_for_query(&name) + "=" + &encode_for_query(&value));
    }
    Ok(fields.join("&"))
}

fn encode_for_query(value: &Value) -> String {
    utf8_percent_encode(&text(value), IN_QUERY).to_string().replace("%20", "+")
}

pub fn xmlattr(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [autospace] = bind(args, ["autospace"])?;

    let mut out = String::new();
    for (name, value) in pairs(value)? {
        if value.is_none() || value.is_undefined() {
            continue;
        }
        // Escaping leaves these alone, and each would end the name.
        if text(&name).contains(|c: char| c.is_ascii_whitespace() || "/>=".contains(c)) {
            return Err(invalid(format!("{name:?} cannot be the name of an attribute")));
        }

        let space = if autospace.flag(true) || !out.is_empty() { " " } else { "" };
        out.extend([space, &escaped(&name), "=\"", &escaped(&value), "\""]);
    }
    Ok(Value::from_safe_string(out))
}
