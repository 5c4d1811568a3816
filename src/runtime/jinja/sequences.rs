//! Slices, joins and splits up sequences, as Jinja2 does.

use minijinja::value::Tuple;
use minijinja::{Error, State, Value, filters};

use super::arguments::{Argument, bind};
use super::collection_methods::clamp;
use super::collections::{List, items};
use super::output::{escaped, escapes, like, text};
use super::{invalid, string_methods};

/// `value[start:stop:step]`. Unlike minijinja's, it copies a list and keeps a safe string safe.
pub fn subscript(value: &Value, args: &[Value]) -> Result<Value, Error> {
    let bounds = bind(args, ["start", "stop", "step"])?;
    if let Some(s) = value.as_str() {
        return Ok(like(value, String::from_iter(select(s.chars().collect(), &bounds)?)));
    }

    let selected = select(items(value)?, &bounds)?;
    if value.is_tuple() { Ok(Tuple::from(selected).into()) } else { List::value(selected) }
}

fn select<T>(mut all: Vec<T>, [start, stop, step]: &[Argument; 3]) -> Result<Vec<T>, Error> {
    let step = step.integer(1)?;
    let length = all.len();
    let (start, stop) = match step {
        0 => return Err(invalid("the step of a slice cannot be 0")),
        1.. => (start.integer(0)?, stop.integer(i64::MAX)?),
        _ => {
            // Item `i` is item `-i - 1` of the reversed sequence.
            all.reverse();
            (!start.integer(-1)?, !stop.integer(i64::MIN)?)
        }
    };

    let selected = all.into_iter().take(clamp(stop, length)).skip(clamp(start, length));
    Ok(selected.step_by(usize::try_from(step.unsigned_abs()).unwrap_or(usize::MAX)).collect())
}

pub fn join(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [separator, attribute] = bind(args, ["d", "attribute"])?;
    let mut parts = items(value)?;
    for step in attribute.text("").split_terminator('.') {
        let key = step.parse::<usize>().map_or_else(|_| step.into(), Value::from);
        parts = parts.iter().map(|part| part.get_item(&key)).collect::<Result<_, _>>()?;
    }

    let separator = separator.value.unwrap_or_default();
    let separator = if escapes(state) && (separator.is_safe() || parts.iter().any(Value::is_safe)) {
        Value::from_safe_string(escaped(&separator).into_owned())
    } else {
        text(&separator).into()
    };
    string_methods::call(state, &separator, "join", &[parts.into()])
}

pub fn batch(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [count, fill] = bind(args, ["linecount", "fill_with"])?;
    filters::batch(state, value.clone(), count.size(0)?, fill.given().cloned())
}

pub fn slice(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [count, fill] = bind(args, ["slices", "fill_with"])?;
    filters::slice(state, value.clone(), count.size(0)?, fill.given().cloned())
}
