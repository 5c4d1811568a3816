//! Decides which names a template sees. A global may load on first use, and a template that is
//! imported without context sees none of the importer's variables.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use minijinja::value::{Enumerator, Object};
use minijinja::{Environment, Error, State, Value};
use rustc_hash::FxHashMap;

use crate::base::shared::lock;

/// A global that is loaded when a template first names it. Templates see the loaded value.
pub struct Lazy(pub Box<dyn Fn() -> Result<Value, Error> + Send + Sync>);

impl fmt::Debug for Lazy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<global that is not loaded>")
    }
}

impl Object for Lazy {}

#[derive(Debug, Default)]
pub struct Globals {
    plain: FxHashMap<String, Value>,
    lazy: FxHashMap<String, (Arc<Lazy>, OnceLock<Value>)>,
}

/// The name, or list of names, of the template that is about to be imported without context.
struct Isolating(Option<Value>);

fn isolate(state: &mut State, name: Value) -> Value {
    state.get_or_insert_extension(Isolating(None)).0 = Some(name.clone());
    name
}

/// Whether the current template is the one that [`isolate`] has just named. It can be asked once.
fn is_isolated(state: &mut State, _: &Value) -> bool {
    let names = state.get_extension_mut::<Isolating>().and_then(|names| names.0.take());
    let Some(names) = names else { return false };

    let current = Some(state.name());
    names.as_str() == current
        || names.try_iter().is_ok_and(|mut all| all.any(|name| name.as_str() == current))
}

impl Globals {
    /// Reads the environment's globals, and adds the filters that rewritten imports use.
    pub fn install(environment: &mut Environment<'static>) -> Arc<Self> {
        let mut globals = Self::default();
        for (name, value) in environment.globals() {
            if let Some(lazy) = value.downcast_object::<Lazy>() {
                globals.lazy.insert(name.to_owned(), (lazy, OnceLock::new()));
            } else {
                globals.plain.insert(name.to_owned(), value);
            }
        }
        let globals = Arc::new(globals);

        environment.add_filter("__isolate", isolate);
        environment.add_filter("__isolated", is_isolated);
        let shared = Arc::clone(&globals);
        environment.add_filter("__globals", move |names: &Value| -> Result<Value, Error> {
            names.try_iter()?.map(|name| shared.get(name.as_str().unwrap_or_default())).collect()
        });
        globals
    }

    pub fn has_lazy(&self) -> bool {
        !self.lazy.is_empty()
    }

    fn get(&self, name: &str) -> Result<Value, Error> {
        self.load(name).unwrap_or_else(|| Ok(self.plain.get(name).cloned().unwrap_or_default()))
    }

    fn load(&self, name: &str) -> Option<Result<Value, Error>> {
        let (lazy, loaded) = self.lazy.get(name)?;
        Some(match loaded.get() {
            Some(value) => Ok(value.clone()),
            None => lazy.0().map(|value| loaded.get_or_init(|| value).clone()),
        })
    }
}

/// A render's context, with the lazy globals behind it.
#[derive(Debug)]
pub struct Scope {
    context: Value,
    globals: Arc<Globals>,
    failed: Mutex<Option<Value>>,
}

impl Scope {
    pub fn new(context: Value, globals: Arc<Globals>) -> Self {
        Self { context, globals, failed: Mutex::default() }
    }

    /// Calling a global that failed to load only says that it is not callable. This adds why.
    pub fn explain(&self, error: Error) -> Error {
        let failed = lock(&self.failed).take();
        let uncallable = super::failure::chain(&error).last().and_then(Error::detail);
        if uncallable != Some("value of type invalid value is not callable") {
            return error;
        }

        // Iterating is the public way to get the error back out of an invalid value.
        let cause = Value::from_iter(failed).try_iter().ok().and_then(|all| all.checked().next());
        match cause {
            Some(Err(cause)) => error.with_source(cause),
            _ => error,
        }
    }
}

impl Object for Scope {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, name: &str) -> Option<Value> {
        let variable = self.context.as_object().and_then(|object| object.get_value_by_str(name));
        if variable.is_some() {
            return variable;
        }

        match self.globals.load(name)? {
            Ok(global) => Some(global),
            Err(error) => {
                let invalid = Value::from(error);
                *lock(&self.failed) = Some(invalid.clone());
                Some(invalid)
            }
        }
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        self.context.as_object().map_or(Enumerator::Empty, |object| object.enumerate())
    }
}
