//! Writes a whole-page translation for another generator, with the front matter that it lacks.
//!
//! ```text
//! the source, translated    the whole page    what is written
//! title: Terms              title: AGB        title: AGB
//! weight: 3                                   weight: 3
//! ```

use std::sync::Arc;

use serde_json::Value;

use super::front_matter::{self, meaning, quoted};
use super::includes::defuse;
use super::splice::{is_kept, splice};
use crate::base::data;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::SourceFile;
use crate::document::{Document, Format};
use crate::engine::render::PageRender;

const YAML_FENCE: &str = "---";
const TOML_FENCE: &str = "+++";

/// `html` is the body as `render` made it. The file keeps its source's name, which other pages link
/// to, and so it must have its source's format.
pub fn translated(render: &mut PageRender, whole: &Document, html: &str) -> String {
    let localizer = Arc::clone(render.localizer());
    let site = localizer.site();
    let scope = localizer.scope();
    let sources = &localizer.trail().sources;
    let source = &site[scope.page].document;
    let fragment = sources.page_in(scope.page, scope.locale);

    let own = front_matter::translated(&localizer, whole, &fragment);
    let inherited = front_matter::translated(&localizer, source, sources.page(scope.page));
    let head = merged(&own, &inherited);

    let is_markdown = source.format == Format::Markdown && is_kept(&site.config, source.format);
    let wanted = if is_markdown { Format::Markdown } else { Format::Html };
    if whole.format == wanted && is_kept(&site.config, wanted) {
        return head + &splice(render, whole, &fragment);
    }
    if is_markdown {
        let message = format!("this page must be Markdown, as {} is", source.file.name);
        let fault = Diagnostic::new(Rule::OutputConflict, message).in_file(&whole.file.name);
        localizer.trail().report(fault.hint("the other generator gets it under that file's name"));
    }
    head + &defuse(html)
}

/// The front matter `own`, with the keys of `inherited` that it lacks.
fn merged(own: &str, inherited: &str) -> String {
    let Some(Value::Object(mut wanted)) = meaning(own) else { return own.into() };
    let Some(Value::Object(mut lacking)) = meaning(inherited) else { return own.into() };

    lacking.retain(|key, _| !wanted.contains_key(key));
    if lacking.is_empty() {
        return own.into();
    }
    if wanted.is_empty() {
        return on_own_lines(inherited);
    }

    // Dates, comments and spelling last only if the text is not made anew from the values.
    let typed = merged_toml(own, inherited)
        .or_else(|| with_yaml_lines(own, inherited, |key| lacking.contains_key(key)));
    wanted.extend(lacking);
    if let Some(typed) = typed
        && meaning(&typed).is_some_and(|meaning| meaning.as_object() == Some(&wanted))
    {
        return typed;
    }

    let lines: String = wanted.iter().map(|(key, value)| yaml_line(key, value)).collect();
    format!("{YAML_FENCE}\n{lines}{YAML_FENCE}\n")
}

fn yaml_line(key: &str, value: &Value) -> String {
    format!("{}: {}\n", quoted(&key.into()), quoted(value))
}

/// A source that is only front matter may end with no line break.
fn on_own_lines(front_matter: &str) -> String {
    if front_matter.ends_with('\n') { front_matter.into() } else { format!("{front_matter}\n") }
}

fn between_fences<'a>(front_matter: &'a str, fence: &str) -> Option<&'a str> {
    front_matter.strip_prefix(fence)?.trim_end().strip_suffix(fence)
}

fn merged_toml(own: &str, inherited: &str) -> Option<String> {
    let mut table: toml::Table = between_fences(inherited, TOML_FENCE)?.parse().ok()?;
    table.extend(between_fences(own, TOML_FENCE)?.parse::<toml::Table>().ok()?);
    Some(format!("{TOML_FENCE}\n{table}{TOML_FENCE}\n"))
}

/// Copies the lines of each key that `is_lacking`, up to the next key.
fn with_yaml_lines(
    own: &str,
    inherited: &str,
    is_lacking: impl Fn(&str) -> bool,
) -> Option<String> {
    let mut lines = between_fences(own, YAML_FENCE)?.to_owned();
    let end = YAML_FENCE.len() + between_fences(inherited, YAML_FENCE)?.len();
    let fields = data::yaml_front_matter(&SourceFile::new("", inherited)).ok()?.fields;

    let starts = fields.iter().map(|field| field.key_span.start);
    for (field, next) in fields.iter().zip(starts.skip(1).chain([end])) {
        if is_lacking(&field.key) {
            lines += inherited.get(field.key_span.start..next)?;
        }
    }
    Some(format!("{YAML_FENCE}{lines}{YAML_FENCE}\n"))
}
