//! Provides Jinja2's filters for text.

use minijinja::value::{Kwargs, Tuple};
use minijinja::{Error, State, Value};

use super::arguments::{bind, split_keywords};
use super::limits::reserve;
use super::output::{escaped, escapes, like, part_of, text};
use super::{invalid, string_methods};

pub fn string(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    bind(args, [])?;
    Ok(like(value, text(value)))
}

pub fn center(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [width] = bind(args, ["width"])?;
    string_methods::call(state, &like(value, text(value)), "center", &[width.size(80)?.into()])
}

pub fn title(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    bind(args, [])?;
    Ok(string_methods::recase(&text(value), |_, previous| previous.is_none_or(ends_word)).into())
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || "-({[<".contains(c)
}

pub fn format(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let operands = match split_keywords(args) {
        (positional, keywords) if keywords.is_empty() => Tuple::from(positional.to_vec()).into(),
        ([], keywords) => Value::from_pairs(keywords),
        _ => return Err(invalid("`format` takes positional or keyword arguments, not both")),
    };
    string_methods::percent(state, &like(value, text(value)), &operands)
}

pub fn replace(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [old, new, count] = bind(args, ["old", "new", "count"])?;
    let old = old.required()?;
    let new = new.required()?;

    let subject = if escapes(state) && [value, old, new].iter().any(|part| part.is_safe()) {
        Value::from_safe_string(escaped(value).into_owned())
    } else {
        text(value).into()
    };
    let args = [old.clone(), new.clone(), count.integer(-1)?.into()];
    string_methods::call(state, &subject, "replace", &args)
}

pub fn truncate(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [length, killwords, end, leeway] = bind(args, ["length", "killwords", "end", "leeway"])?;
    let s = text(value);
    let length = length.size(255)?;
    let end = end.value.unwrap_or_else(|| "...".into());

    let Some(keep) = length.checked_sub(text(&end).chars().count()) else {
        return Err(invalid("`length` is less than the length of `end`"));
    };
    if s.chars().count() <= length.saturating_add(leeway.size(5)?) {
        return Ok(value.clone());
    }

    let mut kept: String = s.chars().take(keep).collect();
    if !killwords.flag(false) {
        kept.truncate(kept.rfind(' ').unwrap_or(kept.len()));
    }

    let kept = like(value, kept);
    let model = if end.is_safe() { &end } else { value };
    Ok(like(model, [part_of(model, &kept), part_of(model, &end)].concat()))
}

pub fn indent(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [width, first, blank] = bind(args, ["width", "first", "blank"])?;
    let (unit, count) = match width.given().and_then(Value::as_str) {
        Some(prefix) => (prefix, 1),
        None => (" ", width.size(4)?),
    };

    let s = text(value) + "\n";
    reserve(state, s.lines().count(), unit.len().saturating_mul(count))?;
    let prefix = unit.repeat(count);

    let lines = s.lines().enumerate().map(|(index, line)| {
        let wanted =
            if index == 0 { first.flag(false) } else { blank.flag(false) || !line.is_empty() };
        [if wanted { &prefix } else { "" }, line].concat()
    });
    Ok(like(value, lines.collect::<Vec<_>>().join("\n")))
}

pub fn wordcount(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    bind(args, [])?;
    let s = text(value);
    let words = s.split(|c: char| !c.is_alphanumeric() && c != '_');
    Ok(words.filter(|word| !word.is_empty()).count().into())
}

pub fn wordwrap(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let names = ["width", "break_long_words", "wrapstring", "break_on_hyphens"];
    let [width, long_words, separator, hyphens] = bind(args, names)?;
    let options = Kwargs::from_iter([
        ("width", Value::from(width.size(79)?.max(1))),
        ("break_long_words", long_words.flag(true).into()),
        ("break_on_hyphens", hyphens.flag(true).into()),
    ]);

    let wrapped = minijinja_contrib::filters::wordwrap(&text(value).into(), options)?;
    let lines = text(&wrapped).lines().map(Value::from).collect();
    let separator = separator.given().map_or("\n".into(), |given| like(given, text(given)));
    string_methods::call(state, &separator, "join", &[lines])
}
