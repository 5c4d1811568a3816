//! Sets Jinja up for a site, and turns its errors into diagnostics.

use std::sync::Arc;

use minijinja::value::{Rest, ValueKind, ValueOrKwargs};
use minijinja::{Environment, Error, ErrorKind, Output, State, Value};

use super::ejs::Programs;
use super::{javascript_plugins, plugins};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::engine::compile::{Body, Sources};
use crate::engine::helpers::{self, Context, Helper, Kind, fail, wrap};
use crate::runtime::jinja::{self, Jinja};
use crate::runtime::python::Python;

pub fn new(sources: &Arc<Sources>, programs: &Arc<Programs>, python: &Arc<Python>) -> Arc<Jinja> {
    let shared = Arc::clone(sources);
    Jinja::new(
        move |name: &str| load(&shared, name),
        |environment| {
            environment.set_formatter(format);
            environment.add_filter(jinja::CAPTURED, captured);
            environment.add_function("__string", inline_string);

            helpers::all(&sources.site).for_each(|helper| add_helper(environment, helper));
            javascript_plugins::register(&sources.site, programs, environment);
            plugins::register(&sources.site, python, environment);
        },
    )
}

fn load(sources: &Sources, name: &str) -> Result<Option<String>, Error> {
    let Some(fragment) = sources.template(name).map_err(wrap)? else { return Ok(None) };
    if let Some(fault) = fragment.diagnostics.iter().find(|fault| fault.is_error()) {
        return Err(wrap(fault.clone()));
    }

    match &fragment.body {
        Body::Jinja { text, .. } => Ok(Some(text.clone())),
        Body::Markup { .. } | Body::Ejs { .. } => Ok(None),
    }
}

fn add_helper(environment: &mut Environment<'static>, helper: &'static Helper) {
    let call = move |state: &State<'_, '_>, args: Rest<ValueOrKwargs>| call(helper, state, args);
    match helper.kind {
        Kind::Filter => environment.add_filter(helper.name, call),
        Kind::Function | Kind::Message => environment.add_function(helper.name, call),
        Kind::NotForJinja => {}
    }
}

fn call(helper: &Helper, state: &State<'_, '_>, args: Rest<ValueOrKwargs>) -> Result<Value, Error> {
    let context = context(state)?;
    if helper.kind == Kind::Message
        && let Ok(Some(fragment)) = context.sources().template(state.name())
    {
        context.localizer.run_as(&fragment);
    }
    (helper.call)(&context, &args.into_values())
}

fn context(state: &State<'_, '_>) -> Result<Arc<Context>, Error> {
    Context::of(state).ok_or_else(|| fail("this helper needs a page"))
}

fn format(out: &mut Output<'_>, state: &mut State<'_, '_>, value: &Value) -> Result<(), Error> {
    let holds_text = !matches!(
        value.kind(),
        ValueKind::Undefined | ValueKind::None | ValueKind::Bool | ValueKind::Number
    );
    let context = Context::of(state).filter(|_| holds_text && !jinja::is_verbatim(value));
    let Some(context) = context else { return jinja::write_value(out, state, value) };

    let is_raw = value.is_safe() || !jinja::escapes(state);
    Ok(out.write_str(&context.provenance().print(&jinja::text(value), is_raw))?)
}

/// The filter that the output of each macro and block goes through.
fn captured(state: &State<'_, '_>, output: Value) -> Value {
    match (Context::of(state), output.as_str()) {
        (Some(context), Some(marked)) => jinja::like(&output, context.provenance().capture(marked)),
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
    let context = context(state)?;
    let fragment = context.sources().template(template).map_err(wrap)?;
    let fragment = fragment.ok_or(ErrorKind::TemplateNotFound)?;
    context.trail().enter(&fragment);

    let string = fragment.strings.get(index).ok_or(ErrorKind::InvalidOperation)?;
    let expressions: Vec<String> =
        values.0.into_iter().map(|value| state.format(value)).collect::<Result<_, _>>()?;
    context.localizer.string_value(string, &expressions).map_err(wrap)
}

pub fn explain(jinja: &Jinja, sources: &Sources, error: &Error) -> Diagnostic {
    let failure = jinja.locate(error);

    let mut diagnostic = carried_diagnostic(error).unwrap_or_else(|| {
        let (message, details) = failure.message.split_once('\n').unwrap_or((&failure.message, ""));
        let rule = if failure.is_out_of_fuel { Rule::Limit } else { Rule::Template };

        let mut diagnostic = Diagnostic::new(rule, message);
        diagnostic.notes.extend((!details.is_empty()).then(|| details.into()));
        diagnostic.notes.extend(failure.notes);
        diagnostic.hint = failure.hint;
        diagnostic
    });

    if diagnostic.location.is_none()
        && let Some(name) = failure.template
        && let Ok(Some(fragment)) = sources.template(&name)
        && let Body::Jinja { map, .. } = &fragment.body
    {
        let span = map.original(failure.span.unwrap_or(0..0));
        diagnostic.location = Some(Location::new(&fragment.file, span));
    }
    diagnostic
}

/// The diagnostic that a helper wrapped, if that is what went wrong.
fn carried_diagnostic(error: &Error) -> Option<Diagnostic> {
    let first: &dyn std::error::Error = error;
    let causes = std::iter::successors(Some(first), |cause| cause.source());
    causes.filter_map(|cause| cause.downcast_ref::<Diagnostic>()).last().cloned()
}
