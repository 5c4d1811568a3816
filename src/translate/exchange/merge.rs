//! Takes translations into the catalogs. It adds and changes, and never deletes.
//!
//! Each entry makes an offer for the strings that it translates. Once all files are read, the best
//! offer for each string is compared with what the catalog has.

use indexmap::IndexMap;

use super::finder::{Certainty, Finder, Found, Target};
use super::updates::{Updates, file_name};
use super::{Document, Unit, edited, plurals};
use crate::base::diagnostic::{Diagnostic, Location, Rule, Severity};
use crate::base::disk::Change;
use crate::base::text::unwrapped;
use crate::engine::compile::Sources;
use crate::engine::inventory::Inventory;
use crate::engine::localize::broken_message;
use crate::site::{Site, is_locale_code};
use crate::strings::catalog::Update;
use crate::strings::html::{self, Spelling};
use crate::strings::locale::language_tag;
use crate::strings::message::{Part, Source, Translation, fingerprint};

/// A document, and the name of the file that it is from.
pub type Incoming = (String, Document);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Added,
    Changed,
}

/// What an import would do. `disk::replace_all` on `changes` does it.
#[derive(Debug, Default)]
pub struct Merge {
    pub changes: Vec<Change>,
    /// Each with its catalog's file and its id.
    pub actions: Vec<(Action, String, String)>,
    pub unchanged: usize,
    /// A warning for each entry that was left out.
    pub skipped: Vec<Diagnostic>,
}

/// Where an entry is, for a warning about it.
#[derive(Clone)]
struct Place<'a> {
    file: &'a str,
    location: Option<Location>,
}

/// A message that an entry offers for a string.
struct Offer<'a> {
    target: Target<'a>,
    certainty: Certainty,
    message: String,
    stamp: Option<String>,
    /// The source that was translated, if the file tells.
    original: Option<String>,
    is_fuzzy: bool,
    place: Place<'a>,
    /// Another entry is as certain, and says something else.
    is_disputed: bool,
}

struct Merger<'a> {
    site: &'a Site,
    sources: &'a Sources,
    inventory: &'a Inventory,
    finder: Finder<'a>,
    takes_fuzzy: bool,
    /// The best offer for each locale folder, catalog and id.
    offers: IndexMap<(String, &'a str, &'a str), Offer<'a>>,
    updates: Updates,
    result: Merge,
}

pub fn merge(
    sources: &Sources,
    inventory: &Inventory,
    incoming: &[Incoming],
    takes_fuzzy: bool,
) -> Result<Merge, Vec<Diagnostic>> {
    let site = &sources.site;
    let mut merger = Merger {
        site,
        sources,
        inventory,
        finder: Finder::new(inventory),
        takes_fuzzy,
        offers: IndexMap::new(),
        updates: Updates::default(),
        result: Merge::default(),
    };

    let mut faults = Vec::new();
    for (name, document) in incoming {
        if let Err(fault) = merger.read_document(name, document) {
            faults.push(fault);
        }
    }
    for ((folder, ..), offer) in std::mem::take(&mut merger.offers) {
        if let Err(fault) = merger.take(&folder, offer) {
            faults.push(fault);
        }
    }

    if !faults.is_empty() {
        faults.dedup_by(|a, b| a.message == b.message);
        return Err(faults);
    }
    Ok(Merge { changes: merger.updates.changes(site)?, ..merger.result })
}

impl<'a> Merger<'a> {
    fn read_document(&mut self, name: &'a str, document: &Document) -> Result<(), Diagnostic> {
        if !document.units.iter().any(is_translated) {
            return Ok(());
        }

        let folder = self.folder(name, document)?;
        if self.site.locales.find(&folder) == Some(self.site.locales.default()) {
            let message = "this file is in the default locale, whose texts are in the pages";
            let hint = "for a regional variant, first make its folder in locales/";
            let warning = Diagnostic::new(Rule::Skipped, message).in_file(name).hint(hint);
            self.result.skipped.push(warning);
            return Ok(());
        }

        let unnested = plurals::unnest(&self.finder, document);
        let document = unnested.as_ref().unwrap_or(document);
        let renamed = edited::with_present_ids(self.site, self.inventory, document);
        let document = renamed.as_ref().unwrap_or(document);

        for unit in document.units.iter().filter(|unit| is_translated(unit)) {
            let place = Place { file: name, location: unit.location.clone() };
            if unit.is_fuzzy && !self.takes_fuzzy {
                let message =
                    format!("`{}` is skipped: it is marked as needing review", label(unit));
                let hint = "pass --fuzzy to take such entries";
                self.skip(&place, Diagnostic::new(Rule::Fuzzy, message).hint(hint));
                continue;
            }
            let Some(plural) = &unit.plural else {
                self.read_unit(&folder, document, unit, &place);
                continue;
            };
            match plurals::split(&self.finder, document, unit, plural, &language_tag(&folder)) {
                Ok(forms) => {
                    for form in forms.iter().filter(|form| is_translated(form)) {
                        self.read_unit(&folder, document, form, &place);
                    }
                }
                Err(reason) => self.skip(&place, skipped(label(unit), reason)),
            }
        }
        Ok(())
    }

