//! Stamps translations with their present sources, so that none is stale.

use std::sync::Arc;

use super::updates::Updates;
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::{Change, Editable};
use crate::base::text::Edits;
use crate::engine::compile::Sources;
use crate::engine::inventory::{Definition, Inventory};
use crate::site::{Site, WholePage};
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
    /// The changes to the stamps of whole pages.
    pub stamp_files: Vec<Change>,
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

impl Accepted {
    /// Stamps whole-page translations too. `is_chosen` gets a locale and a page's name.
    pub fn add_whole_pages(
        &mut self,
        site: &Site,
        is_chosen: impl Fn(LocaleId, &str) -> bool,
    ) -> Result<(), Diagnostic> {
        for (page, whole) in site.whole_pages() {
            let is_current = whole.stamp.is_some() && !whole.is_stale();
            if is_current || !is_chosen(whole.locale, &site[page].name) {
                continue;
            }

            self.stale += usize::from(whole.is_stale());
            self.unstamped += usize::from(whole.stamp.is_none());
            self.stamp_files.extend(stamp_change(site, whole)?);
        }
        Ok(())
    }
}

/// A stamp in a layer beneath the site is not the site's to change, so the site gets its own.
fn stamp_change(site: &Site, whole: &WholePage) -> Result<Option<Change>, Diagnostic> {
    let name = whole.stamp_file();
    let file = match site.files.path(&name) {
        Some(path) if site.files.layer(&name) == Some(0) => Editable::read(&name, path)?,
        _ => Editable::absent(&name, &site.files.new_path(&name)?, Vec::new())?,
    };

    let mut edits = Edits::default();
    edits.replace(0..file.source.text.len(), format!("{}\n", whole.source_stamp));
    Ok(file.edit(edits))
}
