//! The rules about strings in pages, includes, templates and data.

use std::sync::Arc;

use super::is_on;
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::html::{self, Token, marks};
use crate::render::Engine;
use crate::render::compile::{
    Body, Fragment, Piece, Role, StringDef, compile_document, conflicting_id,
};
use crate::site::config::Stage;
use crate::site::{Config, Document, Format, Site};
use crate::survey::Survey;
use crate::text::SourceFile;
use crate::text::slug;

pub fn check(engine: &Engine, survey: &Survey) -> Vec<Diagnostic> {
    let site = engine.site();
    let mut findings = Vec::new();
    let config = (site.config.stage == Stage::Output).then(|| site.config.as_typed());
    for fragment in &survey.fragments {
        let typed = config.as_ref().and_then(|config| compile_typed(config, &fragment.file));
        let fragment = typed.as_ref().unwrap_or(fragment);
        findings.extend(
            fragment
                .strings
                .iter()
                .filter(|string| string.id.is_none())
                .filter_map(|string| missing_id(string)),
        );
        if is_on(site, Rule::UnmarkedText) {
            findings.extend(unmarked_text(fragment));
        }
    }
    for (id, definitions) in survey.catalogs.values().flatten() {
        let mut in_sources = definitions.iter().filter(|definition| !definition.is_from_catalog);
        let Some(first) = in_sources.next() else { continue };
        findings.extend(in_sources.map(|other| {
            conflicting_id(id, (&first.content, &first.location), (&other.content, &other.location))
        }));
        findings.extend(
            style(site, id, first.context.is_some())
                .map(|finding| finding.located(first.location.clone())),
        );
    }
    findings
}

/// The strings and text that are typed in a page or layout, which a build does not look for there.
fn compile_typed(config: &Config, file: &Arc<SourceFile>) -> Option<Fragment> {
    let document = Document::parse(Arc::clone(file), Format::of(&file.name)?.1, config).ok()?;
    Some(compile_document(config, &document, Role::Document, None))
}

fn missing_id(string: &StringDef) -> Option<Diagnostic> {
    let finding =
        Diagnostic::new(Rule::MissingId, "this string has no id, so it cannot be translated");
    Some(
        finding
            .located(string.location.clone()?)
            .hint("run `cms ids`, or `cms hook install` to have it done at each commit"),
    )
}

fn style(site: &Site, id: &str, has_context: bool) -> impl Iterator<Item = Diagnostic> {
    let context = (!has_context && is_on(site, Rule::MissingContext)).then(|| {
        Diagnostic::new(Rule::MissingContext, format!("`{id}` has no context"))
            .hint(format!("say where it is shown, as in `{id}[button label]`"))
    });
    let styled = (is_on(site, Rule::IdStyle) && crate::syntax::is_id(id))
        .then(|| slug(&id.replace('_', "-")))
        .filter(|styled| styled != id);
    let style = styled.map(|styled| {
        Diagnostic::new(Rule::IdStyle, format!("`{id}` is not lower-case words joined by hyphens"))
            .hint(format!("`cms rename` can make it `{styled}` in the page and its catalogs"))
    });
    context.into_iter().chain(style)
}

/// The fragment's HTML without its strings and template code.
fn bare_html(fragment: &Fragment) -> String {
    let gap = marks::token(0);
    match &fragment.body {
        Body::Markup { pieces, .. } => pieces
            .iter()
            .map(|piece| if let Piece::Html(html) = piece { html } else { &gap }.as_str())
            .collect(),
        Body::Ejs { text, .. } => crate::syntax::ejs::without_tags(text, &gap),
        Body::Jinja { text, .. } => crate::syntax::without_jinja(text, &gap),
    }
}

fn unmarked_text(fragment: &Fragment) -> Vec<Diagnostic> {
    let html = bare_html(fragment);
    let (mut texts, mut skipped) = (Vec::new(), None::<(&str, usize)>);
    for (_, token) in html::tokens(&html) {
        match (token, &mut skipped) {
            (Token::Start(tag), Some((name, depth))) if tag.is(name) => *depth += 1,
            (Token::End(ended), Some((name, 1))) if ended.eq_ignore_ascii_case(name) => {
                skipped = None
            }
            (Token::End(ended), Some((name, depth))) if ended.eq_ignore_ascii_case(name) => {
                *depth -= 1
            }
            (_, Some(_)) => {}
            (Token::Start(tag), None)
                if tag.get("translate") == Some("no")
                    || ["code", "pre", "kbd", "samp", "script", "style", "svg"]
                        .iter()
                        .any(|name| tag.is(name)) =>
            {
                skipped =
                    (!html::is_void(tag.name) && !tag.is_self_closing()).then_some((tag.name, 1));
            }
            (Token::Start(tag), None) => texts.extend(
                ["alt", "title", "aria-label", "placeholder"]
                    .iter()
                    .filter_map(|name| tag.get(name)),
            ),
            (Token::Text(text) | Token::Raw(text), None) => texts.push(text),
            _ => {}
        }
    }
    // Markdown has been converted, so each text is searched for in the file, in order.
    let (source, mut from) = (&fragment.file.text, 0);
    let runs =
        texts.into_iter().flat_map(|text| text.split(marks::is_mark)).map(html::decode_entities);
    let findings =
        runs.filter(|run| run.chars().filter(|c| c.is_alphabetic()).count() > 1).map(|run| {
            let line = run.trim().lines().next().unwrap_or("");
            let word = line.split_whitespace().next().unwrap_or("");
            let span = [line, word].into_iter().find_map(|text| {
                source[from..].find(text).map(|at| from + at..from + at + text.len())
            });
            let span = span.unwrap_or(from..from);
            from = span.end;
            Diagnostic::new(Rule::UnmarkedText, "this text is in no string")
                .located(Location::new(&fragment.file, span))
                .hint("run `cms mark`, or put it in an element with translate=\"no\"")
        });
    findings.collect()
}
