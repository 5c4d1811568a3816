//! Renders a template and keeps what it exports: its variables, and macros that later renders can call.

use std::fmt;
use std::sync::{Arc, Mutex};

use minijinja::value::{Kwargs, Object, ObjectRepr, ValueKind};
use minijinja::{Captured, Error, State, Value};

use super::arguments::split_keywords;
use super::limits::Nesting;
use super::{Jinja, Rendered, invalid};

self_cell::self_cell! {
    /// A finished render. A macro runs only in the state that defined it.
    struct Module {
        owner: Arc<Jinja>,
        #[not_covariant]
        dependent: Finished,
    }
}

/// `None` once the output has been moved out, because there is no macro to keep the state for.
type Finished<'a> = Option<Captured<'a>>;

pub fn render(jinja: &Arc<Jinja>, name: &str, context: Value) -> Result<Rendered, Error> {
    let mut rendered = Rendered { output: String::new(), exports: Vec::new() };
    let mut has_macros = false;

    let module = Module::try_new(Arc::clone(jinja), |jinja| {
        let captured = jinja.environment.get_template(name)?.render_captured(context)?;
        rendered.exports = variables(captured.state());
        has_macros = rendered.exports.iter().any(|(_, value)| is_macro(value));
        if has_macros {
            rendered.output = captured.output().to_owned();
            return Ok::<_, Error>(Some(captured));
        }
        rendered.output = captured.into_output();
        Ok(None)
    })?;

    if has_macros {
        let module = Arc::new(Mutex::new(module));
        for (_, value) in rendered.exports.iter_mut().filter(|(_, value)| is_macro(value)) {
            let module = Arc::clone(&module);
            *value = Value::from_object(Exported { module, inner: value.clone() });
        }
    }
    Ok(rendered)
}

fn variables(state: &State) -> Vec<(String, Value)> {
    let mut names = state.exports();
    if !names.is_empty()
        && let Some(Ok(imported)) = state.lookup("__imported").map(|names| names.try_iter())
    {
        for import in imported {
            names.retain(|name| import.as_str() != Some(name));
        }
    }

    names.into_iter().filter_map(|name| Some((name.to_owned(), state.lookup(name)?))).collect()
}

/// minijinja's macro type is private, so this goes by its attributes.
pub fn is_macro(value: &Value) -> bool {
    value.kind() == ValueKind::Map
        && has_attribute(value, "caller", ValueKind::Bool)
        && has_attribute(value, "arguments", ValueKind::Seq)
}

fn has_attribute(value: &Value, name: &str, kind: ValueKind) -> bool {
    value.get_attr(name).is_ok_and(|found| found.kind() == kind)
}

/// A macro, with the finished render that it runs in.
struct Exported {
    module: Arc<Mutex<Module>>,
    inner: Value,
}

impl fmt::Debug for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl Object for Exported {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.inner.get_item(key).ok()
    }

    fn call(self: &Arc<Self>, state: &mut State, args: &[Value]) -> Result<Value, Error> {
        let _nesting = Nesting::enter()?;
        let args = with_rendered_caller(state, args)?;

        let mut module = self.module.try_lock().map_err(|_| busy())?;
        module.with_dependent_mut(|_, finished| {
            finished.as_mut().ok_or_else(busy)?.with_state_mut(|own| self.inner.call(own, &args))
        })
    }
}

fn busy() -> Error {
    invalid("a macro of another template was called while one of its own ran")
}

/// The body of a `call` block cannot run in the macro's state, so it is rendered beforehand.
fn with_rendered_caller(state: &mut State, args: &[Value]) -> Result<Vec<Value>, Error> {
    let (positional, mut keywords) = split_keywords(args);
    let Some((_, caller)) = keywords.iter_mut().find(|(name, _)| name == "caller") else {
        return Ok(args.to_vec());
    };
    if caller.get_attr("arguments")?.is_true() {
        return Err(invalid("`call` with parameters is not supported for a macro of another page"));
    }

    let body = caller.call(state, &[])?;
    *caller = Value::from_function(move || body.clone());
    Ok(positional.iter().cloned().chain([Kwargs::from_iter(keywords).into()]).collect())
}
