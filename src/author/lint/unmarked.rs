//! Finds prose that is in no string, and says whether `cms mark` can mark it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::author::mark;
use crate::author::naming::Namer;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::Span;
use crate::document::segment::{Inline, Segment};
use crate::document::{Document, Format};
use crate::engine::compile::Fragment;
use crate::site::{Config, Site};

pub fn check(site: &Site, fragment: &Fragment) -> Vec<Diagnostic> {
    let config = site.config.as_typed();
    let Some(document) = document(&config, fragment) else { return Vec::new() };
    let mut prose = mark::unmarked_prose(&config, site.config.stage, &document);
    prose.retain(|segment| segment.message.is_none());
    let markable = markable(site, &config, &document, &prose);

    let mut findings = Vec::new();
    for segment in &prose {
        let remedy =
            if markable.contains(&segment.span) { "run `cms mark`" } else { "mark it by hand" };
        let finding = Diagnostic::new(Rule::UnmarkedText, "this text is in no string")
            .at(&document.file, first_words(segment, &document.file.text))
            .hint(format!("{remedy}, or put it in an element with translate=\"no\""));
        findings.push(finding);
    }
    findings
}

/// `None` for a data file.
fn document(config: &Config, fragment: &Fragment) -> Option<Document> {
    let file = Arc::clone(&fragment.file);
    let (_, format) = Format::of(&file.name)?;

    if config.page_path(&file.name).is_some() || file.name.starts_with("includes/") {
        return Document::parse(file, format, config.dialect()).ok();
    }
    let format = Format::of_template(&file.name);
    Some(Document::without_front_matter(file, format))
}

/// The segments that `cms mark` would make strings of.
fn markable(
    site: &Site,
    config: &Config,
    document: &Document,
    prose: &[Segment],
) -> FxHashSet<Span> {
    if prose.is_empty() || mark::refusal(document.format, site.config.stage).is_some() {
        return FxHashSet::default();
    }

    // A heading is left if its anchor is an id in the catalogs already.
    let mut namer = Namer::for_text(&document.file.text, &config.syntax);
    let name = config.page_name(&document.file.name);
    if let Some(page) = name.and_then(|name| site.page(name)) {
        let locales = site.locales.ids();
        let catalogs = locales.filter_map(|it| site.catalog(it, &site[page].catalog).ok()?);
        for id in catalogs.flat_map(|catalog| catalog.ids()) {
            namer.reserve(id);
        }
    }

    let marked = mark::plan(config, document, prose, namer);
    marked.map(|marked| marked.spans.into_iter().collect()).unwrap_or_default()
}

/// The first line of a segment's first text that has letters.
fn first_words(segment: &Segment, text: &str) -> Span {
    for piece in segment.pieces.iter().filter(|piece| piece.kind == Inline::Text) {
        let typed = text[piece.span.clone()].trim_start();
        if typed.contains(char::is_alphabetic) {
            let start = piece.span.end - typed.len();
            return start..start + typed.lines().next().unwrap_or("").trim_end().len();
        }
    }
    segment.span.clone()
}
