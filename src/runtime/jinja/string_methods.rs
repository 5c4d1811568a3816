//! Gives strings the methods of Python's `str`. They keep a safe string safe, as `Markup` does.

use minijinja::value::{Kwargs, Tuple, ValueKind};
use minijinja::{Error, State, Value};
use minijinja_contrib::pycompat::unknown_method_callback;

use super::arguments::{bind, split_keywords};
use super::collection_methods::clamp;
use super::collections::{List, items, pairs};
use super::invalid;
use super::limits::reserve;
use super::output::{escaped, like, part_of, text};

pub fn call(state: &mut State, value: &Value, name: &str, args: &[Value]) -> Result<Value, Error> {
    let s = value.as_str().unwrap_or_default();
    Ok(match name {
        "upper" | "lower" | "capitalize" | "strip" | "lstrip" | "rstrip" => {
            like(value, text(&unknown_method_callback(state, value, name, args)?))
        }
        "casefold" => like(value, s.to_uppercase().to_lowercase().replace('ς', "σ")),
        "title" => like(value, title(s)),
        "istitle" => (s.chars().any(is_cased) && title(s) == s).into(),
        "isdecimal" => unknown_method_callback(state, value, "isdigit", args)?,
        "swapcase" => like(value, recase(s, |c, _| c.is_lowercase())),
        "replace" => replace(state, value, s, args)?,
        "split" | "rsplit" => split_to_list(value, s, name, args)?,
        "splitlines" => {
            let lines = unknown_method_callback(state, value, name, args)?;
            List::value(lines.try_iter()?.map(|line| like(value, text(&line))).collect())?
        }
        "partition" | "rpartition" => partition(value, s, name, args)?,
        "removeprefix" | "removesuffix" => like(value, remove_affix(s, name, args)?),
        "join" => join(state, value, s, args)?,
        "center" | "ljust" | "rjust" | "zfill" => like(value, pad(state, value, name, args)?),
        "find" | "rfind" | "index" | "rindex" | "count" | "startswith" | "endswith" => {
            search(state, s, name, args)?
        }
        "format" => format(state, value, s, args)?,
        "striptags" if value.is_safe() => super::html_filters::strip_tags(s).into(),
        "unescape" if value.is_safe() => htmlize::unescape(s).into(),
        _ => unknown_method_callback(state, value, name, args)?,
    })
}

fn replace(state: &State, value: &Value, s: &str, args: &[Value]) -> Result<Value, Error> {
    let [old, new, count] = bind(args, ["old", "new", "count"])?;
    let old = part_of(value, old.required()?);
    let new = part_of(value, new.required()?);

    reserve(state, s.matches(&*old).count(), new.len())?;
    Ok(like(value, s.replacen(&*old, &new, count.limit()?)))
}

fn split_to_list(value: &Value, s: &str, name: &str, args: &[Value]) -> Result<Value, Error> {
    let [separator, most] = bind(args, ["sep", "maxsplit"])?;
    let separator = separator.given().map(text);

    let parts = split(s, separator.as_deref(), most.limit()?, name == "rsplit")?;
    List::value(parts.into_iter().map(|part| like(value, part)).collect())
}

fn partition(value: &Value, s: &str, name: &str, args: &[Value]) -> Result<Value, Error> {
    let [separator] = bind(args, ["sep"])?;
    let separator = text(separator.required()?);
    let from_end = name == "rpartition";

    let parts = match split(s, Some(&separator), 1, from_end)?.as_slice() {
        &[before, after] => [before, &separator, after],
        _ if from_end => ["", "", s],
        _ => [s, "", ""],
    };
    Ok(Tuple::from(parts.map(|part| like(value, part)).to_vec()).into())
}

fn remove_affix<'a>(s: &'a str, name: &str, args: &[Value]) -> Result<&'a str, Error> {
    let [affix] = bind(args, ["affix"])?;
    let affix = &*text(affix.required()?);

    let rest = if name == "removeprefix" { s.strip_prefix(affix) } else { s.strip_suffix(affix) };
    Ok(rest.unwrap_or(s))
}

fn join(state: &State, value: &Value, s: &str, args: &[Value]) -> Result<Value, Error> {
    let [parts] = bind(args, ["iterable"])?;
    let parts = items(parts.required()?)?;
    let parts: Vec<_> = parts.iter().map(|part| part_of(value, part)).collect();

    reserve(state, parts.iter().map(|part| part.len() + s.len()).sum(), 1)?;
    Ok(like(value, parts.join(s)))
}

fn format(state: &mut State, value: &Value, s: &str, args: &[Value]) -> Result<Value, Error> {
    for width in widths(s) {
        reserve(state, width, 1)?;
    }

    let (positional, keywords) = split_keywords(args);
    let mut args: Vec<Value> = positional.iter().map(|arg| operand(value, arg)).collect();
    let keywords = keywords.into_iter().map(|(name, arg)| (name, operand(value, &arg)));
    args.push(Kwargs::from_iter(keywords).into());

    Ok(like(value, text(&unknown_method_callback(state, value, "format", &args)?)))
}

