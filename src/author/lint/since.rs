//! Implements `--since`: lints the site as it is and as it was at a commit, and keeps the findings
//! that are new.

mod changes;
mod renames;
mod snapshot;

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::identity::Identity;
use super::{apply_config, lint};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::git::Repository;
use crate::base::text::unwrapped;
use crate::engine::render::Engine;
use renames::Renames;
use snapshot::Snapshot;

/// How many bytes of a finding's line, on each side, tell it from its twins.
const SURROUNDINGS: usize = 200;

pub struct Comparison {
    pub findings: Vec<Diagnostic>,
    /// How many findings were there before. `None` if there was no site that loads.
    pub old: Option<usize>,
}

/// Compares the files on disk, committed or not, with those at `revision`.
pub fn compare(engine: &Arc<Engine>, revision: &str) -> Result<Comparison, Diagnostic> {
    let layers = engine.site().files.layers();
    let repository = Repository::around(&layers[0]).ok_or_else(|| {
        Diagnostic::new(Rule::Io, format!("{} is in no git repository", layers[0].display()))
            .hint("--since compares with a commit; leave it out to see every finding")
    })?;
    let commit = repository.commit(revision)?;

    let snapshot = Snapshot::load(&repository, &commit, layers, engine.site().config.trust())
        .map_err(|error| Diagnostic::io("read the site at", Path::new(revision), &error))?;
    let Some(snapshot) = snapshot else {
        return Ok(Comparison { findings: lint(engine).findings, old: None });
    };

    let before = lint(&snapshot.engine);
    let now = lint(engine);
    let renames = Renames::find(&snapshot.engine.site().files, &engine.site().files);
    let change = changes::Change { old: &snapshot.engine, new: engine, renames: &renames };
    let mut findings = change.changed_sources(&before.inventory, &now.inventory);
    findings.extend(change.pushed_below_gate());

    let total = now.findings.len();
    let mut old: Vec<_> =
        before.findings.into_iter().map(|it| (old_identity(&it, &snapshot), it)).collect();
    let mut new: Vec<_> =
        now.findings.into_iter().map(|it| (new_identity(&it, &renames), it)).collect();
    // Untouched lines pair off first, so that of two like findings the added one is reported.
    cancel(&mut old, &mut new, surroundings);
    cancel(&mut old, &mut new, |_| String::new());

    let old = Some(total - new.len());
    findings.extend(new.into_iter().map(|(_, finding)| finding));
    Ok(Comparison { findings: apply_config(engine.site(), findings), old })
}

/// The identity of a finding in the snapshot, without the temporary folder in its message.
fn old_identity(finding: &Diagnostic, snapshot: &Snapshot) -> Identity {
    let identity = Identity::of(finding);
    Identity { message: snapshot.with_real_paths(&identity.message), ..identity }
}

/// The identity of one of today's findings, under the name that its file had.
fn new_identity(finding: &Diagnostic, renames: &Renames) -> Identity {
    let identity = Identity::of(finding);
    Identity { file: renames.old_name(&identity.file).into(), ..identity }
}

/// Removes pairs of findings with the same identity and the same `detail`.
fn cancel(
    old: &mut Vec<(Identity, Diagnostic)>,
    new: &mut Vec<(Identity, Diagnostic)>,
    detail: impl Fn(&Diagnostic) -> String,
) {
    let mut unpaired: FxHashMap<_, Vec<Diagnostic>> = FxHashMap::default();
    for (identity, finding) in old.drain(..) {
        unpaired.entry((identity, detail(&finding))).or_default().push(finding);
    }

    new.retain(|(identity, finding)| {
        unpaired.get_mut(&(identity.clone(), detail(finding))).and_then(Vec::pop).is_none()
    });

    for ((identity, _), findings) in unpaired {
        old.extend(findings.into_iter().map(|finding| (identity.clone(), finding)));
    }
}

fn surroundings(finding: &Diagnostic) -> String {
    let Some(at) = &finding.location else { return String::new() };
    let text = &at.file.text;
    let line = at.file.line_span(at.start().line);

    let from = text.floor_char_boundary(at.span.start.saturating_sub(SURROUNDINGS));
    let to = text.floor_char_boundary(at.span.start + SURROUNDINGS);
    unwrapped(text.get(from.max(line.start)..to.min(line.end)).unwrap_or(""))
}
