//! Stamps translations with their present sources, so that none is stale.

use std::sync::Arc;

use super::updates::Updates;
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::Change;
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::catalog::Update;
use crate::strings::locale::LocaleId;

#[derive(Debug, Default)]
pub struct Accepted {
    pub changes: Vec<Change>,
    pub stale: usize,
    pub unstamped: usize,
}

/// `is_chosen` gets a locale, a catalog's name and an id.
pub fn accept(
    site: &Site,
    inventory: &Inventory,
    is_chosen: impl Fn(LocaleId, &str, &str) -> bool,
) -> Result<Accepted, Diagnostic> {
    let mut accepted = Accepted::default();
    let mut updates = Updates::default();
    for (name, strings) in &inventory.catalogs {
        for (id, definitions) in strings {
            let Some(definition) = definitions.first() else { continue };
            let stamp = definition.content.source.fingerprint();

            for locale in site.locales.ids() {
                if locale == site.locales.default() || !is_chosen(locale, name, id) {
                    continue;
                }
                let Some(catalog) = site.catalog(locale, name)? else { continue };
                if catalog.get(id).is_none_or(|message| message.trim().is_empty()) {
                    continue;
                }
                match catalog.stamp(id) {
                    Some(old) if old == stamp => continue,
                    Some(_) => accepted.stale += 1,
                    None => accepted.unstamped += 1,
                }

                let key = (site.locales[locale].code.clone(), Arc::clone(name));
                let update = Update { message: None, stamp: stamp.clone() };
                updates.0.entry(key).or_default().insert(id.to_string(), update);
            }
        }
    }

    Ok(Accepted { changes: updates.changes(site)?, ..accepted })
}
