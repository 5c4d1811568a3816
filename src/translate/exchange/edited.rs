//! Gives the entries of a file that was exported before an edit the ids that their strings have now.
//!
//! Each keeps its old source, so the merge takes it as stale.

use rustc_hash::FxHashSet;

use super::{Document, Unit};
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::likeness;
use crate::strings::message::fingerprint;

/// `None` if no entry needs another id.
pub fn with_present_ids(
    site: &Site,
    inventory: &Inventory,
    document: &Document,
) -> Option<Document> {
    let name = document.catalog.as_deref()?;
    let strings = inventory.catalogs.get(name)?;

    // Entries with no translation take part too, or a neighbour could be taken for their edit.
    let mut positions = Vec::new();
    let mut old = Vec::new();
    for (position, unit) in document.units.iter().enumerate() {
        if unit.id.as_deref().is_some_and(|id| !strings.contains_key(id))
            && let Some(source) = source_of(site, name, unit)
        {
            positions.push(position);
            old.push(source);
        }
    }
    if old.is_empty() {
        return None;
    }

    let named: FxHashSet<&str> = document.units.iter().filter_map(|it| it.id.as_deref()).collect();
    let (ids, new): (Vec<_>, Vec<_>) = (strings.iter())
        .filter(|(id, _)| !named.contains(&***id))
        .filter_map(|(id, all)| Some((id, all.first().filter(|it| it.is_plain)?)))
        .map(|(id, definition)| (id, definition.content.source.pattern()))
        .unzip();

    let mut renamed = None;
    for pair in likeness::pair(&old, &new) {
        let id = ids[pair.new];
        let old_source = old[pair.old];
        // The finder knows an unchanged text, and how sure it is of one that has another id.
        if document.units[positions[pair.old]].source.as_ref() == Some(&new[pair.new]) {
            continue;
        }

        let unit = &mut renamed.get_or_insert_with(|| document.clone()).units[positions[pair.old]];
        unit.id = Some(id.to_string());
        unit.fingerprint = Some(fingerprint(old_source));
        unit.previous = Some(old_source.into());
    }
    renamed
}

/// A format with no sources leaves only the id, which some locale's catalog may have the text of.
fn source_of<'a>(site: &'a Site, name: &str, unit: &'a Unit) -> Option<&'a str> {
    let id = unit.id.as_deref()?;
    let mut catalogs = site.locales.ids().filter_map(|locale| site.catalog(locale, name).ok()?);

    let in_file = unit.source.as_deref().or(unit.previous.as_deref());
    in_file.or_else(|| catalogs.find_map(|catalog| catalog.original(id)))
}
