//! Finds every fault in a site's sources and catalogs in one run.
//!
//! Every page is rendered once, which gives an inventory of the site's strings. The rules then
//! compare the sources, the catalogs and the links with what was found:
//!
//! ```text
//! pages/about.md          <<cta Read [the guide](/guide)>>
//! locales/de/about.json   "cta": "Die Anleitung lesen"    the translation of `cta` leaves out `<a1>`
//!                         "old": "Hallo"                  no page uses `old`
//! ```

mod catalogs;
pub mod format;
mod identity;
mod links;
mod messages;
mod silence;
pub mod since;
mod sources;
mod unmarked;
mod whole_pages;

use std::path::Path;
use std::sync::Arc;

use crate::base::diagnostic::{self, Diagnostic, Rule, Severity};
use crate::base::disk;
use crate::base::git::Repository;
use crate::engine::inventory::{self, Inventory};
use crate::engine::render::Engine;
use crate::runtime::javascript::Trust;
use crate::site::Site;
use crate::site::config::Level;

pub struct Report {
    /// In file order, with the severities that the config gives them.
    pub findings: Vec<Diagnostic>,
    pub inventory: Inventory,
}

/// A stranger's settings must not be able to show the reviewer's other files in a finding.
pub fn load(folder: &Path, trust: Trust) -> Result<Arc<Engine>, Vec<Diagnostic>> {
    let engine = inventory::load(folder, trust)?;
    if trust == Trust::RunCode {
        return Ok(engine);
    }

    let layers = engine.site().files.layers();
    let top = match Repository::around(&layers[0]) {
        Some(repository) => repository.top,
        None => layers[0].clone(),
    };
    for layer in layers {
        if disk::confine("", layer, std::slice::from_ref(&top)).is_err() {
            let message = format!(
                "the settings name {}, which is outside {}",
                layer.display(),
                top.display()
            );
            let hint = "--no-exec reads only the site, and the git repository that holds it";
            return Err(Diagnostic::new(Rule::UnsafePath, message).hint(hint).into());
        }
    }
    Ok(engine)
}

/// `engine` is from [`load`].
pub fn lint(engine: &Arc<Engine>) -> Report {
    let (mut inventory, pages) = std::thread::scope(|scope| {
        // Every catalog is needed later, and the other threads wait while a plugin host starts.
        // Without this thread, they are simply read then.
        let _ =
            std::thread::Builder::new().spawn_scoped(scope, || catalogs::read_all(engine.site()));
        Inventory::with_pages(engine, |_, rendered| links::PageLinks::new(rendered))
    });

    let mut findings = std::mem::take(&mut inventory.diagnostics);
    // A build sees these within one file. `sources::check` finds them across files too.
    findings.retain(|finding| finding.rule != Rule::ConflictingId);

    // With a page that failed, some strings were not seen, and they would all look unused.
    let is_whole =
        findings.iter().all(|fault| !fault.is_error() || fault.rule == Rule::InvalidJson);
    let (in_catalogs, in_sources) = rayon::join(
        || catalogs::check(engine, &inventory, is_whole),
        || {
            let mut found = sources::check(engine, &inventory);
            found.extend(whole_pages::check(engine.site()));
            found.extend(links::check(engine, &pages));
            found
        },
    );
    findings.extend(in_catalogs.into_iter().chain(in_sources));
    Report { findings: apply_config(engine.site(), findings), inventory }
}

fn level(site: &Site, rule: Rule) -> Option<Level> {
    // Another generator has its own URLs and anchors, and checks them itself.
    let is_foreign = site.config.is_for_other_generator()
        && matches!(rule, Rule::BrokenLink | Rule::BrokenAnchor);
    let default = (rule.is_optional() || is_foreign).then_some(Level::Off);
    site.config.lint.levels.get(&rule).copied().or(default)
}

fn is_on(site: &Site, rule: Rule) -> bool {
    level(site, rule) != Some(Level::Off)
}

/// Sorts findings, drops those that are off or silenced, and sets the others' severities.
pub fn apply_config(site: &Site, mut findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostic::sort_and_dedup(&mut findings);
    let mut silencer = silence::Silencer::default();
    findings.retain(|finding| is_on(site, finding.rule) && !silencer.is_silenced(finding));

    for finding in &mut findings {
        finding.severity = match level(site, finding.rule) {
            Some(Level::Warn) => Severity::Warning,
            Some(Level::Error) => Severity::Error,
            // A build goes on past a broken translation, but a review should not.
            _ if finding.rule == Rule::OutputConflict => finding.severity,
            _ => finding.rule.severity(),
        };
        let summary = finding.rule.summary();
        finding.hint.get_or_insert_with(|| summary.into());
    }
    findings
}
