//! Gives ids and contexts to the strings that have none, and new ids to texts that share one.
//!
//! ```text
//! before              after
//! <<* Get it now>>    <<get-it-now[paragraph] Get it now>>
//! ```

mod anchors;
mod carry;
mod clashes;
mod outline;
pub mod staged;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::outline::Outline;
use super::naming::Namer;
use super::target::uses::Use;
use super::target::{Kind, Target};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::disk::Change;
use crate::base::text::{Edits, SourceFile};
use crate::document::segment::Part;
use crate::strings::html;

/// The changes to files on disk, the faults of those that are left alone, and any warnings.
pub fn plan(targets: &[Target]) -> (Vec<Change>, Vec<Diagnostic>) {
    let mut sites: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for target in targets {
        sites.entry(&target.site.root).or_default().push(target);
    }
    let planned: Vec<_> = sites.into_par_iter().map(|(_, targets)| plan_site(&targets)).collect();

    let mut changes = Vec::new();
    let mut diagnostics = Vec::new();
    for (site_changes, site_diagnostics) in planned {
        changes.extend(site_changes);
        diagnostics.extend(site_diagnostics);
    }
    changes.sort_by(|a, b| a.path().cmp(b.path()));
    crate::base::diagnostic::sort_and_dedup(&mut diagnostics);
    (changes, diagnostics)
}

fn plan_site(targets: &[&Target]) -> (Vec<Change>, Vec<Diagnostic>) {
    let mut given = Given::default();
    let mut changes = Vec::new();
    let mut faults = Vec::new();
    for target in targets {
        match given.change(target) {
            Ok(change) => changes.extend(change),
            Err(found) => faults.extend(found),
        }
    }
    faults.extend(given.warnings);
    (changes, faults)
}

/// The ids given in this run. They are not on disk yet, and files may share a catalog.
#[derive(Default)]
pub struct Given {
    by_catalog: FxHashMap<Option<String>, Vec<String>>,
    pub warnings: Vec<Diagnostic>,
}

impl Given {
    fn change(&mut self, target: &Target) -> Result<Option<Change>, Vec<Diagnostic>> {
        let file = target.read()?;
        let edits = self.edits(target, &file.source, "")?;
        Ok(if edits.is_empty() { None } else { file.edit(edits) })
    }

    /// The edits that name the strings in `file`. The ids in `other_version` are avoided too.
    pub fn edits(
        &mut self,
        target: &Target,
        file: &Arc<SourceFile>,
        other_version: &str,
    ) -> Result<Edits, Vec<Diagnostic>> {
        let opener = &target.site.config.syntax.open;
        if !file.text.contains(opener) {
            return Ok(Edits::default());
        }

        let fragment = match target.compile(file) {
            Ok(fragment) => fragment,
            Err(faults) if has_unnamed(&file.text, opener) => return Err(faults),
            // There is nothing to name here, so the fault need not stop a commit.
            Err(faults) => {
                let warnings = faults.into_iter().map(|it| it.with_severity(Severity::Warning));
                self.warnings.extend(warnings);
                return Ok(Edits::default());
            }
        };

        // Each group is one text, with the places where its new id goes.
        let mut groups: Vec<Vec<Use>> = Vec::new();
        if has_unnamed(&file.text, opener) {
            groups.extend(target.uses(file, "*")?.into_iter().map(|found| vec![found]));
        }
        for clash in clashes::find(target, &fragment)? {
            groups.extend(clash.losers);
            self.warnings.extend(clash.warnings);
        }
        if groups.is_empty() {
            return Ok(Edits::default());
        }

        let outline = Outline::of(&fragment);
        let namer = self.namer(target, &format!("{}\n{other_version}", file.text))?;
        let edits = self.name(target, file, &outline, &groups, namer);
        anchors::keep(target, file, &outline, &groups, edits)
    }

    fn namer(&self, target: &Target, text: &str) -> Result<Namer, Diagnostic> {
        let own = target.catalog();
        let mut namer = Namer::for_file(target, text)?;

        // A file with no catalog of its own may share that of any page.
        let shared: Vec<&Vec<String>> = match &own {
            Some(_) => [&own, &None].iter().filter_map(|name| self.by_catalog.get(name)).collect(),
            None => self.by_catalog.values().collect(),
        };
        for id in shared.into_iter().flatten() {
            namer.reserve(id);
        }
        Ok(namer)
    }

    fn name(
        &mut self,
        target: &Target,
        file: &SourceFile,
        outline: &Outline,
        groups: &[Vec<Use>],
        mut namer: Namer,
    ) -> Edits {
        let mut from_anchors = anchors::claim(outline, groups, &mut namer);
        let mut edits = Edits::default();
        for group in groups {
            let first = &group[0];
            let anchor = first.start().and_then(|start| from_anchors.remove(&start));
            let id = anchor.unwrap_or_else(|| namer.distinct_name(&words(outline, first)));

            for found in group {
                let gets_context = found.takes_context && &file.text[found.id.clone()] == "*";
                let head = if gets_context {
                    format!("{id}[{}]", context(target, outline, found))
                } else {
                    id.clone()
                };
                edits.replace(found.id.clone(), head);
            }
            self.by_catalog.entry(target.catalog()).or_default().push(id);
        }
        edits
    }
}

fn has_unnamed(text: &str, opener: &str) -> bool {
    text.match_indices('*').any(|(at, _)| text[..at].trim_end().ends_with(opener))
}

fn words(outline: &Outline, found: &Use) -> String {
    match found.start().and_then(|start| outline.strings.get(&start)) {
        Some(placed) => placed.words.clone(),
        None => html::text_of(found.content.as_deref().unwrap_or("")),
    }
}

fn context(target: &Target, outline: &Outline, found: &Use) -> String {
    let placed = found.start().and_then(|start| outline.strings.get(&start));
    let part = match (&found.key, target.kind) {
        (Some(key), Kind::Page(_)) if key == "title" => Part::Title,
        (Some(key), _) => Part::Field(key.clone()),
        (None, _) => placed.map_or(Part::Text, |placed| placed.part.clone()),
    };
    let heading = placed.and_then(|placed| placed.under);
    part.context(heading.map(|index| &*outline.headings[index].words))
}
