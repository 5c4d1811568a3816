//! Turns the plain text of a page into strings, without changing what the page shows.

mod finder;
mod markdown;
mod output;
mod writer;

use std::sync::Arc;

use self::finder::{Finder, MASK, Passage};
use self::output::Output;
use self::writer::Marking;
use super::naming::{Namer, Part};
use super::target::{Kind, SiteFolder, Target};
use crate::diagnostic::{Diagnostic, Rule};
use crate::disk::Change;
use crate::render::compile::scan_body;
use crate::site::config::{FrontMatter, Stage};
use crate::site::{Config, Document, Format};
use crate::syntax::Item;
use crate::text::Edits;

/// The search for strings that change the output compiles a file at most this many times, and
/// as many more as fit in [`SEARCH_BYTES`]. So it is linear on any input.
const SEARCH_TRIALS: usize = 64;
const SEARCH_BYTES: usize = 64 << 20;

/// The file's new content, if any, and what was left or went wrong.
pub fn mark(target: &Target) -> (Option<Change>, Vec<Diagnostic>) {
    let (Kind::Page(format) | Kind::Include(format)) = target.kind else {
        return (None, Vec::new());
    };
    if !matches!(format, Format::Markdown | Format::Html) {
        let left = Diagnostic::new(Rule::UnmarkedText, "only Markdown and HTML can be marked");
        return (None, vec![left.in_file(&target.name).hint("write a template's strings by hand")]);
    }
    if target.site.stage == Stage::Never {
        let left = Diagnostic::new(Rule::UnmarkedText, "this site would show strings as typed");
        return (None, vec![left.in_file(&target.name).hint("create `locales/` first")]);
    }
    mark_document(target, format).unwrap_or_else(|fault| (None, vec![fault]))
}

fn mark_document(
    target: &Target,
    format: Format,
) -> Result<(Option<Change>, Vec<Diagnostic>), Diagnostic> {
    let (config, file) = (&target.site.config, target.read()?);
    target.check_merged(&file.source)?;
    let document = Document::parse(Arc::clone(&file.source), format, config)?;
    let before = Output::of(config, &document, document.file.text.clone())?;
    if before.faults.iter().any(Diagnostic::is_error) {
        return Ok((None, before.faults));
    }
    let (partly_marked, passages): (Vec<_>, Vec<_>) = passages(&target.site, &document)?
        .into_iter()
        .partition(|passage| passage.is_partly_marked);
    let mut namer = Namer::for_file(target, &document.file.text)?;
    let markings =
        writer::name(&passages, output::anchors(config, &document, &passages)?, &mut namer);
    let trials = SEARCH_TRIALS + SEARCH_BYTES / (document.file.text.len() + 1);
    let mut search =
        Search { config, document: &document, before, trials, kept: Vec::new(), left: Vec::new() };
    for passage in &partly_marked {
        search.leave(passage, "part of it is a string already");
    }
    search.admit(&markings);
    let (edits, mut left) = (search.edits(&[]), search.left);
    crate::diagnostic::sort_and_dedup(&mut left);
    Ok((file.edit(edits), left))
}

fn passages(site: &SiteFolder, document: &Document) -> Result<Vec<Passage>, Diagnostic> {
    let config = &site.config;
    let names = finder::name_pattern(&config.mark.fix).map_err(|error| {
        Diagnostic::new(Rule::Config, format!("`mark.fix` cannot be used: {error}"))
    })?;
    let text = masked(config, document);
    let mut finder = Finder::new(&text, names.as_ref());
    // Layouts translate metadata lines, and the titles of sites whose strings are in the output.
    let has_strings = config.pages.front_matter == FrontMatter::Yaml && site.stage == Stage::Source;
    let title = document.get("title").filter(|_| has_strings);
    let is_plain = |title: &str| !title.contains(&config.syntax.open) && !title.contains(")>");
    if let Some(title) = title.filter(|title| title.as_str().is_some_and(is_plain)) {
        let (span, typed) = (title.span.clone(), &text[title.span.clone()]);
        if typed.len() > 1 && typed.starts_with(['"', '\'']) && typed.ends_with(['"', '\'']) {
            finder.value(Part::Title, span.start + 1..span.end - 1, false);
        } else {
            // YAML gives most other punctuation a meaning at the start of a value.
            finder.value(Part::Title, span, !config.syntax.open.starts_with('<'));
        }
    }
    match document.format {
        Format::Markdown => {
            markdown::read(&mut finder, document.body.clone(), config.pages.markdown)
        }
        _ => finder.html(document.body.clone()),
    }
    Ok(finder.finish())
}

/// The file's text with its strings blotted out, at the same offsets.
fn masked(config: &Config, document: &Document) -> String {
    let scan = scan_body(config, document);
    let mut edits = Edits::default();
    for item in scan.items.iter().filter(|item| matches!(item, Item::String(_))) {
        edits.replace(item.span(), MASK.repeat(item.span().len()));
    }
    edits.apply(&document.file.text)
}

/// Finds the markings that together leave the output as it is.
struct Search<'a> {
    config: &'a Config,
    document: &'a Document,
    before: Output,
    trials: usize,
    kept: Vec<&'a Marking<'a>>,
    left: Vec<Diagnostic>,
}

impl<'a> Search<'a> {
    /// Tries all at once, and halves a group that fails. What is kept was always tried as a whole.
    fn admit(&mut self, group: &'a [Marking<'a>]) {
        if group.is_empty() {
            return;
        }
        let Some(trials) = self.trials.checked_sub(1) else {
            let why = "too many strings before it in this file would change the output";
            return group.iter().for_each(|marking| self.leave(marking.passage, why));
        };
        self.trials = trials;
        match (self.objection(group), group) {
            (None, _) => self.kept.extend(group),
            (Some(why), [marking]) => match &marking.lost_anchor {
                Some(anchor) => {
                    self.leave(
                        marking.passage,
                        &format!("its anchor `{anchor}` is in use as an id"),
                    );
                }
                None => self.leave(marking.passage, &why),
            },
            (Some(_), _) => {
                let (first, second) = group.split_at(group.len() / 2);
                self.admit(first);
                self.admit(second);
            }
        }
    }

    fn objection(&self, group: &[Marking<'_>]) -> Option<String> {
        let text = self.edits(group).apply(&self.document.file.text);
        let as_string =
            |fault: &Diagnostic| format!("as a string it has a fault: {}", fault.message);
        match Output::of(self.config, self.document, text) {
            Err(fault) => Some(as_string(&fault)),
            Ok(after) if after.faults.len() > self.before.faults.len() => {
                let is_old = |new: &&Diagnostic| {
                    self.before.faults.iter().any(|old| old.message == new.message)
                };
                after
                    .faults
                    .iter()
                    .find(|fault| !is_old(fault))
                    .or(after.faults.last())
                    .map(as_string)
            }
            Ok(after) => self.before.difference(&after),
        }
    }

    fn edits(&self, group: &[Marking<'_>]) -> Edits {
        let mut edits = Edits::default();
        for marking in self.kept.iter().copied().chain(group) {
            marking.write(&self.document.file.text, &self.config.syntax, &mut edits);
        }
        edits
    }

    fn leave(&mut self, passage: &Passage, why: &str) {
        let left = Diagnostic::new(Rule::UnmarkedText, format!("left unmarked: {why}"));
        let left = left.hint("reword it, or mark it by hand");
        self.left.push(left.at(&self.document.file, passage.span.clone()));
    }
}