/// `left % right`.
pub fn percent(state: &mut State, left: &Value, right: &Value) -> Result<Value, Error> {
    let Some(format) = left.as_str() else { return super::number_filters::modulo(left, right) };

    let mut args = vec![Value::from(format)];
    if right.is_tuple() {
        args.extend(right.try_iter()?.map(|item| operand(left, &item)));
    } else if right.kind() == ValueKind::Map && format.contains("%(") {
        let entries = pairs(right)?.into_iter();
        args.push(Value::from_pairs(entries.map(|(key, item)| (key, operand(left, &item)))));
    } else {
        args.push(operand(left, right));
    }

    Ok(like(left, text(&Value::from_function(minijinja::filters::format).call(state, &args)?)))
}

/// A value to put into a format. A safe format escapes all that could hold markup.
fn operand(format: &Value, value: &Value) -> Value {
    match value.kind() {
        ValueKind::Number | ValueKind::Bool => value.clone(),
        _ if format.is_safe() => escaped(value).into(),
        _ => value.clone(),
    }
}

/// The numbers in the fields of a `str.format` template. Each may be a width to pad to.
fn widths(format: &str) -> impl Iterator<Item = usize> {
    let fields = format.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
    fields.flat_map(|(field, _)| field.split(|c: char| !c.is_ascii_digit())).flat_map(str::parse)
}

fn is_cased(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase()
}

fn title(s: &str) -> String {
    recase(s, |_, previous| !previous.is_some_and(is_cased))
}

/// `upper` decides from a character and the one before it.
pub fn recase(s: &str, upper: impl Fn(char, Option<char>) -> bool) -> String {
    let mut out = String::with_capacity(s.len());
    let mut previous = None;
    for c in s.chars() {
        if upper(c, previous) {
            out.extend(c.to_uppercase());
        } else {
            out.extend(c.to_lowercase());
        }
        previous = Some(c);
    }
    out
}

fn split<'a>(
    s: &'a str,
    separator: Option<&str>,
    most: usize,
    from_end: bool,
) -> Result<Vec<&'a str>, Error> {
    let mut parts = Vec::new();
    match separator {
        Some("") => return Err(invalid("the separator is empty")),
        Some(separator) if from_end => parts.extend(s.rsplitn(most.saturating_add(1), separator)),
        Some(separator) => parts.extend(s.splitn(most.saturating_add(1), separator)),
        None => parts = split_words(s, most, from_end),
    }

    if from_end {
        parts.reverse();
    }
    Ok(parts)
}

/// Splits at runs of whitespace. The parts are in the order in which they were cut off.
fn split_words(mut rest: &str, most: usize, from_end: bool) -> Vec<&str> {
    let mut parts = Vec::new();
    loop {
        rest = if from_end { rest.trim_end() } else { rest.trim_start() };
        let cut = if from_end {
            rest.rsplit_once(char::is_whitespace).map(|(rest, word)| (word, rest))
        } else {
            rest.split_once(char::is_whitespace)
        };
        let Some((word, others)) = cut.filter(|_| parts.len() < most) else { break };
        parts.push(word);
        rest = others;
    }

    if !rest.is_empty() {
        parts.push(rest);
    }
    parts
}

fn pad(state: &State, value: &Value, name: &str, args: &[Value]) -> Result<String, Error> {
    let [width, fill] = bind(args, ["width", "fillchar"])?;
    let s = &*text(value);
    let width = width.size(0)?;
    let fill = fill.given().map_or(" ".into(), |fill| part_of(value, fill));
    if fill.chars().count() != 1 {
        return Err(invalid("the fill must be one character"));
    }

    let missing = width.saturating_sub(s.chars().count());
    reserve(state, missing, fill.len())?;

    let left = match name {
        "zfill" => {
            let (sign, digits) = s.split_at(usize::from(s.starts_with(['+', '-'])));
            return Ok([sign, &"0".repeat(missing), digits].concat());
        }
        "ljust" => 0,
        "rjust" => missing,
        _ => missing / 2 + (missing & width & 1),
    };
    Ok([&fill.repeat(left), s, &fill.repeat(missing - left)].concat())
}

fn search(state: &mut State, s: &str, name: &str, args: &[Value]) -> Result<Value, Error> {
    let [wanted, start, end] = bind(args, ["sub", "start", "end"])?;
    let wanted = wanted.required()?;
    let length = s.chars().count();
    let start = clamp(start.integer(0)?, length);
    let end = clamp(end.integer(i64::MAX)?, length);

    let part = Value::from(s.chars().take(end).skip(start).collect::<String>());
    let method = match name {
        "index" => "find",
        "rindex" => "rfind",
        other => other,
    };
    let found = unknown_method_callback(state, &part, method, std::slice::from_ref(wanted))?;

    match found.as_usize() {
        _ if !method.ends_with("find") => Ok(found),
        Some(index) => Ok((start + index).into()),
        None if method == name => Ok(found),
        None => Err(invalid(format!("{wanted:?} is not in the string"))),
    }
}
