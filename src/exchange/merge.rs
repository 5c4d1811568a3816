//! Takes translations into the catalogs. It adds and changes, and never deletes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::updates::{Updates, file_name};
use super::{Document, Unit};
use crate::catalog::{Update, language_tag};
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::disk::Change;
use crate::html::{Spelling, marks};
use crate::message::{Part, Source, Translation, fingerprint};
use crate::render::broken_message;
use crate::render::markdown::commonmark;
use crate::site::{Site, is_locale_code};
use crate::survey::Survey;
use crate::text::unwrapped;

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

type Key<'a> = (&'a Arc<str>, &'a Arc<str>, &'a Source);

struct Merger<'a> {
    site: &'a Site,
    survey: &'a Survey,
    /// From each way to spell a source to the strings that have it.
    by_text: FxHashMap<String, Vec<Key<'a>>>,
    takes_fuzzy: bool,
    updates: Updates,
    result: Merge,
}

pub fn merge(
    site: &Site,
    survey: &Survey,
    incoming: &[Incoming],
    takes_fuzzy: bool,
) -> Result<Merge, Vec<Diagnostic>> {
    let mut by_text: FxHashMap<String, Vec<Key<'_>>> = FxHashMap::default();
    for (catalog, strings) in &survey.catalogs {
        for (id, source) in
            strings.iter().filter_map(|(id, all)| Some((id, &all.first()?.content.source)))
        {
            let mut spellings = vec![
                source.pattern(),
                unwrapped(source.html()),
                unwrapped(&marks::strip(&source.text())),
            ];
            spellings.sort_unstable();
            spellings.dedup();
            spellings
                .into_iter()
                .for_each(|text| by_text.entry(text).or_default().push((catalog, id, source)));
        }
    }
    let mut merger = Merger {
        site,
        survey,
        by_text,
        takes_fuzzy,
        updates: Updates::default(),
        result: Merge::default(),
    };
    let faults: Vec<Diagnostic> = incoming
        .iter()
        .filter_map(|(name, document)| merger.document(name, document).err())
        .collect();
    if !faults.is_empty() {
        return Err(faults);
    }
    Ok(Merge { changes: merger.updates.changes(site)?, ..merger.result })
}

impl<'a> Merger<'a> {
    fn document(&mut self, name: &str, document: &Document) -> Result<(), Diagnostic> {
        let translated = || {
            document.units.iter().filter(|unit| {
                unit.translation.as_ref().is_some_and(|text| !text.trim().is_empty())
            })
        };
        if translated().next().is_none() {
            return Ok(());
        }
        let folder = self.folder(name, document)?;
        if self.site.locales.find(&folder) == Some(self.site.locales.default()) {
            let warning = Diagnostic::new(
                Rule::Skipped,
                "this file is in the default locale, whose texts are in the pages",
            );
            self.result.skipped.push(warning.in_file(name));
            return Ok(());
        }
        for unit in translated() {
            if let Some(mut warning) = self.unit(&folder, document, unit)? {
                warning.location.clone_from(&unit.location);
                let warning =
                    if warning.location.is_none() { warning.in_file(name) } else { warning };
                self.result.skipped.push(warning.with_severity(Severity::Warning));
            }
        }
        Ok(())
    }

    /// The site's folder for a document's locale. A new one is spelt as the site's others are.
    fn folder(&self, name: &str, document: &Document) -> Result<String, Diagnostic> {
        let locales = &self.site.locales;
        let code =
            document.locale.as_deref().filter(|code| is_locale_code(code)).ok_or_else(|| {
                let fault = Diagnostic::new(
                    Rule::InvalidData,
                    "this file does not say which locale it is for",
                )
                .in_file(name);
                fault.hint("put it in a folder named after its locale, or pass --locale")
            })?;
        // Tools write `de-DE` for a site's `de`, but `pt-BR` is not its `pt`.
        let tag = language_tag(code);
        let home =
            tag.split_once('-').filter(|(language, region)| language.eq_ignore_ascii_case(region));
        if let Some(locale) = locales.find(code).or_else(|| locales.find(home?.0)) {
            return Ok(locales[locale].code.clone());
        }
        let has_hyphens = locales.ids().any(|locale| locales[locale].code.contains('-'));
        Ok(if has_hyphens { tag } else { tag.replace('-', "_") })
    }

