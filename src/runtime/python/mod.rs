//! Runs a site's Python plugins in one `python3` child, started on first use.
//!
//! Plain data is copied between the two sides. Any other Python object stays in the child behind a
//! handle, and any other Rust object is lent to the child for the length of one call.
//!
//! A filter that reads a variable of the template takes two exchanges, here in short:
//!
//! ```text
//! {{ "Hello"|greet }}
//!
//! to Python     filter   filters/greet.py, with "Hello"
//! from Python   ask      lookup "locale"
//! to Python     value    "de"
//! from Python   done     "Hallo"
//! ```

mod call;
mod callback;
mod child;
mod handle;
mod memo;
#[cfg(test)]
mod tests;
mod wire;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::Duration;

use minijinja::{Error, ErrorKind, State, Value};
use rustc_hash::FxHashMap;

use call::Request;
use child::Host;
use handle::Handle;
use memo::Memo;

/// The plugins of one build. Dropping it ends the child, and with it the objects that plugins returned.
///
/// Once the child has crashed or run out of time, every later call fails at once with the same reason.
pub struct Python {
    host: Mutex<Host>,
    time_limit: Duration,
    memo: Option<Memo>,
    globals: RwLock<FxHashMap<PathBuf, Value>>,
}

/// A file that exports a function or data under its own name.
#[derive(Clone, Debug)]
pub struct Plugin {
    pub name: String,
    pub path: PathBuf,
    /// The site-relative file name, for messages.
    pub display: String,
}

impl Python {
    /// `time_limit` is how long Python may work on one call, not counting waits for other calls.
    pub fn new(remember_results: bool, time_limit: Duration) -> Arc<Python> {
        Python::with_interpreter(&["python3"], remember_results, time_limit)
    }

    fn with_interpreter(
        command: &'static [&'static str],
        remember_results: bool,
        time_limit: Duration,
    ) -> Arc<Python> {
        Arc::new(Python {
            host: Mutex::new(Host::new(command)),
            time_limit,
            memo: remember_results.then(Memo::default),
            globals: RwLock::default(),
        })
    }

    pub fn forget_results(&self) {
        if let Some(memo) = &self.memo {
            memo.clear();
        }
    }

    /// Calls the plugin's export as a filter: `args[0]` is the filtered value, and a trailing kwargs
    /// value is keyword arguments.
    pub fn call_filter(
        self: &Arc<Self>,
        plugin: &Plugin,
        state: &mut State,
        args: &[Value],
    ) -> Result<Value, Error> {
        let request = Request::for_plugin("filter", plugin).arguments(args)?;
        self.call_remembering(request, state)
    }

    /// The plugin's export: plain data, or a callable value. Loaded once and then cheap.
    pub fn global(self: &Arc<Self>, plugin: &Plugin) -> Result<Value, Error> {
        if let Some(value) =
            self.globals.read().unwrap_or_else(PoisonError::into_inner).get(&plugin.path)
        {
            return Ok(value.clone());
        }

        let value = Handle::mark_as_export(self.call(Request::for_plugin("export", plugin), None)?);
        let mut globals = self.globals.write().unwrap_or_else(PoisonError::into_inner);
        Ok(globals.entry(plugin.path.clone()).or_insert(value).clone())
    }
}

fn failure(detail: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOperation, detail.into())
}
