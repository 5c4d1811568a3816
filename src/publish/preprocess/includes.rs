//! Pulls an include into the source that names it.

use std::sync::Arc;

use super::splice::{is_kept, splice};
use crate::document::segment::Include;
use crate::document::{Document, Format};
use crate::engine::compile::Role;
use crate::engine::render::PageRender;
use crate::strings::html::{self, MarkedHtml, Token};

pub fn pull_in(render: &mut PageRender, include: &Include, host: Format, out: &mut String) {
    let Some((text, format)) = included_text(render, include, host) else { return };
    if host != Format::Markdown {
        return out.push_str(&text);
    }

    // Every line stays in the quote or list item that the include stands in.
    let line = out.rsplit('\n').next().unwrap_or_default();
    let is_block = line.chars().all(|c| c.is_ascii_digit() || " \t>-+*.)".contains(c));
    let joint = match (is_block, text.contains("<pre")) {
        (true, _) => format!("\n{}", line.replace(|c| !matches!(c, '>' | '\t'), " ")),
        (false, true) => "\n".into(),
        (false, false) => " ".into(),
    };

    // A blank line would end a block of HTML.
    let keeps_blanks = format == Format::Markdown || text.contains("<pre");
    let lines = text.trim_matches(['\n', '\r']).lines();
    let lines: Vec<_> = lines.filter(|line| keeps_blanks || !line.trim().is_empty()).collect();
    out.push_str(&lines.join(&joint));
    if is_block {
        out.push_str(joint.trim_end_matches(' '));
    }
}

/// An include as it is typed if that fits into `host`, and otherwise as HTML.
fn included_text(
    render: &mut PageRender,
    include: &Include,
    host: Format,
) -> Option<(String, Format)> {
    let localizer = Arc::clone(render.localizer());
    let config = &localizer.site().config;
    let file = localizer.site().include(&include.name)?;
    let fragment = localizer.trail().sources.file(file, Role::Document);

    if let Some((_, format)) = Format::of(file)
        && include.before.is_empty()
        && is_kept(config, format)
        && (format == host || format == Format::Html)
        && let Ok(document) = Document::parse(Arc::clone(&fragment.file), format, config.dialect())
    {
        return Some((splice(render, &document, &fragment), format));
    }

    let mut html = MarkedHtml::new(include.before.clone());
    render.write_include(&include.name, &mut html, false);
    let html = localizer.escape_in_context(html);
    Some((defuse(html.get(include.before.len()..).unwrap_or_default()), Format::Html))
}

/// Finished HTML with nothing in it that another generator would take for a tag of its own.
pub fn defuse(html: &str) -> String {
    let mut out = String::with_capacity(html.len());
    for (span, token) in html::tokens(html) {
        let brace = if matches!(token, Token::Raw(_)) { "{ " } else { "&#123;" };
        for (at, c) in html[span.clone()].char_indices() {
            match c {
                '{' if html[span.start + at + 1..].starts_with(['{', '%', '#']) => {
                    out.push_str(brace)
                }
                _ => out.push(c),
            }
        }
    }
    out
}
