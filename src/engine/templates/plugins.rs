//! Adds a site's own filters and globals to its templates.

use std::sync::Arc;

use minijinja::value::{Rest, ValueOrKwargs};
use minijinja::{Environment, State, Value};

use crate::base::disk::split_extension;
use crate::engine::helpers::wrap;
use crate::runtime::jinja::Lazy;
use crate::runtime::python::{Plugin, Python};
use crate::site::Site;

pub fn register(site: &Site, python: &Arc<Python>, environment: &mut Environment<'static>) {
    let trust = site.config.trust();
    for plugin in plugins(site, "filters", "py") {
        let python = Arc::clone(python);
        environment.add_filter(
            plugin.name.clone(),
            move |state: &mut State<'_, '_>, args: Rest<ValueOrKwargs>| {
                trust.permit(&plugin.display).map_err(wrap)?;
                python.call_filter(&plugin, state, &args.into_values())
            },
        );
    }
    for plugin in plugins(site, "globals", "py") {
        let (python, name) = (Arc::clone(python), plugin.name.clone());
        let load = move || {
            trust.permit(&plugin.display).map_err(wrap)?;
            python.global(&plugin)
        };
        environment.add_global(name, Value::from_object(Lazy(Box::new(load))));
    }
}

pub fn plugins<'a>(
    site: &'a Site,
    folder: &str,
    wanted: &'a str,
) -> impl Iterator<Item = Plugin> + use<'a> {
    site.files.under(folder).filter_map(move |(file, _)| {
        let (stem, extension) = split_extension(file);
        let name = stem.rsplit('/').next().filter(|_| extension == wanted)?;
        Some(Plugin {
            name: name.into(),
            path: site.files.path(file)?.into(),
            display: file.into(),
        })
    })
}
