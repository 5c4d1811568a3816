//! Matches arguments to parameters as Python does: any of them may be given by position or by name.

use std::borrow::Cow;

use minijinja::{Error, ErrorKind, Value};

use super::invalid;
use super::output::text;

/// One parameter of a call. Python's `None` counts as not given.
#[derive(Clone, Default)]
pub struct Argument {
    name: &'static str,
    /// As it was passed, even if that is `None`.
    pub value: Option<Value>,
}

impl Argument {
    pub fn given(&self) -> Option<&Value> {
        self.value.as_ref().filter(|value| !value.is_none())
    }

    pub fn required(&self) -> Result<&Value, Error> {
        self.value.as_ref().ok_or_else(|| {
            let message = format!("the argument `{}` is missing", self.name);
            Error::new(ErrorKind::MissingArgument, message)
        })
    }

    pub fn flag(&self, default: bool) -> bool {
        self.value.as_ref().map_or(default, Value::is_true)
    }

    pub fn text<'a>(&'a self, default: &'a str) -> Cow<'a, str> {
        self.given().map_or(default.into(), text)
    }

    pub fn integer(&self, default: i64) -> Result<i64, Error> {
        let Some(value) = self.given() else { return Ok(default) };
        value.as_i64().ok_or_else(|| invalid(format!("`{}` must be a whole number", self.name)))
    }

    /// A width or a length. Negative numbers count as 0.
    pub fn size(&self, default: i64) -> Result<usize, Error> {
        Ok(usize::try_from(self.integer(default)?).unwrap_or(0))
    }

    /// How many times at most. Negative numbers set no limit.
    pub fn limit(&self) -> Result<usize, Error> {
        Ok(usize::try_from(self.integer(-1)?).unwrap_or(usize::MAX))
    }
}

pub fn split_keywords(args: &[Value]) -> (&[Value], Vec<(String, Value)>) {
    match args.split_last() {
        Some((last, positional)) if last.is_kwargs() => {
            let pairs = last.as_object().and_then(|object| object.try_iter_pairs());
            (positional, pairs.into_iter().flatten().map(|(k, v)| (k.to_string(), v)).collect())
        }
        _ => (args, Vec::new()),
    }
}

pub fn bind<const N: usize>(
    args: &[Value],
    names: [&'static str; N],
) -> Result<[Argument; N], Error> {
    let (positional, keywords) = split_keywords(args);
    if positional.len() > N {
        let message = format!("too many arguments: at most {N} can be given");
        return Err(Error::new(ErrorKind::TooManyArguments, message));
    }

    let mut bound =
        std::array::from_fn(|i| Argument { name: names[i], value: positional.get(i).cloned() });
    for (name, value) in keywords {
        let Some(slot) = bound.iter_mut().find(|slot| slot.name == name && slot.value.is_none())
        else {
            let message = format!("the argument `{name}` is unknown, or given twice");
            return Err(Error::new(ErrorKind::TooManyArguments, message));
        };
        slot.value = Some(value);
    }
    Ok(bound)
}
