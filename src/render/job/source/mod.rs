//! A page as a source for another generator: strings resolved, includes pulled in, the rest as written.

mod front_matter;
mod inline;
mod places;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::places::{Hole, Spot};
use super::{Job, Purpose, Rendered};
use crate::catalog::LocaleId;
use crate::diagnostic::Diagnostic;
use crate::html::{self, Place, Token, Tracker, marks};
use crate::render::Engine;
use crate::render::compile::{Fragment, Role, StringDef, scan_body};

use crate::site::config::{Markdown, Stage};
use crate::site::{Config, Document, Format, PageId};
use crate::syntax::Item;
use crate::text::Edits;

impl Engine {
    /// The format of a page's translated source: Markdown, or HTML for all that has to be run.
    pub fn source_format(&self, page: PageId) -> Format {
        let format = self.site()[page].document.format;
        if is_kept(&self.site().config, format) { format } else { Format::Html }
    }

    /// The page's translated source, in `html`.
    pub fn translated_source(self: &Arc<Self>, page: PageId, locale: LocaleId) -> Rendered {
        // Either purpose gives the body without its layout.
        let is_late = self.site().config.stage == Stage::Output;
        let job = Job::new(
            self,
            page,
            locale,
            if is_late { Purpose::Body } else { Purpose::List },
            0,
            Arc::default(),
        );
        // A real render finds the faults, and the translations that are unsafe where they land.
        let body = job.render();
        let (document, fragment) = (&self.site()[page].document, self.sources.page(page));
        let mut html = String::new();
        if !job.state().diagnostics.iter().any(Diagnostic::is_error) {
            html = job.front_matter(document, fragment);
            html += &if is_kept(&self.site().config, document.format) {
                job.source(document, fragment)
            } else {
                defuse(&body)
            };
        }
        let diagnostics = job.finish().diagnostics;
        Rendered { html: marks::strip(&html).into(), diagnostics, ..Rendered::default() }
    }
}

/// Whether a file in this format can stay as it is written.
fn is_kept(config: &Config, format: Format) -> bool {
    config.stage == Stage::Source
        && (format == Format::Html
            || format == Format::Markdown && config.pages.markdown == Markdown::Commonmark)
}

impl Job {
    fn source(&self, document: &Document, fragment: &Fragment) -> String {
        let (text, body) = (document.file.text.as_str(), document.body.clone());
        let (syntax, is_markdown) =
            (&self.site().config.syntax, document.format == Format::Markdown);
        let scan = scan_body(&self.site().config, document);
        let by_start: FxHashMap<usize, &Arc<StringDef>> = (fragment.strings.iter())
            .filter_map(|string| Some((string.location.as_ref()?.span.start, string)))
            .collect();
        let (mut edits, mut strings) = (Edits::default(), Vec::new());
        edits.replace(0..body.start, "");
        for item in &scan.items {
            match item {
                Item::String(found) if let Some(&string) = by_start.get(&found.span.start) => {
                    edits.replace(item.span(), marks::token(strings.len()));
                    strings.push(string);
                }
                Item::Escape { in_script: true, .. } => edits.replace(item.span(), &syntax.open),
                Item::Escape { .. } => {
                    edits.replace(item.span(), inline::entities(&syntax.open, |_| true))
                }
                _ => {}
            }
        }
        let outline = edits.apply(text);
        let (mut out, mut copied) = (String::new(), 0);
        for (span, hole) in places::holes(&outline, is_markdown) {
            out.push_str(&outline[copied.min(span.start)..span.start]);
            copied = span.end;
            match hole {
                Hole::String(token, spot) if let Some(string) = strings.get(token) => {
                    copied += self.write_at(string, &spot, &mut out, &outline[span.end..]);
                }
                Hole::String(..) => {}
                Hole::Include { name, before } => {
                    self.pull_in(&name, &before, document.format, &mut out)
                }
            }
        }
        out + &outline[copied..]
    }

    /// Gives how much of `after` it has written too.
    fn write_at(
        &self,
        string: &Arc<StringDef>,
        spot: &Spot,
        out: &mut String,
        after: &str,
    ) -> usize {
        let mut marked = String::new();
        self.write_hole(string, &mut marked, false);
        let settled = |before: &str| {
            let html = self.settle([before, &marked].concat());
            html.get(before.len()..).unwrap_or_default().to_owned()
        };
        match spot {
            Spot::Inline { .. } if is_in_template_tag(out) => {
                out.push_str(&inline::argument(&html::text_of(&settled(""))))
            }
            Spot::Inline { frame, before, open_marks } => {
                let source = self.resolve(string, self.scope()).map(|it| it.content.source.text());
                let html = settled(before);
                return inline::write(
                    out,
                    &html,
                    *frame,
                    open_marks,
                    &source.unwrap_or_default(),
                    after,
                );
            }
            Spot::Plain => out.push_str(&inline::plain(&html::text_of(&settled("")))),
            Spot::Html(before) => out.push_str(&match Tracker::default().place(before) {
                Place::Quoted(..) => {
                    settled(before).replace('{', "\\u007b").replace('|', "\\u007c")
                }
                Place::Attribute { .. } => inline::entities(&settled(before), inline::is_active),
                _ => inline::inert_html(&settled(before)),
            }),
        }
        0
    }

    fn pull_in(&self, name: &str, before: &str, host: Format, out: &mut String) {
        let config = &self.site().config;
        let Some(file) = self.site().include(name) else { return };
        let fragment = self.engine.sources.file(file, Role::Document);
        let format = Format::of(file).map(|(_, format)| format).filter(|&format| {
            before.is_empty()
                && is_kept(config, format)
                && (format == host || format == Format::Html)
        });
        let document =
            format.and_then(|it| Document::parse(Arc::clone(&fragment.file), it, config).ok());
        let text =
            document.map(|document| self.source(&document, &fragment)).unwrap_or_else(|| {
                let mut html = String::from(before);
                self.write_include(name, &mut html, false);
                defuse(self.settle(html).get(before.len()..).unwrap_or_default())
            });
        if host != Format::Markdown {
            return out.push_str(&text);
        }
        // Every line stays in the quote or list item that the include stands in.
        let line = out.rsplit('\n').next().unwrap_or_default();
        let is_block = line.chars().all(|c| c.is_ascii_digit() || " \t>-+*.)".contains(c));
        let margin =
            if is_block { line.replace(|c| !matches!(c, '>' | '\t'), " ") } else { String::new() };
        let joint =
            if is_block || text.contains("<pre") { format!("\n{margin}") } else { " ".into() };
        // A blank line would end a block of HTML.
        let keeps_blanks = format == Some(Format::Markdown) || text.contains("<pre");
        let lines = text
            .trim_matches(['\n', '\r'])
            .lines()
            .filter(|it| keeps_blanks || !it.trim().is_empty());
        out.push_str(&lines.collect::<Vec<_>>().join(&joint));
        if is_block {
            out.push_str(joint.trim_end_matches(' '));
        }
    }
}

/// Whether `text` ends inside a shortcode or another generator's tag.
fn is_in_template_tag(text: &str) -> bool {
    let near = &text[text.floor_char_boundary(text.len().saturating_sub(2000))..];
    let last = |marks: [&str; 2]| marks.into_iter().filter_map(|mark| near.rfind(mark)).max();
    last(["{{", "{%"]) > last(["}}", "%}"])
}

/// Finished HTML with nothing in it that another generator would take for a tag of its own.
fn defuse(html: &str) -> String {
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
