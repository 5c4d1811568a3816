//! Registers the filters, tests and globals that minijinja lacks or defines differently.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use minijinja::value::{Kwargs, Object, ObjectRepr, Rest, ValueKind, ValueOrKwargs};
use minijinja::{Environment, Error, ErrorKind, State, Value, filters};

use super::arguments::{bind, split_keywords};
use super::collections::{Dict, List, items, pairs};
use super::output::text;
use super::{
    collection_methods, exports, html_filters, invalid, json, number_filters, sequences,
    string_methods, text_filters, urlize, variadic,
};

type Filter = fn(&mut State, &Value, &[Value]) -> Result<Value, Error>;
type Arguments = Rest<ValueOrKwargs>;

const FILTERS: &[(&str, Filter)] = &[
    ("batch", sequences::batch),
    ("center", text_filters::center),
    ("d", default),
    ("default", default),
    ("filesizeformat", number_filters::filesizeformat),
    ("float", number_filters::float),
    ("format", text_filters::format),
    ("indent", text_filters::indent),
    ("int", number_filters::int),
    ("join", sequences::join),
    ("replace", text_filters::replace),
    ("round", number_filters::round),
    ("slice", sequences::slice),
    ("string", text_filters::string),
    ("title", text_filters::title),
    ("tojson", json::tojson),
    ("truncate", text_filters::truncate),
    ("urlize", urlize::urlize),
    ("wordcount", text_filters::wordcount),
    ("wordwrap", text_filters::wordwrap),
    ("xmlattr", html_filters::xmlattr),
];

pub fn register(environment: &mut Environment<'static>) {
    environment.set_unknown_method_callback(|state, value, name, args| match value.kind() {
        _ if name == "__slice" => sequences::subscript(value, args),
        ValueKind::String => string_methods::call(state, value, name, args),
        _ => collection_methods::call(state, value, name, args),
    });

    environment.add_filter("__list", List::adopt);
    environment.add_filter("__storable", super::collections::storable);
    environment.add_filter("__dict", |literal: &Value| Dict::value(pairs(literal)?));
    environment.add_filter("__percent", string_methods::percent);
    environment.add_filter("__variadic", variadic::wrap);

    add_filters(environment);
    add_ordering_filters(environment);
    add_tests(environment);
    add_globals(environment);
}

fn add_filters(environment: &mut Environment<'static>) {
    for &(name, filter) in FILTERS {
        environment.add_filter(name, move |state: &mut State, value: &Value, args: Arguments| {
            filter(state, value, &args.into_values())
        });
    }

    environment.add_filter("safe", html_filters::safe);
    environment.add_filter("e", html_filters::escape);
    environment.add_filter("escape", html_filters::escape);
    environment.add_filter("forceescape", html_filters::forceescape);
    environment.add_filter("striptags", html_filters::striptags);
    environment.add_filter("urlencode", html_filters::urlencode);

    environment.add_filter("random", random);
    environment.add_filter("list", |state: &State, value: Value| {
        List::adopt(filters::list(state, value)?)
    });
    for name in ["length", "count"] {
        environment.add_filter(name, |v: &Value| filters::length(&or_empty(v)));
    }
    environment.add_filter("first", |v: &Value| filters::first(&or_empty(v)));
    environment.add_filter("last", |v: &Value| filters::last(or_empty(v)));
    environment.add_filter("items", |v: &Value| {
        if v.is_undefined() { Ok(or_empty(v)) } else { filters::items(v) }
    });
}

fn add_ordering_filters(environment: &mut Environment<'static>) {
    let ordering: [(&str, Value, &[&str]); 6] = [
        ("min", Value::from_function(filters::min), &["case_sensitive", "attribute"]),
        ("max", Value::from_function(filters::max), &["case_sensitive", "attribute"]),
        ("unique", Value::from_function(filters::unique), &["case_sensitive", "attribute"]),
        ("sort", Value::from_function(filters::sort), &["reverse", "case_sensitive", "attribute"]),
        ("dictsort", Value::from_function(filters::dictsort), &["case_sensitive", "by", "reverse"]),
        (
            "groupby",
            Value::from_function(filters::groupby),
            &["attribute", "default", "case_sensitive"],
        ),
    ];
    for (name, filter, options) in ordering {
        accept_positions(environment, name, filter, options);
    }
}

