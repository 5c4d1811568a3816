//! Makes minijinja behave like Jinja2 3.1 with autoescaping on.
//!
//! A template's text is rewritten once, before it is compiled: [`syntax`] turns what only Jinja2
//! parses into what minijinja parses, and [`rewrite`] routes what they evaluate differently through
//! filters whose names start with `__`. The other modules supply Python's values and Jinja2's built-ins.
//!
//! ```text
//! as typed          {% for n in 1, 2: %}{{ "%d." % n }}{% endfor %}
//! after `syntax`    {% for n in (1, 2)  %}{{ "%d." % n }}{% endfor %}
//! after `rewrite`   {% for n in (1, 2)  %}{{ ("%d." )|__percent( n) }}{% endfor %}
//! ```
//!
//! `rewrite` also adds a prologue, which is not shown. Errors are traced back to the text as typed.

mod arguments;
mod builtins;
mod collection_methods;
mod collections;
mod exports;
mod failure;
mod html_filters;
mod json;
mod limits;
mod number_filters;
mod output;
mod rewrite;
mod scope;
mod sequences;
mod sources;
mod string_methods;
mod syntax;
#[cfg(test)]
mod test_cases;
#[cfg(test)]
mod tests;
mod text_filters;
mod urlize;
mod variadic;

use std::sync::Arc;

use minijinja::{AutoEscape, Environment, Error, ErrorKind, Value};

pub use collections::is_namespace;
pub use failure::Failure;
pub use output::{escapes, is_verbatim, like, text, write_value};
pub use scope::Lazy;
use scope::{Globals, Scope};
use sources::Sources;

/// A template's name that starts with this goes on with the template's own text.
pub const INLINE: &str = "<string> ";

/// The filter that sees the output of a macro or a block before the template gets it as a value.
/// It changes nothing unless it is replaced.
pub const CAPTURED: &str = "__captured";

/// A set of templates, each loaded and compiled when it is first used.
pub struct Jinja {
    environment: Environment<'static>,
    sources: Arc<Sources>,
    globals: Arc<Globals>,
}

pub struct Rendered {
    pub output: String,
    /// The top-level variables and macros, except imported ones and those that start with `_`.
    /// A macro keeps the context of its render alive, so that context must not own the macro.
    pub exports: Vec<(String, Value)>,
}

impl Jinja {
    /// `loader` gets a name as templates spell it, and returns text with LF line ends.
    /// `setup` runs last, so it can replace any filter, global or the formatter.
    pub fn new(
        loader: impl Fn(&str) -> Result<Option<String>, Error> + Send + Sync + 'static,
        setup: impl FnOnce(&mut Environment<'static>),
    ) -> Arc<Jinja> {
        let sources = Arc::new(Sources::default());
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.set_auto_reload(false);
        // This is what lets an error name the variable that was undefined.
        environment.set_debug(true);
        environment.set_fuel(Some(limits::FUEL));
        environment.set_formatter(write_value);

        environment.set_loader({
            let sources = Arc::clone(&sources);
            move |name| {
                let text = match name.strip_prefix(INLINE) {
                    Some(text) => Some(text.into()),
                    None => loader(name)?,
                };
                text.map(|text| sources.prepare(name, text)).transpose()
            }
        });

        environment.add_filter(CAPTURED, |output: Value| output);
        environment.add_filter("__verbatim", output::verbatim);
        builtins::register(&mut environment);
        setup(&mut environment);

        let globals = Globals::install(&mut environment);
        Arc::new(Jinja { environment, sources, globals })
    }

    pub fn render(self: &Arc<Self>, name: &str, context: Value) -> Result<Rendered, Error> {
        let _nesting = limits::Nesting::enter()?;
        if !self.globals.has_lazy() {
            return exports::render(self, name, context);
        }

        let scope = Arc::new(Scope::new(context, Arc::clone(&self.globals)));
        exports::render(self, name, Value::from_dyn_object(Arc::clone(&scope)))
            .map_err(|error| scope.explain(error))
    }

    /// Only compiles the template.
    pub fn check(&self, name: &str) -> Result<(), Error> {
        self.environment.get_template(name).map(drop)
    }

    /// Where an error from [`Self::render`] or [`Self::check`] arose.
    pub fn locate(&self, error: &Error) -> Failure {
        failure::locate(self, error)
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOperation, message.into())
}
