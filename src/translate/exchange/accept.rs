//! Stamps translations with their present sources, so that none is stale.

use std::sync::Arc;

use super::updates::Updates;
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::Change;
use crate::engine::compile::Sources;
use crate::engine::inventory::{Definition, Inventory};
use crate::strings::catalog::{Catalog, Standing, Update};
use crate::strings::likeness::digits;
use crate::strings::locale::LocaleId;

/// Which translations to stamp. Where it names none, it means all.
pub struct Choice<'a> {
    pub locales: &'a [LocaleId],
    pub catalog: Option<&'a str>,
    /// A string's present id, or that of its entry.
    pub ids: &'a [String],
}

#[derive(Debug, Default)]
pub struct Accepted {
    pub changes: Vec<Change>,
    pub stale: usize,
    pub unstamped: usize,
    /// The file and the id of each entry that contradicts its source, and so must be named.
    pub left: Vec<(String, String)>,
}

struct Acceptor<'a> {
    sources: &'a Sources,
    ids: &'a [String],
    updates: Updates,
    accepted: Accepted,
}

/// One locale's catalog.
struct Place<'a> {
    folder: &'a str,
    name: &'a Arc<str>,
    catalog: &'a Catalog,
}

pub fn accept(
    sources: &Sources,
    inventory: &Inventory,
    choice: &Choice<'_>,
) -> Result<Accepted, Diagnostic> {
    let site = &sources.site;
    let mut locales: Vec<_> =
        site.locales.ids().filter(|&it| it != site.locales.default()).collect();
    locales.retain(|locale| choice.locales.is_empty() || choice.locales.contains(locale));

    let mut acceptor = Acceptor {
        sources,
        ids: choice.ids,
        updates: Updates::default(),
        accepted: Accepted::default(),
    };
    for (name, strings) in &inventory.catalogs {
        if choice.catalog.is_some_and(|chosen| chosen != &**name) {
            continue;
        }
        for &locale in &locales {
            let Some(catalog) = site.catalog(locale, name)? else { continue };
            let place = Place { folder: &site.locales[locale].code, name, catalog };

            for (id, definitions) in strings {
                let Some(definition) = definitions.first() else { continue };
                acceptor.stamp(&place, id, definition);
            }
        }
    }

    Ok(Accepted { changes: acceptor.updates.changes(site)?, ..acceptor.accepted })
}

impl Acceptor<'_> {
    fn stamp(&mut self, place: &Place<'_>, id: &str, definition: &Definition) {
        let Place { folder, name, catalog } = *place;
        let former_id = self.sources.former_id(name, catalog, id);
        let entry = former_id.as_deref().unwrap_or(id);
        let is_named = self.ids.iter().any(|chosen| chosen == id || chosen == entry);
        if !is_named && !self.ids.is_empty() || catalog.translation(entry).is_none() {
            return;
        }

        let source = &definition.content.source;
        if !is_named
            && catalog.standing(entry, source) == Standing::Contradicted
            && !has_new_digits(catalog, entry, &source.pattern())
        {
            return self.accepted.left.push((catalog.file().name.clone(), entry.into()));
        }

        let stamp = source.fingerprint();
        let has_original = catalog.original(entry).is_some();
        match catalog.stamp(entry) {
            None => self.accepted.unstamped += 1,
            Some(old) if old != stamp => self.accepted.stale += 1,
            Some(_) if former_id.is_some() || definition.is_plain && !has_original => {}
            Some(_) => return,
        }

        let original = (definition.is_plain || has_original).then(|| source.pattern());
        let revision = self.updates.of(folder, name);
        revision.updates.insert(id.into(), Update { message: None, stamp, original });
        revision.renamed.extend(former_id.map(|former| (former.to_string(), id.into())));
    }
}

/// Whether the digits of a source have changed, and someone has put the new ones in its entry.
fn has_new_digits(catalog: &Catalog, entry: &str, pattern: &str) -> bool {
    let new = Some(digits(pattern));
    catalog.original(entry).map(digits) != new && catalog.get(entry).map(digits) == new
}