    /// The site's folder for a document's locale. A new one is spelt as the site's others are.
    fn folder(&self, name: &str, document: &Document) -> Result<String, Diagnostic> {
        let locales = &self.site.locales;
        let tag = document.locale.as_deref().map(language_tag).filter(|tag| is_locale_code(tag));
        let Some(tag) = tag else {
            let message = "this file does not say which locale it is for";
            let hint = "put it in a folder named after its locale, or pass --locale";
            return Err(Diagnostic::new(Rule::InvalidData, message).in_file(name).hint(hint));
        };

        if let Some(locale) = locales.find_alike(&tag) {
            return Ok(locales[locale].code.clone());
        }
        let has_hyphens = locales.ids().any(|locale| locales[locale].code.contains('-'));
        Ok(if has_hyphens { tag } else { tag.replace('-', "_") })
    }

    fn read_unit(&mut self, folder: &str, document: &Document, unit: &Unit, place: &Place<'a>) {
        let all = self.finder.find(document, unit);
        if all.is_empty() {
            let warning = skipped(label(unit), "the site has no such string, or more than one");
            self.skip(place, warning.hint("it may have been removed or renamed since the export"));
        }

        let mut refusal = None;
        for Found { target, certainty, message, stamp } in all {
            match checked(target, message) {
                Ok(message) => {
                    let offer = Offer {
                        target,
                        certainty,
                        message,
                        stamp,
                        original: unit
                            .source
                            .as_deref()
                            .or(unit.previous.as_deref())
                            .map(unwrapped),
                        is_fuzzy: unit.is_fuzzy,
                        place: place.clone(),
                        is_disputed: false,
                    };
                    self.offer(folder, offer);
                }
                Err(warning) => refusal = Some(warning),
            }
        }
        if let Some(warning) = refusal {
            self.skip(place, warning);
        }
    }

    /// Of two entries with the string's id the later counts, as in a catalog.
    fn offer(&mut self, folder: &str, offer: Offer<'a>) {
        let key = (folder.to_owned(), &**offer.target.catalog, &**offer.target.id);
        match self.offers.get_mut(&key) {
            Some(best) if best.certainty > offer.certainty => {}
            Some(best) if best.certainty == offer.certainty && !offer.certainty.has_id => {
                best.is_disputed |=
                    !means_the_same(&best.message, &offer.message, offer.target.source());
            }
            _ => {
                self.offers.insert(key, offer);
            }
        }
    }

    /// Records an offer as an update to its catalog, or warns of why it is left out.
    fn take(&mut self, folder: &str, offer: Offer<'a>) -> Result<(), Diagnostic> {
        let Target { catalog: name, id, .. } = offer.target;
        let locale = self.site.locales.exact(folder);
        let catalog = locale.map(|locale| self.site.catalog(locale, name)).transpose()?.flatten();
        let former_id = catalog.and_then(|catalog| self.sources.former_id(name, catalog, id));
        let entry = former_id.as_deref().unwrap_or(id);
        let old = catalog.and_then(|catalog| catalog.translation(entry));
        let old_stamp = old.and(catalog).and_then(|catalog| catalog.stamp(entry));
        let old_original = catalog.and_then(|catalog| catalog.original(entry));

        let current = offer.target.source().fingerprint();
        let is_same =
            old.is_some_and(|old| means_the_same(old, &offer.message, offer.target.source()));
        let replaces = old.is_some() && !is_same;
        let is_outdated = offer.stamp.as_ref().is_some_and(|stamp| *stamp != current);
        let is_step_back = is_outdated && old_stamp == Some(&current);

        // What an edited block has taken over is a stopgap, and any translation of its text is better.
        let is_stopgap = former_id.is_some() && old_stamp != Some(&current);
        if let Some(warning) = self.refusal(&offer, replaces && !is_stopgap, is_step_back) {
            self.skip(&offer.place, warning);
            return Ok(());
        }

        // The same message is news only if the file vouches for it with a newer source.
        let kept = old_stamp.filter(|stamp| {
            is_same && (offer.is_fuzzy || offer.stamp.is_none() || *stamp == current)
        });
        let stamp = kept.or(offer.stamp.as_deref()).map_or(current, String::from);
        let original = original(&offer, &stamp, old_original);
        let update = Update { message: (!is_same).then_some(offer.message), stamp, original };

        let revision = self.updates.of(folder, name);
        revision.updates.insert(id.to_string(), update);
        revision.renamed.extend(former_id.map(|former| (former.to_string(), id.to_string())));

        if is_same {
            self.result.unchanged += 1;
        } else {
            let action = if replaces { Action::Changed } else { Action::Added };
            self.result.actions.push((action, file_name(self.site, folder, name), id.to_string()));
        }
        Ok(())
    }

