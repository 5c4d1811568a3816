//! Turns minijinja's errors into a place, a message and a hint.

use std::error::Error as _;

use minijinja::{Environment, Error, ErrorKind};

use super::syntax::TooLong;
use super::{Jinja, limits};
use crate::base::text::{Span, nearest};

/// Of a long chain of includes, this many of the innermost are noted.
const MOST_NOTES: usize = 5;

#[derive(Debug)]
pub struct Failure {
    /// The innermost template, by the name that the loader got.
    pub template: Option<String>,
    /// In the text that the loader returned.
    pub span: Option<Span>,
    pub message: String,
    pub hint: Option<String>,
    pub notes: Vec<String>,
    pub is_out_of_fuel: bool,
}

/// minijinja's errors among an error and its sources, the outermost first.
pub fn chain(error: &Error) -> impl Iterator<Item = &Error> {
    let first: &(dyn std::error::Error + 'static) = error;
    std::iter::successors(Some(first), |&error| error.source()).filter_map(|e| e.downcast_ref())
}

pub fn locate(jinja: &Jinja, error: &Error) -> Failure {
    let errors: Vec<&Error> = chain(error).collect();
    let cause = errors.last().copied().unwrap_or(error);

    let mut placed = errors.iter().rev().filter(|error| error.name().is_some());
    let (template, span) = match cause.source().and_then(|e| e.downcast_ref::<TooLong>()) {
        Some(place) => (Some(place.template.clone()), Some(place.span.clone())),
        None => match placed.next() {
            Some(error) => (error.name().map(str::to_owned), jinja.sources.span(error)),
            None => (None, None),
        },
    };

    let mut notes: Vec<String> = placed
        .filter_map(|e| Some(format!("reached from `{}`, line {}", e.name()?, e.line()?)))
        .collect();
    notes.dedup();
    notes.truncate(MOST_NOTES);

    let (message, hint) = describe(&jinja.environment, cause);
    let is_out_of_fuel = cause.kind() == ErrorKind::OutOfFuel;
    Failure { template, span, message, hint, notes, is_out_of_fuel }
}

fn describe(environment: &Environment, error: &Error) -> (String, Option<String>) {
    let detail = error.detail().map_or_else(|| error.kind().to_string(), str::to_owned);

    match error.kind() {
        ErrorKind::UnknownFilter => {
            describe_unknown("filter", detail, &listed(environment, "filters"))
        }
        ErrorKind::UnknownTest => describe_unknown("test", detail, &listed(environment, "tests")),
        ErrorKind::UnknownFunction => {
            let known: Vec<_> = environment.globals().map(|(name, _)| name.to_owned()).collect();
            describe_unknown("function", detail, &known)
        }
        ErrorKind::OutOfFuel => (
            format!("this template did not finish within {} steps", limits::FUEL),
            Some("look for a loop that is very long, or a value that keeps growing".into()),
        ),
        _ if detail == "recursion limit exceeded" => {
            (detail, Some("look for a macro or a template that calls or includes itself".into()))
        }
        _ if detail == "value of type undefined is not callable" => (
            "this function or macro is not defined".into(),
            Some("an imported macro sees the page's variables only after `with context`".into()),
        ),
        _ => (detail, None),
    }
}

/// Rewords minijinja's "... is unknown", and suggests the nearest of the `known` names.
fn describe_unknown(what: &str, detail: String, known: &[String]) -> (String, Option<String>) {
    let Some(name) = detail.strip_suffix(" is unknown").and_then(|s| s.rsplit(' ').next()) else {
        return (detail, None);
    };

    let known = known.iter().map(String::as_str).filter(|name| !name.starts_with("__"));
    let hint = nearest(name, known).map(|near| format!("did you mean `{near}`?"));
    (format!("there is no {what} named `{name}`"), hint)
}

/// minijinja reveals the names of its filters and tests only in its debug output.
fn listed(environment: &Environment, field: &str) -> Vec<String> {
    let debug = format!("{environment:?}");
    let list = debug.rsplit_once(&format!(", {field}: [")).and_then(|(_, s)| s.split_once(']'));
    let names = list.map_or("", |(names, _)| names);
    names.split('"').skip(1).step_by(2).map(str::to_owned).collect()
}
