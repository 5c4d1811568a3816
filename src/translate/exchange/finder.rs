//! Finds the site's strings that an entry of a file translates, by id or else by text, and turns
//! the entry's translation into a message for each.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::Spelling;
use super::{Document, Unit};
use crate::base::text::unwrapped;
use crate::document::Format;
use crate::engine::inventory::{Definition, Inventory};
use crate::strings::locale::split_plural;
use crate::strings::message::{Source, Translation, fingerprint, has_numbered_placeholder};

/// One of the site's strings.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub catalog: &'a Arc<str>,
    pub id: &'a Arc<str>,
    pub definition: &'a Definition,
}

impl<'a> Target<'a> {
    pub fn source(&self) -> &'a Source {
        &self.definition.content.source
    }

    fn is_in(&self, catalog: Option<&str>) -> bool {
        catalog == Some(&**self.catalog)
    }

    /// Whether `source` is this string's text. `by_text` has the strings that it is a spelling of.
    fn has_text(&self, source: &str, by_text: &[Target<'_>]) -> bool {
        self.source().fingerprint() == fingerprint(source)
            || by_text.iter().any(|other| std::ptr::eq(other.definition, self.definition))
    }
}

/// How sure it is that an entry is meant for a string. Of several entries, the greatest counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Certainty {
    pub has_id: bool,
    has_context: bool,
    is_in_catalog: bool,
    differences: Reverse<usize>,
}

/// A string that an entry translates.
pub struct Found<'a> {
    pub target: Target<'a>,
    pub certainty: Certainty,
    /// The message, or why the translation cannot become one.
    pub message: Result<String, String>,
    /// The fingerprint of the source that was translated, if the file tells.
    pub stamp: Option<String>,
}

pub struct Finder<'a> {
    inventory: &'a Inventory,
    /// By a source's pattern, and by its wording.
    by_text: FxHashMap<String, Vec<Target<'a>>>,
}

impl<'a> Finder<'a> {
    pub fn new(inventory: &'a Inventory) -> Self {
        let mut by_text: FxHashMap<String, Vec<Target<'a>>> = FxHashMap::default();
        for (catalog, strings) in &inventory.catalogs {
            // Several plural forms have one source, so its text names none of them.
            for (id, definitions) in strings.iter().filter(|(id, _)| split_plural(id).is_none()) {
                let Some(definition) = definitions.first() else { continue };
                let target = Target { catalog, id, definition };
                let mut texts = vec![target.source().pattern(), target.source().wording()];
                texts.dedup();
                for text in texts.into_iter().filter(|text| !text.is_empty()) {
                    by_text.entry(text).or_default().push(target);
                }
            }
        }
        Self { inventory, by_text }
    }

    /// The document's catalog, if the site has it.
    pub fn catalog<'d>(&self, document: &'d Document) -> Option<&'d str> {
        document.catalog.as_deref().filter(|name| self.inventory.catalogs.contains_key(*name))
    }

    /// The strings with this id, in one catalog or in all.
    pub fn with_id(&self, catalog: Option<&str>, id: &str) -> Vec<Target<'a>> {
        let catalogs: Vec<_> = match catalog {
            Some(name) => self.inventory.catalogs.get_key_value(name).into_iter().collect(),
            None => self.inventory.catalogs.iter().collect(),
        };
        let targets = catalogs.into_iter().filter_map(|(catalog, strings)| {
            let (id, definitions) = strings.get_key_value(id)?;
            Some(Target { catalog, id, definition: definitions.first()? })
        });
        targets.collect()
    }

    pub fn find(&self, document: &Document, unit: &Unit) -> Vec<Found<'a>> {
        let catalog = self.catalog(document);
        let by_id = unit.id.as_deref().map(|id| self.with_id(catalog, id)).unwrap_or_default();
        let Some(source) = unit.source.as_deref() else {
            // A removed page's `title` is not the `title` of the one page that is left.
            let is_placed = catalog.is_some() || document.catalog.is_none();
            return match by_id[..] {
                [target] if is_placed => vec![found(target, catalog, unit, true)],
                _ => Vec::new(),
            };
        };

        // Outside a known catalog an id alone proves little: many pages have a `title`.
        let by_text = self.with_text(source);
        let found_by_id: Vec<Found<'a>> = by_id
            .into_iter()
            .filter(|target| catalog.is_some() || target.has_text(source, &by_text))
            .map(|target| found(target, catalog, unit, true))
            .collect();
        if !found_by_id.is_empty() {
            return found_by_id;
        }

        let stays_in_catalog = by_text.iter().any(|target| target.is_in(catalog));
        let targets = by_text.iter().filter(|target| !stays_in_catalog || target.is_in(catalog));
        targets
            .map(|target| {
                // The id of a `gettext()` message is its text.
                let has_id = unit.id.is_none() && **target.id == unwrapped(source);
                found(*target, catalog, unit, has_id)
            })
            .collect()
    }

    fn with_text(&self, source: &str) -> Vec<Target<'a>> {
        let spelt = Spelling::all(false).into_iter().filter_map(|one| one.read_source(source));
        let mut texts: Vec<String> = spelt.map(|source| source.wording()).collect();
        texts.push(unwrapped(source));
        texts.sort_unstable();
        texts.dedup();

        let mut targets: Vec<Target<'a>> =
            texts.iter().filter_map(|text| self.by_text.get(text)).flatten().copied().collect();
        let mut seen = FxHashSet::default();
        targets.retain(|target| seen.insert((target.catalog, target.id)));
        targets
    }
}