    /// Why an offer is not taken. A step back is a stale offer for a current message.
    fn refusal(&self, offer: &Offer<'_>, replaces: bool, is_step_back: bool) -> Option<Diagnostic> {
        let Target { catalog: name, id, .. } = offer.target;
        if offer.is_disputed {
            let reason = "several entries have its text, and they differ";
            Some(skipped(id, reason).hint("give the right one the string's id as its `msgctxt`"))
        } else if replaces && !offer.certainty.has_id {
            let reason =
                format!("it is matched by its text alone, and `{name}` has another translation");
            Some(skipped(id, &reason).hint("to replace that, give the entry the string's id"))
        } else if replaces && is_step_back && !self.takes_fuzzy {
            let reason = "it translates an older text, and the site's translation is up to date";
            Some(skipped(id, reason).hint("pass --fuzzy to take it all the same"))
        } else {
            None
        }
    }

    fn skip(&mut self, place: &Place<'_>, warning: Diagnostic) {
        let warning = match &place.location {
            Some(location) => warning.located(location.clone()),
            None => warning.in_file(place.file),
        };
        self.result.skipped.push(warning.with_severity(Severity::Warning));
    }
}

/// The text that has this stamp, for an entry that keeps it. `old` is what the entry has so far.
fn original(offer: &Offer<'_>, stamp: &str, old: Option<&str>) -> Option<String> {
    if !offer.target.definition.is_plain && old.is_none() {
        return None;
    }

    let present = offer.target.source().pattern();
    let mut known = [Some(&*present), old, offer.original.as_deref()].into_iter().flatten();
    known.find(|text| fingerprint(text) == stamp).map(String::from)
}

fn is_translated(unit: &Unit) -> bool {
    let forms = unit.plural.iter().flat_map(|plural| &plural.forms);
    unit.translation.iter().chain(forms).any(|text| !text.trim().is_empty())
}

fn label(unit: &Unit) -> &str {
    unit.id.as_ref().or(unit.source.as_ref()).map_or("", String::as_str)
}

fn skipped(label: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(Rule::Skipped, format!("`{label}` is skipped: {reason}"))
}

/// The message, if it can be published in place of its source.
fn checked(target: Target<'_>, message: Result<String, String>) -> Result<String, Diagnostic> {
    let source = target.source();
    let message = message.map_err(|reason| skipped(target.id, &reason))?;
    let translation = Translation::parse(message.trim(), source)
        .map_err(|broken| broken_message(target.id, source, &broken))?;

    let has_fix = translation.parts.iter().any(|part| matches!(part, Part::Fix(_)));
    let is_blank = !has_fix && !translation.parts.into_iter().any(shows_text);
    if is_blank && source.parts().any(shows_text) {
        return Err(skipped(target.id, "its translation has tags but no text"));
    }
    Ok(message)
}

fn shows_text(part: Part<'_>) -> bool {
    match part {
        Part::Text(text) => !html::decode_entities(text).trim().is_empty(),
        _ => false,
    }
}

/// A format may respell `<a>` as `<a1>`, which is no reason to rewrite an entry.
fn means_the_same(one: &str, other: &str, source: &Source) -> bool {
    meaning(one, source).is_some_and(|one| Some(one) == meaning(other, source))
}

/// A message's HTML, with the numbers of its fixed texts and of its ignored attributes.
fn meaning(message: &str, source: &Source) -> Option<(String, usize, usize)> {
    let translation = Translation::parse(message.trim(), source).ok()?;
    let mut html = String::new();
    translation.write(&mut html, source, Spelling::Canonical);
    let fixes = translation.parts.iter().filter(|part| matches!(part, Part::Fix(_))).count();
    Some((html, fixes, translation.ignored_attributes.len()))
}