    /// The strings that a unit translates, and its message.
    fn find(&self, document: &Document, unit: &Unit) -> (Vec<Key<'a>>, String) {
        let message = unit.translation.clone().unwrap_or_default();
        let own =
            document.catalog.as_deref().filter(|name| self.survey.catalogs.contains_key(*name));
        let with_id = |id: &str| -> Vec<Key<'a>> {
            let catalogs = self
                .survey
                .catalogs
                .iter()
                .filter(|(name, _)| own.is_none_or(|own| own == &***name));
            catalogs
                .filter_map(|(name, strings)| {
                    strings
                        .get_key_value(id)
                        .and_then(|(id, all)| Some((name, id, &all.first()?.content.source)))
                })
                .collect()
        };
        let with_text = |text: &str| -> Vec<Key<'a>> {
            let all = self.by_text.get(&unwrapped(text)).into_iter().flatten();
            let keys: Vec<Key<'a>> = all.copied().collect();
            let in_own: Vec<Key<'a>> =
                keys.iter().copied().filter(|key| own == Some(&**key.0)).collect();
            if in_own.is_empty() { keys } else { in_own }
        };
        let by_id = unit.id.as_deref().map(with_id).unwrap_or_default();
        let Some(source) = &unit.source else {
            // A removed page's `title` is not the `title` of the one page that is left.
            let is_placed = own.is_some() || document.catalog.is_none();
            return (if is_placed && by_id.len() == 1 { by_id } else { Vec::new() }, message);
        };
        // Outside a known catalog an id alone proves little: many pages have a `title`.
        let by_id: Vec<Key<'a>> = by_id
            .into_iter()
            .filter(|key| own.is_some() || key.2.fingerprint() == fingerprint(source))
            .collect();
        if !by_id.is_empty() {
            return (by_id, message);
        }
        match with_text(source) {
            keys if keys.is_empty() => (with_text(&from_markdown(source)), from_markdown(&message)),
            keys => (keys, message),
        }
    }

    /// Gives the reason if the unit is skipped.
    fn unit(
        &mut self,
        folder: &str,
        document: &Document,
        unit: &Unit,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        let label = unit.id.as_ref().or(unit.source.as_ref()).map_or("", String::as_str);
        if unit.is_fuzzy && !self.takes_fuzzy {
            let warning = Diagnostic::new(
                Rule::Fuzzy,
                format!("`{label}` is skipped: it is marked as needing review"),
            );
            return Ok(Some(warning.hint("pass --fuzzy to take such entries")));
        }
        let (keys, message) = self.find(document, unit);
        let mut reason = keys.is_empty().then(|| {
            Diagnostic::new(
                Rule::Skipped,
                format!("`{label}` is skipped: the site has no such string, or more than one"),
            )
            .hint("it may have been removed or renamed since the export")
        });
        for (name, id, source) in keys {
            let translation = match Translation::parse(message.trim(), source) {
                Ok(translation) => translation,
                Err(broken) => {
                    reason = Some(broken_message(id, source, &broken));
                    continue;
                }
            };
            let locale = self.site.locales.exact(folder);
            let catalog =
                locale.map(|locale| self.site.catalog(locale, name)).transpose()?.flatten();
            let old =
                catalog.and_then(|catalog| catalog.get(id)).filter(|old| !old.trim().is_empty());
            let is_same = old.is_some_and(|old| means_the_same(old, &translation, source));
            let kept = catalog
                .and_then(|catalog| catalog.stamp(id))
                .filter(|_| is_same && (unit.is_fuzzy || unit.source.is_none()));
            // A source that was matched by its text is the present one, however it was spelt.
            let in_file =
                unit.source.as_deref().filter(|_| unit.id.as_deref() == Some(id)).map(fingerprint);
            let stamp = match kept {
                Some(kept) if unit.is_fuzzy || unit.fingerprint.is_none() => kept.into(),
                _ => in_file
                    .or_else(|| unit.fingerprint.clone())
                    .unwrap_or_else(|| source.fingerprint()),
            };
            let updates = self.updates.0.entry((folder.into(), Arc::clone(name))).or_default();
            let earlier = updates.insert(
                id.to_string(),
                Update { message: (!is_same).then(|| message.clone()), stamp },
            );
            match (is_same, old) {
                _ if earlier.is_some_and(|earlier| earlier.message.is_none() == is_same) => {}
                (true, _) => self.result.unchanged += 1,
                (false, old) => {
                    let action = if old.is_some() { Action::Changed } else { Action::Added };
                    self.result.actions.push((
                        action,
                        file_name(self.site, folder, name),
                        id.to_string(),
                    ));
                }
            }
        }
        Ok(reason)
    }
}

/// Other tools keep a paragraph's Markdown in their files.
fn from_markdown(text: &str) -> String {
    let html = commonmark::convert(text);
    html.trim()
        .strip_prefix("<p>")
        .and_then(|html| html.strip_suffix("</p>"))
        .unwrap_or(text)
        .into()
}

/// A format may respell `<a>` as `<a1>`, which is no reason to rewrite an entry.
fn means_the_same(old: &str, new: &Translation<'_>, source: &Source) -> bool {
    let meaning = |translation: &Translation<'_>| {
        let mut html = String::new();
        translation.write(&mut html, source, Spelling::Canonical);
        (
            html,
            translation.parts.iter().filter(|part| matches!(part, Part::Fix(_))).count(),
            translation.ignored_attributes.len(),
        )
    };
    Translation::parse(old.trim(), source).is_ok_and(|old| meaning(&old) == meaning(new))
}