fn found<'a>(target: Target<'a>, catalog: Option<&str>, unit: &Unit, has_id: bool) -> Found<'a> {
    let ours = target.source();
    let translation = unit.translation.as_deref().unwrap_or_default();
    let is_pattern =
        unit.source.as_deref().is_none_or(|source| fingerprint(source) == ours.fingerprint());
    let is_message =
        is_pattern && (has_id && unit.id.is_some() || has_numbered_placeholder(translation));

    let adapted = match unit.source.as_deref() {
        Some(source) if !is_message => adapt(target, source, translation),
        _ => None,
    };
    let (message, differences, stamp) = match adapted {
        Some(Ok((message, differences))) => (Ok(message), differences, Some(ours.fingerprint())),
        Some(Err(reason)) => (Err(reason), usize::MAX, None),
        None => {
            let stamp =
                unit.source.as_deref().map(fingerprint).or_else(|| unit.fingerprint.clone());
            (with_addresses_paired(ours, translation), 0, stamp)
        }
    };

    let certainty = Certainty {
        has_id,
        has_context: unit.id.is_some() && unit.id == target.definition.context,
        is_in_catalog: target.is_in(catalog),
        differences: Reverse(differences),
    };
    Found { target, certainty, message, stamp }
}

/// The message and the number of differences. `None` if `source` is no spelling of the string.
fn adapt(
    target: Target<'_>,
    source: &str,
    translation: &str,
) -> Option<Result<(String, usize), String>> {
    let ours = target.source();
    let format = Format::of(&target.definition.location.file.name).map(|(_, format)| format);
    let spelling =
        Spelling::all(format == Some(Format::Markdown)).into_iter().find(|spelling| {
            spelling.read_source(source).is_some_and(|theirs| theirs.wording() == ours.wording())
        })?;

    let has_placeholders = ours.placeholders().next().is_some();
    if has_placeholders && has_numbered_placeholder(translation) {
        return Some(Ok((translation.into(), 0)));
    }
    let Some((theirs, translation)) = spelling.read(source, translation) else {
        // What looks like a loose tag may be text, such as `<Enter>`. A message can say so.
        if has_placeholders {
            return Some(Err("the translation's tags do not balance".into()));
        }
        return Some(Ok((translation.into(), 0)));
    };

    let adapted = ours.adapt(&theirs, &translation).map_err(|mismatch| mismatch.to_string());
    Some(adapted.map(|adapted| (adapted.message, adapted.differences)))
}

/// A message takes tags with no number in their order, so it would swap links that say otherwise.
fn with_addresses_paired(ours: &Source, message: &str) -> Result<String, String> {
    let names_other_address = Translation::parse(message, ours).is_ok_and(|translation| {
        let mut ignored = translation.ignored_attributes.iter().map(|span| &message[span.clone()]);
        ignored.any(|attribute| attribute.starts_with("href") || attribute.starts_with("src"))
    });
    let (translation, fault) = Source::parse(message.into());
    if !names_other_address || fault.is_some() || has_numbered_placeholder(message) {
        return Ok(message.into());
    }

    let adapted = ours.adapt(ours, &translation).map_err(|mismatch| mismatch.to_string())?;
    Ok(adapted.message)
}
