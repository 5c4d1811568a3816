//! Turns a JavaScript exception into a diagnostic.

use std::path::Path;
use std::time::Duration;

use rquickjs::{Coerced, Ctx, Error, Value};

use super::{MEMORY_LIMIT, STACK_LIMIT};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::disk;

pub fn describe(ctx: &Ctx<'_>, error: Error, folder: &Path) -> Diagnostic {
    if !error.is_exception() {
        return Diagnostic::new(Rule::Template, error.to_string());
    }

    let thrown = ctx.catch();
    let mut fault = match field(&thrown, "message").as_deref() {
        // With no memory left for an error, QuickJS throws `null`.
        message if message == Some("out of memory") || thrown.is_null() => {
            limit(format!("a script needs more than {} MiB of memory", MEMORY_LIMIT >> 20))
        }
        Some("Maximum call stack size exceeded") => {
            limit(format!("a script needs more than {} MiB of stack", STACK_LIMIT >> 20))
                .hint("look for a function that calls itself without end")
        }
        Some(message) if field(&thrown, "name").as_deref() == Some("Error") => {
            Diagnostic::new(Rule::Template, message)
        }
        _ => Diagnostic::new(Rule::Template, text_of(&thrown)),
    };

    fault.hint = field(&thrown, "hint").or(fault.hint.take());
    fault.location = field(&thrown, "stack").and_then(|stack| locate(&stack, folder));
    fault
}

pub fn out_of_time(interrupted: Diagnostic, time: Duration) -> Diagnostic {
    let mut fault = limit(format!("a script ran for more than {} s", time.as_secs_f64()));
    fault.location = interrupted.location.clone();
    fault.hint("if it needs longer, raise `plugins.time_limit` in cms.toml")
}

fn field(thrown: &Value<'_>, name: &str) -> Option<String> {
    thrown.as_object()?.get::<_, Option<String>>(name).ok()?
}

fn limit(message: String) -> Diagnostic {
    Diagnostic::new(Rule::Limit, message)
}

fn text_of(thrown: &Value<'_>) -> String {
    thrown.get::<Coerced<String>>().map_or_else(|_| "a script failed".into(), |text| text.0)
}

/// The innermost line of the site's own code, or else of a package.
fn locate(stack: &str, folder: &Path) -> Option<Location> {
    let mut frames: Vec<_> = stack.lines().filter_map(frame).collect();
    frames.sort_by_key(|(name, _)| name.contains("node_modules/"));

    frames.into_iter().find_map(|(name, line)| {
        let path = folder.join(name);
        let name = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy();
        let file = disk::read_file(&name, &path).ok()?;

        let span = file.line_span(line);
        let start = span.end - file.text[span.clone()].trim_start().len();
        Some(Location::new(&file, start..span.end))
    })
}

/// The file and line in `at f (file:1:2)` or `at file:1:2`.
fn frame(line: &str) -> Option<(&str, usize)> {
    let place = line.trim().strip_prefix("at ")?;
    let place = match place.strip_suffix(')') {
        Some(call) => call.split_once(" (")?.1,
        None => place,
    };
    let (name, line) = place.rsplit_once(':')?.0.rsplit_once(':')?;
    Some((name, line.parse().ok()?))
}
