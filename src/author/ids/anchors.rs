//! Keeps each heading's anchor while its strings get ids.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Heading, Outline};
use crate::author::naming::Namer;
use crate::author::target::uses::Use;
use crate::author::target::{Kind, Target};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{Edits, SourceFile, Span};
use crate::document::Format;
use crate::document::markdown::Flavour;

/// The id of a heading's first string becomes its anchor, so those strings take their anchors as
/// ids where they can. Gives these ids by where the strings start.
pub fn claim(
    outline: &Outline,
    groups: &[Vec<Use>],
    namer: &mut Namer,
) -> FxHashMap<usize, String> {
    let named = starts(groups);
    let mut ids = FxHashMap::default();
    for heading in &outline.headings {
        if let (Some(first), Some(anchor)) = (heading.strings.first(), &heading.anchor)
            && named.contains(&first.start)
            && namer.claim(anchor)
        {
            ids.insert(first.start, anchor.clone());
        }
    }
    ids
}

/// Adds to `edits` what spells out the anchors that they would change.
pub fn keep(
    target: &Target,
    file: &Arc<SourceFile>,
    before: &Outline,
    groups: &[Vec<Use>],
    mut edits: Edits,
) -> Result<Edits, Vec<Diagnostic>> {
    let after = edited_outline(target, file, &edits)?;
    if before.anchors().eq(after.anchors()) {
        return Ok(edits);
    }

    let named = starts(groups);
    let mut moved = Vec::new();
    for (heading, anchor) in before.headings.iter().zip(after.anchors()) {
        let is_named = heading.strings.iter().any(|span| named.contains(&span.start));
        if is_named && heading.anchor.as_deref() != anchor {
            moved.push(heading);
        }
    }

    let is_markdown =
        matches!(target.kind, Kind::Page(Format::Markdown) | Kind::Include(Format::Markdown));
    // markdown-it has no way to spell out an anchor.
    if !is_markdown || target.site.config.pages.markdown != Flavour::MarkdownIt {
        for heading in &moved {
            if let Some((at, attribute)) = pin(heading, &file.text, is_markdown) {
                edits.insert(at, attribute);
            }
        }
    }

    let pinned = edited_outline(target, file, &edits)?;
    if before.anchors().eq(pinned.anchors()) {
        return Ok(edits);
    }

    let span = moved.first().map_or(&groups[0][0].id, |heading| &heading.strings[0]);
    let fault = Diagnostic::new(Rule::MissingId, "an id here would change a heading's anchor")
        .at(file, span.clone())
        .hint("give the heading or the string an id by hand");
    Err(fault.into())
}

fn starts(groups: &[Vec<Use>]) -> FxHashSet<usize> {
    groups.iter().flatten().filter_map(Use::start).collect()
}

fn edited_outline(
    target: &Target,
    file: &SourceFile,
    edits: &Edits,
) -> Result<Outline, Vec<Diagnostic>> {
    let edited = SourceFile::new(&file.name, edits.clone().apply(&file.text));
    Ok(Outline::of(&target.compile(&edited)?))
}

/// The insertion that spells out a heading's anchor.
fn pin(heading: &Heading, text: &str, is_markdown: bool) -> Option<(usize, String)> {
    let anchor = heading.anchor.as_ref()?;
    let start = heading.strings.first()?.start;
    let end = heading.strings.last()?.end;

    let block = if is_markdown { text[..start].rfind("\n\n").unwrap_or(0) } else { 0 };
    if let Some(at) = open_heading_tag(text, block..start) {
        return Some((at, format!(" id=\"{anchor}\"")));
    }

    let rest = text[end..].lines().next().unwrap_or("").trim_end();
    Some(match rest.rfind('{').filter(|_| rest.ends_with('}')) {
        Some(brace) => (end + brace + 1, format!("#{anchor} ")),
        None => (end + rest.len(), format!(" {{#{anchor}}}")),
    })
}

/// Where the tag's name ends, if a heading such as `<h2>` is opened in `span` and not closed there.
fn open_heading_tag(text: &str, span: Span) -> Option<usize> {
    let start = span.start;
    for (at, _) in text[span].rmatch_indices('<') {
        match text.as_bytes()[start + at + 1..] {
            [b'h' | b'H', b'1'..=b'6', ..] => return Some(start + at + "<h1".len()),
            [b'/', b'h' | b'H', b'1'..=b'6', ..] => return None,
            _ => {}
        }
    }
    None
}
