//! Serves `filters/*.js` and `globals/*.js` to Jinja.

use std::sync::{Arc, Weak};

use minijinja::value::{Rest, ValueOrKwargs};
use minijinja::{Environment, Error, State, Value};

use super::Programs;
use super::session::{Outcome, Session};
use crate::render::compile::Sources;
use crate::render::helpers::wrap;
use crate::render::jinja::Lazy;
use crate::render::job::{Context, Job};
use crate::render::plugins::plugins;
use crate::render::python::Plugin;

#[derive(Clone)]
struct Script {
    sources: Arc<Sources>,
    programs: Arc<Programs>,
    plugin: Arc<Plugin>,
}

pub fn register(
    sources: &Arc<Sources>,
    programs: &Arc<Programs>,
    environment: &mut Environment<'static>,
) {
    let scripts = |folder| {
        plugins(&sources.site, folder, "js").map(|plugin| Script {
            sources: Arc::clone(sources),
            programs: Arc::clone(programs),
            plugin: Arc::new(plugin),
        })
    };
    for script in scripts("filters") {
        environment.add_filter(script.plugin.name.clone(), script.function());
    }
    for script in scripts("globals") {
        let name = script.plugin.name.clone();
        let load = move || {
            Ok(match script.run(Weak::new(), None)? {
                Outcome::Value(value) => value,
                Outcome::Function => Value::from_function(script.clone().function()),
            })
        };
        environment.add_global(name, Value::from_object(Lazy(Box::new(load))));
    }
}

impl Script {
    fn function(self) -> impl Fn(&State<'_, '_>, Rest<ValueOrKwargs>) -> Result<Value, Error> {
        move |state, args| {
            let job = Context::job(state).map(|job| job.weak()).unwrap_or_default();
            Ok(match self.run(job, Some(args.into_values()))? {
                Outcome::Value(value) => value,
                Outcome::Function => Value::UNDEFINED,
            })
        }
    }

    /// Calls the export with `args`, or just reads it.
    fn run(&self, job: Weak<Job>, args: Option<Vec<Value>>) -> Result<Outcome, Error> {
        let (name, file, calls) = (&*self.plugin.name, &*self.plugin.display, args.is_some());
        let session = Session::new(&self.sources, &self.programs, job, args.unwrap_or_default());
        session
            .run::<()>(file, |runtime, host| {
                runtime.get::<_, rquickjs::Function>("plugin")?.call((host, name, file, calls))
            })
            .map_err(wrap)?;
        Ok(session.outcome())
    }
}
