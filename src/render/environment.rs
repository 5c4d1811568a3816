//! Sets Jinja up for a site, and turns its errors into diagnostics.

use std::sync::Arc;

use minijinja::value::{Rest, ValueKind, ValueOrKwargs};
use minijinja::{Error, ErrorKind, Output, State, Value};

use super::compile::{Body, Sources};
use super::helpers::{self, Kind, wrap};
use super::jinja::{self, Jinja};
use super::job::{Context, Job};
use super::python::Python;
use super::{Engine, ejs, plugins};
use crate::diagnostic::{Diagnostic, Location, Rule};

pub fn new(
    sources: &Arc<Sources>,
    programs: &Arc<ejs::Programs>,
    python: &Arc<Python>,
) -> Arc<Jinja> {
    let shared = Arc::clone(sources);
    let load = move |name: &str| {
        let Some(fragment) = shared.template(name).map_err(wrap)? else { return Ok(None) };
        match (&fragment.body, fragment.diagnostics.iter().find(|fault| fault.is_error())) {
            (Body::Jinja { text, .. }, None) => Ok(Some(text.clone())),
            (_, fault) => fault.map_or(Ok(None), |fault| Err(wrap(fault.clone()))),
        }
    };
    Jinja::new(load, |environment| {
        environment.set_formatter(format);
        environment.add_filter(jinja::CAPTURED, captured);
        environment.add_function("__string", inline_string);
        for helper in helpers::all(&sources.site) {
            let call = move |state: &State<'_, '_>, args: Rest<ValueOrKwargs>| {
                let job = job(state)?;
                if helper.kind == Kind::Message
                    && let Ok(Some(fragment)) = job.engine.sources.template(state.name())
                {
                    job.run_as(&fragment);
                }
                (helper.call)(&job, &args.into_values())
            };
            match helper.kind {
                Kind::Filter => environment.add_filter(helper.name, call),
                Kind::NotForJinja => {}
                Kind::Function | Kind::Message => environment.add_function(helper.name, call),
            }
        }
        ejs::plugin::register(sources, programs, environment);
        plugins::register(&sources.site, python, environment);
    })
}

fn job(state: &State<'_, '_>) -> Result<Arc<Job>, Error> {
    Context::job(state)
        .ok_or_else(|| Error::new(ErrorKind::InvalidOperation, "this helper needs a page"))
}

fn format(out: &mut Output<'_>, state: &mut State<'_, '_>, value: &Value) -> Result<(), Error> {
    let holds_text = !matches!(
        value.kind(),
        ValueKind::Undefined | ValueKind::None | ValueKind::Bool | ValueKind::Number
    );
    let Some(job) = Context::job(state).filter(|_| holds_text && !jinja::is_verbatim(value)) else {
        return jinja::write_value(out, state, value);
    };
    let mut marked = String::new();
    job.print(&mut marked, &jinja::text(value), value.is_safe() || !jinja::escapes(state));
    Ok(out.write_str(&marked)?)
}

/// The filter that the output of each macro and block goes through.
fn captured(state: &State<'_, '_>, output: Value) -> Value {
    match (Context::job(state), output.as_str()) {
        (Some(job), Some(marked)) => jinja::like(&output, job.capture(marked)),
        _ => output,
    }
}

/// What a string in a template was compiled to.
fn inline_string(
    state: &mut State<'_, '_>,
    template: &str,
    index: usize,
    values: Rest<Value>,
) -> Result<Value, Error> {
    let job = job(state)?;
    let fragment =
        job.engine.sources.template(template).map_err(wrap)?.ok_or(ErrorKind::TemplateNotFound)?;
    job.enter(&fragment);
    let expressions: Vec<String> =
        values.0.into_iter().map(|value| state.format(value)).collect::<Result<_, _>>()?;
    job.string_value(fragment.strings.get(index).ok_or(ErrorKind::InvalidOperation)?, &expressions)
        .map_err(wrap)
}

pub fn explain(engine: &Engine, error: &Error) -> Diagnostic {
    let failure = engine.jinja().locate(error);
    let fragment = failure.template.and_then(|name| engine.sources.template(&name).ok().flatten());
    let location = fragment.and_then(|fragment| match &fragment.body {
        Body::Jinja { map, .. } => {
            Some(Location::new(&fragment.file, map.original(failure.span.unwrap_or(0..0))))
        }
        Body::Markup { .. } | Body::Ejs { .. } => None,
    });
    let causes =
        std::iter::successors(Some(error as &dyn std::error::Error), |cause| cause.source());
    let mut diagnostic = causes
        .filter_map(|cause| cause.downcast_ref::<Diagnostic>())
        .last()
        .cloned()
        .unwrap_or_else(|| {
            let (message, details) =
                failure.message.split_once('\n').unwrap_or((&failure.message, ""));
            let rule = if failure.is_out_of_fuel { Rule::Limit } else { Rule::Template };
            let mut diagnostic = Diagnostic::new(rule, message);
            diagnostic.notes = (!details.is_empty())
                .then(|| details.into())
                .into_iter()
                .chain(failure.notes)
                .collect();
            diagnostic.hint = failure.hint;
            diagnostic
        });
    if diagnostic.location.is_none() {
        diagnostic.location = location;
    }
    diagnostic
}
