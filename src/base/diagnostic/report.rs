//! Writes diagnostics as text for a terminal, with the source underlined.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Write as _;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use rayon::prelude::*;

use super::{Diagnostic, Location, Rule, Severity};

/// How many bytes of a long line the renderer gets on each side of the fault. It trims further.
const CONTEXT: usize = 200;

/// Puts diagnostics in file order, and drops those that say the same of the same place.
pub fn sort_and_dedup(diagnostics: &mut Vec<Diagnostic>) {
    fn key(d: &Diagnostic) -> (Option<(&str, usize)>, Rule, &str) {
        let place = d.location.as_ref().map(|at| (at.file.name.as_str(), at.span.start));
        (place, d.rule, &d.message)
    }

    diagnostics.sort_by(|a, b| {
        key(a).cmp(&key(b)).then(b.severity.cmp(&a.severity)).then_with(|| a.notes.cmp(&b.notes))
    });
    diagnostics.dedup_by(|a, b| key(a) == key(b));
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// With ANSI colours.
    Coloured,
}

/// Renders warnings and then errors. After `per_rule` warnings of one rule
/// the rest are only counted.
pub fn render_all(diagnostics: &[Diagnostic], per_rule: usize, style: Style) -> String {
    let mut warnings: BTreeMap<Rule, Vec<&Diagnostic>> = BTreeMap::new();
    for warning in diagnostics.iter().filter(|d| !d.is_error()) {
        warnings.entry(warning.rule).or_default().push(warning);
    }

    let mut out = String::new();
    for (rule, group) in warnings {
        out.par_extend(
            group.par_iter().take(per_rule).map(|warning| render(warning, style) + "\n\n"),
        );
        if let Some(more @ 1..) = group.len().checked_sub(per_rule) {
            let _ = writeln!(
                out,
                "... and {more} more like this ({}); --verbose shows all\n",
                rule.name()
            );
        }
    }

    let errors = diagnostics.par_iter().filter(|d| d.is_error());
    out.par_extend(errors.map(|error| render(error, style) + "\n\n"));
    out
}

/// Text from a user's file, with the characters that would steer a terminal replaced.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(steers_terminal) {
        text.replace(steers_terminal, "\u{FFFD}").into()
    } else {
        text.into()
    }
}

fn steers_terminal(c: char) -> bool {
    c.is_control() && c != '\n' && c != '\t'
}

fn render(diagnostic: &Diagnostic, style: Style) -> String {
    let level = match diagnostic.severity {
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.rule.name());

    let mut group = Group::with_title(title);
    if let Some(location) = &diagnostic.location {
        group = with_source(group, location);
    }
    for note in &diagnostic.notes {
        group = group.element(Level::NOTE.message(printable(note)));
    }
    if let Some(hint) = &diagnostic.hint {
        group = group.element(Level::HELP.message(printable(hint)));
    }

    let renderer = if style == Style::Plain { Renderer::plain() } else { Renderer::styled() };
    let text = renderer.render(&[group]);
    if diagnostic.location.is_some() {
        return text;
    }

    // The renderer leaves a margin for a source, though there is none.
    text.lines().filter(|line| !is_margin(line)).collect::<Vec<_>>().join("\n")
}

fn is_margin(line: &str) -> bool {
    anstream::adapter::strip_str(line).to_string().trim() == "|"
}

fn with_source<'a>(group: Group<'a>, location: &'a Location) -> Group<'a> {
    let Location { file, span } = location;
    let name = printable(&file.name);
    let text = file.text.as_str();
    if text.is_empty() {
        return group.element(Origin::path(name));
    }

    let position = location.start();
    let line = file.line_span(position.line);
    let start = text.floor_char_boundary(span.start).clamp(line.start, line.end);
    let end = text.floor_char_boundary(span.end.min(start + CONTEXT)).clamp(start, line.end);
    let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start);
    let to = text.floor_char_boundary(end + CONTEXT).min(line.end);

    let snippet = Snippet::source(&text[from..to])
        .line_start(position.line)
        .annotation(AnnotationKind::Primary.span(start - from..end - from));

    if from == line.start {
        return group.element(snippet.path(name));
    }
    // The snippet starts within its line, so the renderer's own column would be wrong.
    group
        .element(Origin::path(name).line(position.line).char_column(position.column))
        .element(snippet)
}
