//! Serves `filters/*.js` and `globals/*.js` to Jinja.

use std::sync::{Arc, Weak};

use minijinja::value::{Rest, ValueOrKwargs};
use minijinja::{Environment, Error, State, Value};

use super::ejs::Programs;
use super::plugins::plugins;
use crate::engine::helpers::{Context, wrap};
use crate::runtime::ejs::{Export, Session};
use crate::runtime::jinja::Lazy;
use crate::runtime::python::Plugin;
use crate::site::Site;

#[derive(Clone)]
struct Script {
    programs: Arc<Programs>,
    plugin: Arc<Plugin>,
}

pub fn register(site: &Site, programs: &Arc<Programs>, environment: &mut Environment<'static>) {
    for plugin in plugins(site, "filters", "js") {
        let name = plugin.name.clone();
        environment.add_filter(name, Script::new(programs, plugin).function());
    }

    for plugin in plugins(site, "globals", "js") {
        let name = plugin.name.clone();
        let script = Script::new(programs, plugin);
        environment.add_global(name, Value::from_object(Lazy(Box::new(move || script.global()))));
    }
}

impl Script {
    fn new(programs: &Arc<Programs>, plugin: Plugin) -> Self {
        Self { programs: Arc::clone(programs), plugin: Arc::new(plugin) }
    }

    fn global(&self) -> Result<Value, Error> {
        Ok(match self.run(Weak::new(), None)? {
            Export::Value(value) => value,
            Export::Function => Value::from_function(self.clone().function()),
        })
    }

    fn function(self) -> impl Fn(&State<'_, '_>, Rest<ValueOrKwargs>) -> Result<Value, Error> {
        move |state, args| {
            let context = Context::of(state).map(|context| context.weak()).unwrap_or_default();
            Ok(match self.run(context, Some(args.into_values()))? {
                Export::Value(value) => value,
                Export::Function => Value::UNDEFINED,
            })
        }
    }

    fn run(&self, context: Weak<Context>, args: Option<Vec<Value>>) -> Result<Export, Error> {
        let Plugin { name, display, .. } = &*self.plugin;
        Session::plugin(self.programs.host(context), name, display, args).map_err(wrap)
    }
}
