//! The rules that compare two versions of a site.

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
        fn fingerprint<'a>(catalog: &'a Catalog, id: &str) -> Option<&'a str> {
            catalog.field(id)?.node.get("source")?.as_str()
        }
        let message = self.new.get(id).map(unwrapped).filter(|message| !message.is_empty());
        message.is_some()
            && message == self.old.get(id).map(unwrapped)
            && fingerprint(self.old, id) == fingerprint(self.new, id)
    }
}

impl Change<'_> {
    pub fn changed_sources(&self, before: &Inventory, now: &Inventory) -> Vec<Diagnostic> {
        let (locales, mut findings) = (&self.new.site().locales, Vec::new());
        for (name, strings) in &now.catalogs {
            let others = locales.ids().filter(|&locale| locale != locales.default());
            let catalogs: Vec<_> =
                others.filter_map(|locale| self.versions(locale, name)).collect();
            let Some(old_name) = catalogs.first().map(|versions| versions.old_name) else {
                continue;
            };
            for (id, definitions) in strings {
                let old = before.get(name, id).or_else(|| before.get(old_name, id));
                let (Some(old), Some(new)) = (old, definitions.first()) else { continue };
                let (was, is) = (translatable(old), translatable(new));
                if was == is {
                    continue;
                }
                let stale = catalogs.iter().filter(|versions| versions.is_untouched(id));
                let codes = stale.map(|versions| versions.code).collect::<Vec<_>>().join(", ");
                if !codes.is_empty() {
                    let message = format!(
                        "the source of `{id}` changed, but not its translation in {codes}: {}",
                        word_diff(&was, &is)
                    );
                    let hint = "if the meaning changed, update the translations or use a new id";
                    let finding = Diagnostic::new(Rule::ChangedSource, message).hint(hint);
                    findings.push(finding.located(new.location.clone()));
                }
            }
        }
        findings
    }

    pub fn pushed_below_gate(&self) -> Vec<Diagnostic> {
        let (old, new, mut findings) = (self.old.site(), self.new.site(), Vec::new());
        let by_file: FxHashMap<&str, _> = old
            .page_ids()
            .map(|page| (self.old.sources.page(page).file.name.as_str(), page))
            .collect();
        for page in new.page_ids().filter(|&page| !new.is_draft(page)) {
            let (name, file) = (&new[page].name, &self.new.sources.page(page).file);
            let renamed = || by_file.get(self.renames.old_name(&file.name)).copied();
            let Some(was) = old.page(name).or_else(renamed).filter(|&was| !old.is_draft(was))
            else {
                continue;
            };
            for locale in new.locales.ids().filter(|&l| self.new.plan().is_held_back(page, l)) {
                let code = &new.locales[locale].code;
                if !old.locales.exact(code).is_some_and(|l| self.old.plan().is_written(was, l)) {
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

    fn versions<'a>(&'a self, locale: LocaleId, name: &'a str) -> Option<Versions<'a>> {
        let (old, new) = (self.old.site(), self.new.site());
        let (code, catalog) = (&new.locales[locale].code, new.catalog(locale, name).ok()??);
        let old_file = self.renames.old_name(&catalog.file().name);
        let old_name = old_file.splitn(3, '/').nth(2)?.rsplit_once('.')?.0;
        let old = old.catalog(old.locales.exact(code)?, old_name).ok()??;
        Some(Versions { code, old_name, old, new: catalog })
    }
}

/// The part of a source that translations restate. Addresses and fixed text reach every locale
/// from the source, so a change to them leaves nothing stale.
fn translatable(definition: &Definition) -> String {
    let (source, mut text) = (marks::strip(definition.content.source.html()), String::new());
    let mut open_fixes = 0_usize;
    for (_, token) in html::tokens(&source) {
        match token {
            Token::Start(tag) if tag.is("fix") => {
                text.push_str(if open_fixes == 0 { "<fix>" } else { "" });
                open_fixes += 1;
            }
            Token::End(name) if name.eq_ignore_ascii_case("fix") => {
                open_fixes = open_fixes.saturating_sub(1);
            }
            _ if open_fixes > 0 => {}
            Token::Start(tag) => {
                let shown = |name| Some(format!(" {name}=\"{}\"", tag.get(name)?));
                let attributes: String =
                    ["title", "alt", "aria-label"].into_iter().filter_map(shown).collect();
                text.push_str(&format!("<{}{attributes}>", tag.name));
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
    let (old, new): (Vec<_>, Vec<_>) = (old.split(' ').collect(), new.split(' ').collect());
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_slices(&old, &new);
    let runs = diff.ops().iter().map(|op| {
        let (was, is) = (old[op.old_range()].join(" "), new[op.new_range()].join(" "));
        match op.tag() {
            DiffTag::Equal => is,
            DiffTag::Delete => format!("[-{was}-]"),
            DiffTag::Insert => format!("{{+{is}+}}"),
            DiffTag::Replace => format!("[-{was}-]{{+{is}+}}"),
        }
    });
    runs.collect::<Vec<_>>().join(" ")
}
