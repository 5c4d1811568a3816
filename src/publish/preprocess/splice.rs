//! Replaces the segments and includes of a body, and copies the bytes between them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::inline;
use crate::base::text::Span;
use crate::document::markdown::Flavour;
use crate::document::segment::{Include, Place, segments};
use crate::document::{Document, Format};
use crate::engine::compile::{Fragment, Role, StringDef};
use crate::engine::localize::Localizer;
use crate::engine::render::PageRender;
use crate::site::Config;
use crate::strings::html::{self, MarkedHtml, Token, Tracker};

/// What stands in a stretch of the source that is not copied.
enum Hole<'a> {
    String(&'a Arc<StringDef>, Place),
    Include(Include),
    Text(String),
}

/// Whether a file in this format can stay as it is written.
pub fn is_kept(config: &Config, format: Format) -> bool {
    let is_commonmark = format == Format::Markdown && config.pages.markdown == Flavour::Commonmark;
    config.stage.scans_sources() && (format == Format::Html || is_commonmark)
}

pub fn splice(render: &mut PageRender, document: &Document, fragment: &Fragment) -> String {
    let localizer = Arc::clone(render.localizer());
    let text = &document.file.text;

    let mut out = String::new();
    let mut copied = document.body.start;
    for (span, hole) in holes(&localizer.site().config, document, fragment) {
        out.push_str(&text[copied.min(span.start)..span.start]);
        copied = span.end;

        match hole {
            Hole::String(string, place) => {
                copied += write_string(&localizer, string, &place, &mut out, &text[span.end..]);
            }
            Hole::Include(include) => pull_in(render, &include, document.format, &mut out),
            Hole::Text(text) => out.push_str(&text),
        }
    }
    out + &text[copied..]
}

fn holes<'a>(
    config: &Config,
    document: &Document,
    fragment: &'a Fragment,
) -> Vec<(Span, Hole<'a>)> {
    let found = segments(document, config.dialect());
    let strings = fragment.strings.iter();
    let by_start: FxHashMap<usize, _> =
        strings.filter_map(|it| Some((it.location.as_ref()?.span.start, it))).collect();

    let mut holes = Vec::new();
    for segment in found.segments.into_iter().filter(|segment| segment.is_marked) {
        if let Some(string) = by_start.get(&segment.span.start) {
            holes.push((segment.span, Hole::String(string, segment.place)));
        }
    }
    for (span, in_script) in found.escapes {
        let open = &config.syntax.open;
        let literal = if in_script { open.clone() } else { inline::entities(open, |_| true) };
        holes.push((span, Hole::Text(literal)));
    }
    holes.extend(found.includes.into_iter().map(|it| (it.span.clone(), Hole::Include(it))));

    holes.sort_by_key(|(span, _)| span.start);
    holes
}

/// Gives how much of `after` it has written too.
fn write_string(
    localizer: &Localizer,
    string: &Arc<StringDef>,
    place: &Place,
    out: &mut String,
    after: &str,
) -> usize {
    match place {
        Place::Markdown { .. } if is_in_template_tag(out) => {
            out.push_str(&inline::argument(&html::text_of(&html_after(localizer, string, ""))));
        }
        Place::Markdown { frame, before, open_marks } => {
            let resolved = localizer.lookup.resolve(string, localizer.scope());
            let source = resolved.map(|it| it.content.source.text()).unwrap_or_default();
            let html = html_after(localizer, string, before);
            return inline::write(out, &html, *frame, open_marks, &source, after);
        }
        Place::Plain | Place::FrontMatter { .. } => {
            out.push_str(&inline::plain(&html::text_of(&html_after(localizer, string, ""))));
        }
        Place::Html { before } => {
            let html = html_after(localizer, string, before);
            out.push_str(&match Tracker::default().place(before) {
                html::Place::Quoted(..) => html.replace('{', "\\u007b").replace('|', "\\u007c"),
                html::Place::Attribute { .. } => inline::entities(&html, inline::is_active),
                _ => inline::inert_html(&html),
            });
        }
    }
    0
}

/// A string as it is written after the HTML `before`.
fn html_after(localizer: &Localizer, string: &Arc<StringDef>, before: &str) -> String {
    let mut html = MarkedHtml::new(before.into());
    localizer.write_string(string, &mut html, false);
    localizer.escape_in_context(html).get(before.len()..).unwrap_or_default().into()
}

fn pull_in(render: &mut PageRender, include: &Include, host: Format, out: &mut String) {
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

/// Whether `text` ends inside a shortcode or another generator's tag.
fn is_in_template_tag(text: &str) -> bool {
    let near = &text[text.floor_char_boundary(text.len().saturating_sub(2000))..];
    near.rfind("{{").max(near.rfind("{%")) > near.rfind("}}").max(near.rfind("%}"))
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
