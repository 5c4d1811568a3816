//! Gives lists and dictionaries the methods of Python's `list` and `dict`.

use minijinja::value::{Kwargs, ValueKind};
use minijinja::{Error, State, Value};
use minijinja_contrib::pycompat::unknown_method_callback;

use super::arguments::{bind, split_keywords};
use super::collections::{Dict, List, items, pairs};
use super::invalid;

pub const MUTATORS: [&str; 11] = [
    "append",
    "clear",
    "extend",
    "insert",
    "pop",
    "popitem",
    "remove",
    "reverse",
    "setdefault",
    "sort",
    "update",
];

pub fn call(state: &mut State, value: &Value, name: &str, args: &[Value]) -> Result<Value, Error> {
    let kind = value.kind();
    let is_list = matches!(kind, ValueKind::Seq | ValueKind::Iterable);

    if MUTATORS.contains(&name) {
        if let Some(list) = value.downcast_object_ref::<List>() {
            return change_list(state, value, list, name, args);
        }
        if let Some(dict) = value.downcast_object_ref::<Dict>() {
            return change_dict(state, dict, name, args);
        }
        if is_list || kind == ValueKind::Map && value.get_attr(name)?.is_undefined() {
            return Err(invalid(format!(
                "`{name}` cannot change this {kind}, which the template did not make; \
                 `set` a variable to its `.copy()` first"
            )));
        }
    }

    match name {
        "index" if is_list => Ok(position(state, value, args)?.into()),
        "copy" if is_list => List::value(items(value)?),
        "copy" if kind == ValueKind::Map => Dict::value(pairs(value)?),
        _ => unknown_method_callback(state, value, name, args),
    }
}

/// The arguments of `dict` and `update`.
pub fn entries(args: &[Value]) -> Result<Vec<(Value, Value)>, Error> {
    let (positional, keywords) = split_keywords(args);
    let [other] = bind(positional, ["other"])?;
    let mut entries = other.given().map_or(Ok(Vec::new()), pairs)?;
    entries.extend(keywords.into_iter().map(|(name, value)| (name.into(), value)));
    Ok(entries)
}

fn position(state: &State, list: &Value, args: &[Value]) -> Result<usize, Error> {
    let [item, start, stop] = bind(args, ["value", "start", "stop"])?;
    let item = item.required()?;
    let length = list.len().unwrap_or(usize::MAX);
    let start = clamp(start.integer(0)?, length);
    let stop = clamp(stop.integer(i64::MAX)?, length);

    let found = list.try_iter()?.take(stop).skip(start).position(|other| other == *item);
    state.consume_fuel(found.unwrap_or(0) as u64)?;
    Ok(start + found.ok_or_else(|| invalid(format!("{item:?} is not in the list")))?)
}

/// A bound of a slice, which counts from the end if it is negative.
pub fn clamp(index: i64, length: usize) -> usize {
    let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX);
    if index < 0 { length.saturating_sub(distance) } else { distance.min(length) }
}

fn change_list(
    state: &mut State,
    value: &Value,
    list: &List,
    name: &str,
    args: &[Value],
) -> Result<Value, Error> {
    let length = list.lock().len();
    if matches!(name, "insert" | "remove" | "reverse") {
        super::limits::reserve(state, length, 1)?;
    }

    match name {
        "append" => {
            let [item] = bind(args, ["object"])?;
            list.admit(item.required()?)?;
            list.lock().extend(item.value);
        }
        "insert" => {
            let [index, item] = bind(args, ["index", "object"])?;
            let index = clamp(index.integer(0)?, length);
            let item = item.required()?;
            list.admit(item)?;
            list.lock().insert(index, item.clone());
        }
        "extend" => {
            let [more] = bind(args, ["iterable"])?;
            let more = items(more.required()?)?;
            state.consume_fuel(more.len() as u64)?;
            more.iter().try_for_each(|item| list.admit(item))?;
            list.lock().extend(more);
        }
        "pop" => return pop(list, length, args),
        "remove" => {
            let index = position(state, value, args)?;
            list.lock().remove(index);
        }
        "sort" => {
            let sorted = sorted(state, value, args)?;
            *list.lock() = sorted;
        }
        "reverse" => list.lock().reverse(),
        "clear" => list.lock().clear(),
        _ => return unknown_method_callback(state, value, name, args),
    }
    Ok(().into())
}

fn pop(list: &List, length: usize, args: &[Value]) -> Result<Value, Error> {
    let [index] = bind(args, ["index"])?;
    let index = index.integer(-1)?;
    if !(-(length as i64)..length as i64).contains(&index) {
        return Err(invalid(format!("cannot pop item {index} of a list of {length}")));
    }

    Ok(list.lock().remove(clamp(index, length)))
}

fn sorted(state: &mut State, list: &Value, args: &[Value]) -> Result<Vec<Value>, Error> {
    let [reverse] = bind(args, ["reverse"])?;
    let options = Kwargs::from_iter([
        ("reverse", Value::from(reverse.flag(false))),
        ("case_sensitive", Value::from(true)),
    ]);

    items(&minijinja::filters::sort(state, list.clone(), options)?)
}

fn change_dict(state: &State, dict: &Dict, name: &str, args: &[Value]) -> Result<Value, Error> {
    match name {
        "update" => {
            let entries = entries(args)?;
            state.consume_fuel(entries.len() as u64)?;
            entries.into_iter().try_for_each(|(key, value)| dict.insert(key, value))?;
        }
        "setdefault" => {
            let [key, default] = bind(args, ["key", "default"])?;
            let key = key.required()?;
            let value = dict.lookup(key).or(default.value).unwrap_or_else(|| ().into());
            dict.insert(key.clone(), value.clone())?;
            return Ok(value);
        }
        "pop" => {
            let [key, default] = bind(args, ["key", "default"])?;
            let key = key.required()?;
            let value = dict.remove(key).or(default.value);
            return value.ok_or_else(|| invalid(format!("there is no key {key:?}")));
        }
        "popitem" => {
            let last = dict.lock().pop();
            return last.map(Value::from).ok_or_else(|| invalid("the dictionary is empty"));
        }
        "clear" => dict.lock().clear(),
        _ => return Err(minijinja::ErrorKind::UnknownMethod.into()),
    }
    Ok(().into())
}
