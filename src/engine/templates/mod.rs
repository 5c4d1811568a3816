//! Runs a site's templates: sets Jinja and EJS up with the helpers and the site's own plugins.

mod ejs;
mod javascript_plugins;
mod jinja;
mod plugins;

use std::sync::{Arc, OnceLock};

use self::ejs::Programs;
#[cfg(any(test, fuzzing))]
pub use self::ejs::program as ejs_program;
use super::compile::{Body, Fragment, Sources};
use super::helpers::Context;
use crate::base::diagnostic::Diagnostic;
use crate::runtime::ejs::Session;
use crate::runtime::jinja::Jinja;
use crate::runtime::python::Python;
use crate::strings::html::MarkedHtml;

/// Each language starts when a page first needs it.
pub struct Templates {
    sources: Arc<Sources>,
    jinja: OnceLock<Arc<Jinja>>,
    ejs: Arc<Programs>,
    python: OnceLock<Arc<Python>>,
}

impl Templates {
    /// It takes over the Python child of `earlier`, which is slow to start.
    pub fn new(sources: &Arc<Sources>, earlier: Option<&Self>) -> Self {
        let python = earlier.and_then(|earlier| earlier.python.get()).cloned();
        if let Some(python) = &python {
            // A plugin may have read a file that has changed since.
            python.forget_results();
        }

        Self {
            sources: Arc::clone(sources),
            jinja: OnceLock::new(),
            ejs: Programs::new(sources),
            python: python.map_or_else(OnceLock::new, OnceLock::from),
        }
    }

    /// What the template sets is kept in `context`, for later files and the layout.
    pub fn render_jinja(&self, context: &Context, name: &str) -> Result<MarkedHtml, Diagnostic> {
        let rendered = self.jinja().render(name, context.as_value());
        let rendered = rendered.map_err(|error| self.explain(&error))?;

        context.set_variables(rendered.exports);
        Ok(MarkedHtml::new(rendered.output))
    }

    pub fn render_ejs(&self, context: &Context, name: &str) -> Result<MarkedHtml, Diagnostic> {
        let host = self.ejs.host(context.weak());
        let file = &self.sources.ejs(name).file.name;

        Session::render(host, name, file, !context.is_in_layout()).map(MarkedHtml::new)
    }

    /// The syntax fault in a template, if it has one. It is not run.
    pub fn check(&self, fragment: &Fragment) -> Option<Diagnostic> {
        match &fragment.body {
            Body::Markup { .. } => None,
            Body::Jinja { name, .. } => self.jinja().check(name).err().map(|it| self.explain(&it)),
            Body::Ejs { name, .. } => {
                Session::check(self.ejs.host(Default::default()), name, &fragment.file.name).err()
            }
        }
    }

    fn jinja(&self) -> &Arc<Jinja> {
        self.jinja.get_or_init(|| jinja::new(&self.sources, &self.ejs, self.python()))
    }

    fn python(&self) -> &Arc<Python> {
        let plugins = &self.sources.site.config.plugins;
        self.python.get_or_init(|| Python::new(plugins.remember_results, plugins.time_limit))
    }

    fn explain(&self, error: &minijinja::Error) -> Diagnostic {
        jinja::explain(self.jinja(), &self.sources, error)
    }
}
