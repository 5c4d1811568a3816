//! Gives ids and contexts to the strings that have none.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::naming::{Namer, Part};
use super::outline::{Heading, Outline};
use super::target::{Kind, Target};
use crate::diagnostic::{Diagnostic, Rule};
use crate::disk::Change;
use crate::html;
use crate::render::compile::{Role, compile_document};
use crate::site::Format;
use crate::site::config::Markdown;
use crate::text::{Edits, SourceFile};

/// The changes to files on disk, and the faults of those that are left alone.
pub fn plan(targets: &[Target]) -> (Vec<Change>, Vec<Diagnostic>) {
    let mut sites: FxHashMap<_, Vec<_>> = FxHashMap::default();
    targets.iter().for_each(|target| sites.entry(&target.site.root).or_default().push(target));
    let by_site = sites.into_par_iter().flat_map_iter(|(_, targets)| {
        let mut given = Given::default();
        targets.into_iter().map(move |target| -> Result<_, Vec<Diagnostic>> {
            let file = target.read()?;
            let edits = given.edits(target, &file.source, "")?;
            Ok(if edits.is_empty() { None } else { file.edit(edits) })
        })
    });
    let (mut changes, mut faults) = (Vec::new(), Vec::new());
    for planned in by_site.collect::<Vec<_>>() {
        match planned {
            Ok(change) => changes.extend(change),
            Err(found) => faults.extend(found),
        }
    }
    changes.sort_by(|a, b| a.path().cmp(b.path()));
    crate::diagnostic::sort_and_dedup(&mut faults);
    (changes, faults)
}

/// The ids given in this run, by catalog. They are not on disk yet, and files may share a catalog.
#[derive(Default)]
pub struct Given(FxHashMap<Option<String>, Vec<String>>);

impl Given {
    /// The edits that name the strings in `file`. The ids in `other_version` are avoided too.
    pub fn edits(
        &mut self,
        target: &Target,
        file: &Arc<SourceFile>,
        other_version: &str,
    ) -> Result<Edits, Vec<Diagnostic>> {
        let (text, mut edits) = (&file.text, Edits::default());
        let is_head = |(at, _)| text[..at].trim_end().ends_with(&target.site.config.syntax.open);
        if !text.match_indices('*').any(is_head) {
            return Ok(edits);
        }
        let (before, uses) = (outline(target, file)?, target.uses(file, "*")?);
        if uses.is_empty() {
            return Ok(edits);
        }
        let catalog = target.catalog();
        let mut namer = Namer::for_file(target, &format!("{text}\n{other_version}"))?;
        let shared: Vec<_> = match &catalog {
            Some(_) => self.0.get(&catalog).into_iter().chain(self.0.get(&None)).collect(),
            None => self.0.values().collect(),
        };
        shared.into_iter().flatten().for_each(|id| namer.reserve(id));

        // Headings choose first, since the id of a heading's first string becomes its anchor.
        let unnamed: FxHashMap<_, _> =
            uses.iter().filter_map(|found| Some((found.span.as_ref()?.start, found))).collect();
        let mut anchors = FxHashMap::default();
        for heading in &before.headings {
            if let (Some(first), Some(anchor)) = (heading.strings.first(), &heading.anchor)
                && unnamed.contains_key(&first.start)
                && namer.claim(anchor)
            {
                anchors.insert(first.start, anchor.clone());
            }
        }
        for found in &uses {
            let start = found.span.as_ref().map(|span| span.start);
            let placed = start.and_then(|start| before.strings.get(&start));
            let id =
                start.and_then(|start| anchors.remove(&start)).unwrap_or_else(|| match placed {
                    Some(placed) => namer.name(&placed.words),
                    None => namer.name(&html::text_of(found.content.as_deref().unwrap_or(""))),
                });
            let part = match (&found.key, target.kind) {
                (Some(key), Kind::Page(_)) if key == "title" => Part::Title,
                (Some(key), _) => Part::Field(key.clone()),
                (None, _) => placed.map_or(Part::Text, |placed| placed.part.clone()),
            };
            let under =
                placed.and_then(|placed| placed.under).map(|at| &*before.headings[at].words);
            let context = found.takes_context.then(|| format!("[{}]", part.context(under)));
            edits.replace(found.id.clone(), format!("{id}{}", context.unwrap_or_default()));
            self.0.entry(catalog.clone()).or_default().push(id);
        }

        let edited = |edits: &Edits| SourceFile::new(&file.name, edits.clone().apply(text));
        let after = outline(target, &edited(&edits))?;
        if before.anchors().eq(after.anchors()) {
            return Ok(edits);
        }
        let moved = before.headings.iter().zip(after.anchors()).filter(|(heading, anchor)| {
            heading.anchor.as_deref() != *anchor
                && heading.strings.iter().any(|span| unnamed.contains_key(&span.start))
        });
        let moved: Vec<_> = moved.map(|(heading, _)| heading).collect();
        let is_markdown =
            matches!(target.kind, Kind::Page(Format::Markdown) | Kind::Include(Format::Markdown));
        // markdown-it has no way to spell out an anchor.
        let can_pin = !is_markdown || target.site.config.pages.markdown != Markdown::MarkdownIt;
        let pins = moved.iter().filter(|_| can_pin);
        for (at, attribute) in pins.filter_map(|heading| pin(heading, text, is_markdown)) {
            edits.insert(at, attribute);
        }
        let pinned = outline(target, &edited(&edits))?;
        if before.anchors().eq(pinned.anchors()) {
            return Ok(edits);
        }
        let span = moved.first().map_or(&uses[0].id, |heading| &heading.strings[0]);
        let fault = Diagnostic::new(Rule::MissingId, "an id here would change a heading's anchor");
        Err(fault
            .at(file, span.clone())
            .hint("give the heading or the string an id by hand")
            .into())
    }
}

/// Fails if the file's strings are malformed, because their extent is then a guess.
fn outline(target: &Target, file: &Arc<SourceFile>) -> Result<Outline, Vec<Diagnostic>> {
    let Some(document) = target.document(file)? else { return Ok(Outline::default()) };
    let role = if target.kind == Kind::Template { Role::Template } else { Role::Document };
    let mut fragment = compile_document(&target.site.config, &document, role, None);
    fragment.diagnostics.retain(Diagnostic::is_error);
    if fragment.diagnostics.is_empty() {
        Ok(Outline::of(&fragment))
    } else {
        Err(fragment.diagnostics)
    }
}

/// The insertion that spells out a heading's anchor.
fn pin(heading: &Heading, text: &str, is_markdown: bool) -> Option<(usize, String)> {
    let anchor = heading.anchor.as_ref()?;
    let (start, end) = (heading.strings.first()?.start, heading.strings.last()?.end);
    let block = if is_markdown { text[..start].rfind("\n\n").unwrap_or(0) } else { 0 };
    let tag = text[block..start].rmatch_indices('<').find_map(|(at, _)| {
        match text.as_bytes()[block + at + 1..] {
            [b'h' | b'H', b'1'..=b'6', ..] => Some(Some(block + at + "<h1".len())),
            [b'/', b'h' | b'H', b'1'..=b'6', ..] => Some(None),
            _ => None,
        }
    });
    if let Some(at) = tag.flatten() {
        return Some((at, format!(" id=\"{anchor}\"")));
    }
    let rest = text[end..].lines().next().unwrap_or("").trim_end();
    Some(match rest.rfind('{').filter(|_| rest.ends_with('}')) {
        Some(brace) => (end + brace + 1, format!("#{anchor} ")),
        None => (end + rest.len(), format!(" {{#{anchor}}}")),
    })
}