/// Lets a filter that takes its options only by name take them by position too.
fn accept_positions(
    environment: &mut Environment<'static>,
    name: &'static str,
    filter: Value,
    names: &'static [&'static str],
) {
    environment.add_filter(name, move |state: &mut State, value: Value, args: Arguments| {
        let args = args.into_values();
        let (positional, mut keywords) = split_keywords(&args);
        if positional.len() > names.len() {
            return Err(ErrorKind::TooManyArguments.into());
        }

        keywords.extend(names.iter().map(|&name| name.to_owned()).zip(positional.iter().cloned()));
        for (name, option) in &mut keywords {
            if matches!(name.as_str(), "reverse" | "case_sensitive") {
                *option = option.is_true().into();
            } else if name == "attribute" && option.is_integer() {
                *option = option.to_string().into();
            }
        }

        filter.call(state, &[value, Kwargs::from_iter(keywords).into()])
    });
}

/// Jinja2's undefined value is an empty sequence.
fn or_empty(value: &Value) -> Value {
    if value.is_undefined() { Vec::<Value>::new().into() } else { value.clone() }
}

fn default(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [fallback, boolean] = bind(args, ["default_value", "boolean"])?;
    let missing = value.is_undefined() || boolean.flag(false) && !value.is_true();
    Ok(if missing { fallback.value.unwrap_or_else(|| "".into()) } else { value.clone() })
}

/// The choice depends only on the items, so that two builds of a site are the same.
fn random(value: &Value) -> Result<Value, Error> {
    let mut items = items(value)?;
    let hash = xxhash_rust::xxh3::xxh3_64(text(value).as_bytes());
    let index = hash.checked_rem(items.len() as u64);
    Ok(index.map_or(Value::UNDEFINED, |index| items.swap_remove(index as usize)))
}

fn add_tests(environment: &mut Environment<'static>) {
    use ValueKind::{Bool, Iterable, Map, Number, Plain, Seq, String, Undefined};
    environment.add_test("number", |v: &Value| matches!(v.kind(), Number | Bool));
    environment.add_test("sequence", |v: &Value| {
        matches!(v.kind(), Seq | Map | String | Undefined)
            || v.kind() == Iterable && v.len().is_some()
    });
    environment.add_test("iterable", |v: &Value| !v.is_none() && v.try_iter().is_ok());
    environment.add_test("callable", |v: &Value| {
        matches!(v.kind(), Plain | Undefined) || exports::is_macro(v)
    });
}

fn add_globals(environment: &mut Environment<'static>) {
    environment.add_function("dict", |args: Arguments| {
        Dict::value(collection_methods::entries(&args.into_values())?)
    });
    environment.add_function("joiner", joiner);
    environment.add_function("cycler", cycler);
    environment.add_function("lipsum", |_: Arguments| {
        Err::<Value, _>(invalid("`lipsum` is not supported: write the filler text out"))
    });

    // Jinja2 has no such global, and a site may use the name for a variable that it leaves unset.
    environment.remove_global("debug");
}

/// A function that returns nothing when it is first called, and the separator from then on.
fn joiner(args: Arguments) -> Result<Value, Error> {
    let [separator] = bind(&args.into_values(), ["sep"])?;
    let separator = separator.value.unwrap_or_else(|| ", ".into());

    let calls = AtomicUsize::new(0);
    Ok(Value::from_function(move || match calls.fetch_add(1, Relaxed) {
        0 => "".into(),
        _ => separator.clone(),
    }))
}

fn cycler(items: Rest<Value>) -> Result<Value, Error> {
    if items.is_empty() {
        return Err(invalid("`cycler` needs at least one item"));
    }
    Ok(Value::from_object(Cycler { items: items.0, turns: AtomicUsize::new(0) }))
}

#[derive(Debug)]
struct Cycler {
    items: Vec<Value>,
    turns: AtomicUsize,
}

impl Object for Cycler {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let current = &self.items[self.turns.load(Relaxed) % self.items.len()];
        (key.as_str()? == "current").then(|| current.clone())
    }

    fn call_method(
        self: &Arc<Self>,
        _: &mut State,
        name: &str,
        _: &[Value],
    ) -> Result<Value, Error> {
        match name {
            "next" => Ok(self.items[self.turns.fetch_add(1, Relaxed) % self.items.len()].clone()),
            "reset" => {
                self.turns.store(0, Relaxed);
                Ok(().into())
            }
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }
}
