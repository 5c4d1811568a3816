//! Checks the ids and contexts of the strings in pages, includes, templates and data.

use std::sync::Arc;

use super::{is_on, unmarked};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, slug};
use crate::document::{Document, Format};
use crate::engine::compile::{Fragment, Role, StringDef, compile_document, conflicting_id};
use crate::engine::inventory::Inventory;
use crate::engine::render::Engine;
use crate::site::Config;

pub fn check(engine: &Engine, inventory: &Inventory) -> Vec<Diagnostic> {
    let site = engine.site();
    let mut findings = Vec::new();
    let config = site.config.stage.scans_output().then(|| site.config.as_typed());

    for fragment in &inventory.fragments {
        let typed = config.as_ref().and_then(|config| compile_typed(config, &fragment.file));
        let fragment = typed.as_ref().unwrap_or(fragment);
        for string in fragment.strings.iter().filter(|string| string.id.is_none()) {
            findings.extend(missing_id(string));
        }
        if is_on(site, Rule::UnmarkedText) {
            findings.extend(unmarked::check(site, fragment));
        }
    }

    for (id, definitions) in inventory.catalogs.values().flatten() {
        let mut in_sources = definitions.iter().filter(|definition| !definition.is_from_catalog);
        let Some(first) = in_sources.next() else { continue };
        findings.extend(in_sources.map(|other| {
            conflicting_id(id, (&first.content, &first.location), (&other.content, &other.location))
        }));

        if first.context.is_none() && is_on(site, Rule::MissingContext) {
            findings.push(missing_context(id).located(first.location.clone()));
        }
        if is_on(site, Rule::IdStyle)
            && let Some(finding) = id_style(id)
        {
            findings.push(finding.located(first.location.clone()));
        }
    }
    findings
}

/// The strings and text that are typed in a page or layout, which a build does not look for there.
fn compile_typed(config: &Config, file: &Arc<SourceFile>) -> Option<Fragment> {
    let document =
        Document::parse(Arc::clone(file), Format::of(&file.name)?.1, config.dialect()).ok()?;
    Some(compile_document(config, &document, Role::Document, None))
}

fn missing_id(string: &StringDef) -> Option<Diagnostic> {
    let message = "this string has no id, so it cannot be translated";
    let finding = Diagnostic::new(Rule::MissingId, message)
        .located(string.location.clone()?)
        .hint("run `cms ids`, or `cms hook install` to have it done at each commit");
    Some(finding)
}

fn missing_context(id: &str) -> Diagnostic {
    Diagnostic::new(Rule::MissingContext, format!("`{id}` has no context"))
        .hint(format!("say where it is shown, as in `{id}[button label]`"))
}

fn id_style(id: &str) -> Option<Diagnostic> {
    if !crate::strings::syntax::is_id(id) {
        return None;
    }
    let styled = slug(&id.replace('_', "-"));
    if styled == id {
        return None;
    }

    let message = format!("`{id}` is not lower-case words joined by hyphens");
    let hint = format!("`cms rename` can make it `{styled}` in the page and its catalogs");
    Some(Diagnostic::new(Rule::IdStyle, message).hint(hint))
}
