//! Moves each catalog entry to the id and the catalog that its string has now.
//!
//! ```text
//! a block was edited     its entry gets the new id, and keeps its stamp, so it is still stale
//! a page was renamed     all its entries go to the new page's catalog
//! a block was moved      its entry goes to the other page's catalog
//! a block was deleted    its entry stays, unless the catalogs are to be pruned
//! ```

mod follow;
mod write;

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use self::follow::{Spare, Wanted};
pub use self::write::Plan;
use super::exchange::Updates;
use crate::base::diagnostic::Diagnostic;
use crate::engine::compile::Sources;
use crate::engine::inventory::{Definition, Inventory, Strings};
use crate::site::Site;
use crate::strings::catalog::{Catalog, Update};
use crate::strings::locale::LocaleId;

struct Tidier<'a> {
    sources: &'a Sources,
    inventory: &'a Inventory,
    prunes: bool,
    /// The files that are not to be changed.
    foreign: FxHashSet<&'a str>,
    updates: Updates,
    unused: usize,
}

pub fn plan(sources: &Sources, inventory: &Inventory, prunes: bool) -> Result<Plan, Diagnostic> {
    let site = &sources.site;
    let foreign = foreign_files(site)?;
    let mut tidier =
        Tidier { sources, inventory, prunes, foreign, updates: Updates::default(), unused: 0 };

    // The default locale's catalogs hold sources, which are the authors' own.
    for locale in site.locales.ids().filter(|&locale| locale != site.locales.default()) {
        tidier.locale(locale)?;
    }
    Plan::new(site, inventory, tidier.updates, tidier.unused)
}

/// Catalogs in a layer beneath the site, and those that links give to several pages: what one of
/// the pages does not use, another may.
fn foreign_files(site: &Site) -> Result<FxHashSet<&str>, Diagnostic> {
    let mut foreign = FxHashSet::default();
    let mut by_path: FxHashMap<PathBuf, (&str, &str)> = FxHashMap::default();

    for locale in site.locales.ids() {
        for name in site.catalog_names(locale) {
            let Some(catalog) = site.catalog(locale, name)? else { continue };
            let file = catalog.file().name.as_str();
            let path = site.files.path(file).and_then(|path| path.canonicalize().ok());
            let Some(path) = path.filter(|_| site.files.layer(file) == Some(0)) else {
                foreign.insert(file);
                continue;
            };

            let (first_name, first_file) = *by_path.entry(path).or_insert((name, file));
            if first_name != name {
                foreign.extend([first_file, file]);
            }
        }
    }
    Ok(foreign)
}

impl<'a> Tidier<'a> {
    fn locale(&mut self, locale: LocaleId) -> Result<(), Diagnostic> {
        let site = &self.sources.site;
        let folder = &site.locales[locale].code;

        let mut spare = Vec::new();
        for name in site.catalog_names(locale) {
            if let Some(catalog) = site.catalog(locale, name)?.filter(|it| self.is_ours(it)) {
                spare.extend(self.within_catalog(folder, name, catalog)?);
            }
        }
        if spare.is_empty() {
            return Ok(());
        }

        let wanted = self.wanted(locale)?;
        let moves = follow::follow(&spare, &wanted, self.inventory);

        let mut moved = FxHashSet::default();
        for it in moves {
            let from = &spare[it.spare];
            let catalog = site.catalog(locale, it.catalog)?;
            let Some(json) = from.catalog.json(from.id) else { continue };
            if catalog.is_some_and(|to| !self.is_ours(to) || self.translates(it.catalog, to, it.id))
            {
                continue;
            }

            self.updates.of(folder, it.catalog).copied.insert(it.id.into(), json.into());
            moved.insert(it.spare);
        }

        for (position, entry) in spare.iter().enumerate() {
            if self.prunes || moved.contains(&position) {
                self.updates.of(folder, &entry.name.into()).removed.insert(entry.id.into());
            } else {
                self.unused += 1;
            }
        }
        Ok(())
    }

    fn translates(&self, name: &str, catalog: &Catalog, id: &str) -> bool {
        self.sources.has_entry(catalog, id) || self.sources.former_id(name, catalog, id).is_some()
    }

    fn is_ours(&self, catalog: &Catalog) -> bool {
        !self.foreign.contains(catalog.file().name.as_str())
    }

    /// Gives entries the ids of the strings that take them in a build. The result is those that no string uses.
    fn within_catalog(
        &mut self,
        folder: &str,
        name: &'a str,
        catalog: &'a Catalog,
    ) -> Result<Vec<Spare<'a>>, Diagnostic> {
        let mut unused: IndexSet<&str> = catalog.ids().collect();
        if let Some((name, strings)) = self.inventory.catalogs.get_key_value(name) {
            let taken = self.rename_edited(folder, name, catalog, strings);
            unused.retain(|&id| !strings.contains_key(id) && !taken.contains(id));
        }

        // A template may read a source from there in ways that the inventory does not see.
        let site = &self.sources.site;
        if let Some(sources) = site.catalog(site.locales.default(), name)? {
            unused.retain(|id| sources.get(id).is_none());
        }
        Ok(unused.into_iter().map(|id| Spare { name, catalog, id }).collect())
    }

    /// Gives the ids that the renamed entries had.
    fn rename_edited(
        &mut self,
        folder: &str,
        name: &Arc<str>,
        catalog: &Catalog,
        strings: &Strings,
    ) -> FxHashSet<Arc<str>> {
        let mut taken = FxHashSet::default();
        for (id, definitions) in strings {
            if let Some(former) = self.sources.former_id(name, catalog, id) {
                self.updates.of(folder, name).renamed.insert(former.to_string(), id.to_string());
                taken.insert(former);
            } else if let Some(update) = definitions.first().and_then(|it| proof(catalog, id, it)) {
                self.updates.of(folder, name).updates.insert(id.to_string(), update);
            }
        }
        taken
    }

    /// The strings that have no entry in a locale, not even an earlier one.
    fn wanted(&self, locale: LocaleId) -> Result<Vec<Wanted<'a>>, Diagnostic> {
        let mut wanted = Vec::new();
        for (name, strings) in &self.inventory.catalogs {
            let catalog = self.sources.site.catalog(locale, name)?;
            for (id, definitions) in strings {
                let has_entry = catalog.is_some_and(|catalog| self.translates(name, catalog, id));
                let definition = definitions.first().filter(|_| !has_entry);
                wanted.extend(definition.map(|definition| Wanted { name, id, definition }));
            }
        }
        Ok(wanted)
    }
}

/// The stamp and the original for an entry that was typed without them, if its id or its stamp
/// proves what it translates. Without them it would not outlast an edit.
fn proof(catalog: &Catalog, id: &str, definition: &Definition) -> Option<Update> {
    if !definition.is_plain || catalog.translation(id).is_none() || catalog.original(id).is_some() {
        return None;
    }

    let source = &definition.content.source;
    let stamp = source.fingerprint();
    let is_proven = catalog.stamp(id).map_or(is_made_from(id, &stamp), |old| old == stamp);
    is_proven.then(|| Update { message: None, stamp, original: Some(source.pattern()) })
}

/// Whether an id is that of a plain string with this fingerprint.
fn is_made_from(id: &str, fingerprint: &str) -> bool {
    id.rsplit('-').next().is_some_and(|hash| hash.len() == 8 && fingerprint.starts_with(hash))
}
