//! Answers what a plugin asks of the template that called it.

use std::collections::BTreeMap;

use minijinja::value::Kwargs;
use minijinja::{AutoEscape, Error, ErrorKind, State, Template, Value};

use super::failure;
use crate::runtime::jinja::{CAPTURED, INLINE};

/// Variables with this prefix are the engine's state, which every render needs and no plugin sees.
const INTERNAL_PREFIX: &str = "__";
/// Asked for by name, because a context need not list its variables.
const PAGE_STATE: &str = "__page";

/// `question` is a name from one of the modules in `host/`, and then its operands.
pub fn answer(state: &mut State, question: &[Value]) -> Result<Value, Error> {
    let (name, operands) = question.split_first().ok_or_else(unknown_question)?;
    let env = state.env();

    Ok(match (text(name)?, operands) {
        ("lookup", [name]) => name.as_str().and_then(|name| state.lookup(name)).unwrap_or_default(),
        ("names", []) => defined_names(state),
        ("set_names", []) => {
            state.exports().into_iter().filter(|name| !name.starts_with(INTERNAL_PREFIX)).collect()
        }
        ("global", [name]) => {
            env.globals().find(|(key, _)| name.as_str() == Some(key)).unwrap_or_default().1
        }
        ("global_names", []) => env.globals().map(|(name, _)| name).collect(),
        ("template_name", []) => Value::from(state.name()),
        ("autoescape", []) => Value::from(!matches!(state.auto_escape(), AutoEscape::None)),

        ("item", [target, key]) => target.get_item(key)?,
        ("iterate", [target]) => target.try_iter()?.collect(),
        ("length", [target]) => target.len().into(),
        ("text", [target]) => Value::from(target.to_string()),
        ("call", [target, args, kwargs]) => target.call(state, &arguments(args, kwargs)?)?,
        ("method", [target, name, args, kwargs]) => {
            target.call_method(state, text(name)?, &arguments(args, kwargs)?)?
        }

        ("filter", [name, args, kwargs]) => {
            apply_filter(state, text(name)?, &arguments(args, kwargs)?)?
        }
        ("has_filter", [name]) => has_filter(state, text(name)?).into(),
        ("test", [name, args, kwargs]) => {
            state.perform_test(text(name)?, &arguments(args, kwargs)?)?.into()
        }
        ("has_test", [name]) => has_test(state, text(name)?).into(),

        ("find_template", [name]) => Value::from(state.get_template(text(name)?)?.name()),
        ("name_text", [source]) => Value::from(inline_name(text(source)?)),
        ("render", [name, inherit, own]) => render(state, text(name)?, inherit.is_true(), own)?,
        ("evaluate", [source, own]) => evaluate(state, text(source)?, own)?,
        _ => return Err(unknown_question()),
    })
}

fn unknown_question() -> Error {
    failure("Python asked a question that has no answer")
}

fn defined_names(state: &State) -> Value {
    state
        .known_variables()
        .into_iter()
        .filter(|name| !name.starts_with(INTERNAL_PREFIX))
        .filter(|name| state.lookup(name).is_some_and(|value| !value.is_undefined()))
        .collect()
}

fn apply_filter(state: &mut State, name: &str, args: &[Value]) -> Result<Value, Error> {
    state.apply_filter(name, args).map_err(|error| match error.kind() {
        ErrorKind::UnknownFilter if error.detail().is_none() => {
            failure(format!("no filter is named {name}"))
        }
        _ => error,
    })
}

/// minijinja cannot look a filter up, but one that exists refuses a call without a value.
fn has_filter(state: &mut State, name: &str) -> bool {
    !state.apply_filter(name, &[]).is_err_and(|error| error.kind() == ErrorKind::UnknownFilter)
}

fn has_test(state: &mut State, name: &str) -> bool {
    !state.perform_test(name, &[]).is_err_and(|error| error.kind() == ErrorKind::UnknownTest)
}

fn render(state: &mut State, name: &str, inherit: bool, own: &Value) -> Result<Value, Error> {
    let template = state.env().get_template(name)?;
    let output = template.render(variables(state, &template, inherit, own))?;
    state.apply_filter(CAPTURED, &[output.into()])
}

/// Runs `source` as a template, and returns what it sets `result` to.
fn evaluate(state: &State, source: &str, own: &Value) -> Result<Value, Error> {
    let template = state.env().get_template(&inline_name(source))?;
    let finished = template.render_captured(variables(state, &template, false, own))?;
    Ok(finished.state().lookup("result").unwrap_or_default())
}

/// The name under which `source` itself is loaded as a template.
fn inline_name(source: &str) -> String {
    [INLINE, source].concat()
}

fn text(value: &Value) -> Result<&str, Error> {
    value.as_str().ok_or_else(|| failure(format!("expected a string, not {}", value.kind())))
}

fn named_values(map: &Value) -> impl Iterator<Item = (String, Value)> {
    let pairs = map.as_object().and_then(|map| map.try_iter_pairs()).into_iter().flatten();
    pairs.map(|(name, value)| (name.to_string(), value))
}

fn arguments(args: &Value, kwargs: &Value) -> Result<Vec<Value>, Error> {
    let kwargs = kwargs.is_true().then(|| Value::from(named_values(kwargs).collect::<Kwargs>()));
    Ok(args.try_iter()?.chain(kwargs).collect())
}

/// The plugin's `own` variables, over the calling template's if it passed its context.
fn variables(state: &State, template: &Template, inherit: bool, own: &Value) -> Value {
    let mut names: Vec<String> = state.known_variables().into_iter().map(String::from).collect();
    names.extend(template.undeclared_variables(false));
    names.push(PAGE_STATE.into());

    let mut variables: BTreeMap<String, Value> = named_values(own).collect();
    for name in names {
        let wanted =
            name.starts_with(INTERNAL_PREFIX) || (inherit && !variables.contains_key(&name));
        if wanted && let Some(value) = state.lookup(&name) {
            variables.insert(name, value);
        }
    }
    Value::from_pairs(variables)
}
