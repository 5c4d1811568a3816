//! The rules about strings in pages, includes, templates and data.

use std::sync::Arc;

use super::{is_on, unmarked};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, slug};
use crate::document::{Document, Format};
use crate::engine::compile::{Fragment, Role, StringDef, compile_document, conflicting_id};
use crate::engine::inventory::Inventory;
use crate::engine::render::Engine;
use crate::site::{Config, Site};

pub fn check(engine: &Engine, inventory: &Inventory) -> Vec<Diagnostic> {
    let site = engine.site();
    let mut findings = Vec::new();
    let config = site.config.stage.scans_output().then(|| site.config.as_typed());
    for fragment in &inventory.fragments {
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
            findings.extend(unmarked::check(site, fragment));
        }
    }
    for (id, definitions) in inventory.catalogs.values().flatten() {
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
    let document =
        Document::parse(Arc::clone(file), Format::of(&file.name)?.1, config.dialect()).ok()?;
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
    let styled = (is_on(site, Rule::IdStyle) && crate::strings::syntax::is_id(id))
        .then(|| slug(&id.replace('_', "-")))
        .filter(|styled| styled != id);
    let style = styled.map(|styled| {
        Diagnostic::new(Rule::IdStyle, format!("`{id}` is not lower-case words joined by hyphens"))
            .hint(format!("`cms rename` can make it `{styled}` in the page and its catalogs"))
    });
    context.into_iter().chain(style)
}
