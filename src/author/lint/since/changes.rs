//! Compares two versions of a site. It finds sources that changed while their translations did
//! not, and pages that are no longer written in a locale.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;
use similar::{DiffTag, TextDiff};

use super::renames::Renames;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::base::text::unwrapped;
use crate::engine::inventory::{Definition, Inventory};
use crate::engine::render::Engine;
use crate::site::PageId;
use crate::strings::catalog::Catalog;
use crate::strings::html::{self, Token};
use crate::strings::locale::LocaleId;

/// After this the diff is still right, but coarser.
const DIFF_TIME: Duration = Duration::from_secs(1);

pub struct Change<'a> {
    pub old: &'a Arc<Engine>,
    pub new: &'a Arc<Engine>,
    pub renames: &'a Renames,
}

/// One locale's catalog, before and now.
struct Versions<'a> {
    code: &'a str,
    old_name: &'a str,
    old: &'a Catalog,
    new: &'a Catalog,
}

impl Versions<'_> {
    /// A new `source` fingerprint says that a translator has seen the new text.
    fn is_untouched(&self, id: &str) -> bool {
        let message = self.new.get(id).map(unwrapped).filter(|message| !message.is_empty());
        message.is_some()
            && message == self.old.get(id).map(unwrapped)
            && fingerprint(self.old, id) == fingerprint(self.new, id)
    }
}

fn fingerprint<'a>(catalog: &'a Catalog, id: &str) -> Option<&'a str> {
    catalog.field(id)?.node.get("source")?.as_str()
}

impl Change<'_> {
    pub fn changed_sources(&self, before: &Inventory, now: &Inventory) -> Vec<Diagnostic> {
        let locales = &self.new.site().locales;
        let mut findings = Vec::new();
        for (name, strings) in &now.catalogs {
            let others = locales.ids().filter(|&locale| locale != locales.default());
            let catalogs: Vec<_> =
                others.filter_map(|locale| self.versions(locale, name)).collect();
            let Some(old_name) = catalogs.first().map(|versions| versions.old_name) else {
                continue;
            };

            for (id, definitions) in strings {
                if let Some(old) = before.get(name, id).or_else(|| before.get(old_name, id))
                    && let Some(new) = definitions.first()
                {
                    findings.extend(changed_source(id, old, new, &catalogs));
                }
            }
        }
        findings
    }

    pub fn pushed_below_gate(&self) -> Vec<Diagnostic> {
        let old = self.old.site();
        let new = self.new.site();
        let by_file: FxHashMap<&str, _> = old
            .page_ids()
            .map(|page| (self.old.sources.page(page).file.name.as_str(), page))
            .collect();

        let mut findings = Vec::new();
        for page in new.page_ids().filter(|&page| !new.is_draft(page)) {
            let name = &new[page].name;
            let file = &self.new.sources.page(page).file;
            let old_page =
                old.page(name).or_else(|| by_file.get(self.renames.old_name(&file.name)).copied());
            let Some(old_page) = old_page.filter(|&page| !old.is_draft(page)) else { continue };

            for locale in new.locales.ids() {
                let code = &new.locales[locale].code;
                if !self.new.plan().is_held_back(page, locale) || !self.was_written(old_page, code)
                {
                    continue;
                }

                let ratio = self.new.plan().ratio(page, locale);
                let message = format!(
                    "`{name}` is no longer written in {code}, with {} of {} strings translated",
                    ratio.translated, ratio.total
                );
                let lacking = ratio.shortfall(new.config.min_translated);
                let hint = format!("{lacking} more would release it; `cms status` lists them");
                let finding = Diagnostic::new(Rule::PushedBelowGate, message).hint(hint);
                findings.push(finding.at(file, file.line_span(1)));
            }
        }
        findings
    }

    fn was_written(&self, old_page: PageId, code: &str) -> bool {
        let locale = self.old.site().locales.exact(code);
        locale.is_some_and(|locale| self.old.plan().is_written(old_page, locale))
    }

    fn versions<'a>(&'a self, locale: LocaleId, name: &'a str) -> Option<Versions<'a>> {
        let new_site = self.new.site();
        let code = &new_site.locales[locale].code;
        let new = new_site.catalog(locale, name).ok()??;

        let old_site = self.old.site();
        let old_file = self.renames.old_name(&new.file().name);
        let old_name = old_file.splitn(3, '/').nth(2)?.rsplit_once('.')?.0;
        let old = old_site.catalog(old_site.locales.exact(code)?, old_name).ok()??;
        Some(Versions { code, old_name, old, new })
    }
}

/// The finding for a string whose text changed, if one of `catalogs` has not followed.
fn changed_source(
    id: &str,
    old: &Definition,
    new: &Definition,
    catalogs: &[Versions<'_>],
) -> Option<Diagnostic> {
    let was = translatable(old);
    let is = translatable(new);
    if was == is {
        return None;
    }

    let stale = catalogs.iter().filter(|versions| versions.is_untouched(id));
    let codes = stale.map(|versions| versions.code).collect::<Vec<_>>().join(", ");
    if codes.is_empty() {
        return None;
    }

    let diff = word_diff(&was, &is);
    let message =
        format!("the source of `{id}` changed, but not its translation in {codes}: {diff}");
    let hint = "if the meaning changed, update the translations or use a new id";
    Some(Diagnostic::new(Rule::ChangedSource, message).hint(hint).located(new.location.clone()))
}

/// The part of a source that translations restate. Addresses and fixed text reach every locale
/// from the source, so a change to them leaves nothing stale.
fn translatable(definition: &Definition) -> String {
    let source = marks::strip(definition.content.source.html());

    let mut text = String::new();
    let mut open_fixes = 0_usize;
    for (_, token) in html::tokens(&source) {
        match token {
            Token::Start(tag) if tag.is("fix") => {
                if open_fixes == 0 {
                    text.push_str("<fix>");
                }
                open_fixes += 1;
            }
            Token::End(name) if name.eq_ignore_ascii_case("fix") => {
                open_fixes = open_fixes.saturating_sub(1);
            }
            _ if open_fixes > 0 => {}
            Token::Start(tag) => {
                text.extend(["<", tag.name]);
                for name in ["title", "alt", "aria-label"] {
                    if let Some(value) = tag.get(name) {
                        text.push_str(&format!(" {name}=\"{value}\""));
                    }
                }
                text.push('>');
            }
            Token::End(name) => text.push_str(&format!("</{name}>")),
            Token::Text(run) | Token::Raw(run) => text.push_str(&html::decode_entities(run)),
            _ => {}
        }
    }
    unwrapped(&text)
}

/// In the notation of `git diff --word-diff`.
fn word_diff(old: &str, new: &str) -> String {
    let old: Vec<_> = old.split(' ').collect();
    let new: Vec<_> = new.split(' ').collect();
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_slices(&old, &new);

    let runs = diff.ops().iter().map(|op| {
        let was = old[op.old_range()].join(" ");
        let is = new[op.new_range()].join(" ");
        match op.tag() {
            DiffTag::Equal => is,
            DiffTag::Delete => format!("[-{was}-]"),
            DiffTag::Insert => format!("{{+{is}+}}"),
            DiffTag::Replace => format!("[-{was}-]{{+{is}+}}"),
        }
    });
    runs.collect::<Vec<_>>().join(" ")
}
