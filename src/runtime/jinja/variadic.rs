//! Passes the extra arguments of a call to a macro that reads `varargs` or `kwargs`.

use std::sync::Arc;

use minijinja::value::{Enumerator, Kwargs, Object, Tuple};
use minijinja::{Error, State, Value};

use super::arguments::split_keywords;
use super::collections::Dict;

/// Wraps a macro that was given `varargs` or `kwargs` as its last parameters.
#[derive(Debug)]
struct Variadic {
    inner: Value,
    /// The parameters that the template declares.
    declared: Vec<Value>,
    varargs: bool,
    kwargs: bool,
}

pub fn wrap(inner: Value, varargs: bool, kwargs: bool) -> Result<Value, Error> {
    let mut declared: Vec<Value> = inner.get_attr("arguments")?.try_iter()?.collect();
    declared.truncate(declared.len().saturating_sub(usize::from(varargs) + usize::from(kwargs)));
    Ok(Value::from_object(Variadic { inner, declared, varargs, kwargs }))
}

impl Variadic {
    fn takes_keyword(&self, name: &str) -> bool {
        name == "caller" || self.declared.iter().any(|known| known.as_str() == Some(name))
    }
}

impl Object for Variadic {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match key.as_str()? {
            "arguments" => Some(self.declared.clone().into()),
            _ => self.inner.get_item(key).ok(),
        }
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Str(&["name", "arguments", "caller"])
    }

    fn call(self: &Arc<Self>, state: &mut State, args: &[Value]) -> Result<Value, Error> {
        let (positional, mut keywords) = split_keywords(args);
        let (positional, extra) = positional.split_at(positional.len().min(self.declared.len()));
        if !self.varargs && !extra.is_empty() {
            return Err(minijinja::ErrorKind::TooManyArguments.into());
        }

        if self.kwargs {
            let extra = keywords.extract_if(.., |(name, _)| !self.takes_keyword(name));
            let extra = Dict::value(extra.map(|(name, value)| (name.into(), value)))?;
            keywords.push(("kwargs".into(), extra));
        }
        if self.varargs {
            keywords.push(("varargs".into(), Tuple::from(extra.to_vec()).into()));
        }

        let mut args = positional.to_vec();
        args.push(Kwargs::from_iter(keywords).into());
        self.inner.call(state, &args)
    }
}
