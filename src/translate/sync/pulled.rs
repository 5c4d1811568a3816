//! Turns the archive that a service sends into documents for the merge.

use super::{fault, languages};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::locale::LocaleId;
use crate::strings::message::fingerprint;
use crate::translate::exchange::{Incoming, archive, formats};

#[derive(Default)]
pub struct Pulled {
    pub incoming: Vec<Incoming>,
    /// A warning for each file that belongs to no catalog.
    pub skipped: Vec<Diagnostic>,
    /// The number of messages that were left out because they equal their sources.
    pub copies: usize,
}

impl Pulled {
    /// For a top folder and a path inside it, `place` gives the site's locale, if any, and the catalog.
    pub(super) fn read(
        site: &Site,
        inventory: &Inventory,
        bytes: &[u8],
        place: impl Fn(&str, &str) -> Option<(Option<LocaleId>, String)>,
    ) -> Result<Self, Diagnostic> {
        let files = archive::read("the download", bytes)?;
        if files.is_empty() {
            return Err(fault("the downloaded archive is empty")
                .hint("check that the project has source files and translations"));
        }

        let mut pulled = Self::default();
        for (name, bytes) in files {
            let (folder, file) = name.split_once('/').unwrap_or_default();
            // The merge would look for an unknown file's ids in other pages.
            let placed =
                place(folder, file).filter(|(_, name)| inventory.catalogs.contains_key(&**name));
            let Some((locale, catalog)) = placed else {
                pulled.skip(&name, "the site has no such catalog");
                continue;
            };

            let locale = match locale {
                Some(locale) => site.locales[locale].code.as_str(),
                None if site.locales.find_alike(languages::meaning(folder)).is_some() => {
                    let reason = "another of the project's languages fills the site's locale";
                    pulled.skip(&name, reason);
                    continue;
                }
                None => languages::meaning(folder),
            };

            for mut document in formats::read(&name, bytes)? {
                document.locale = Some(locale.into());
                document.catalog = Some(catalog.clone());
                pulled.incoming.push((name.clone(), document));
            }
        }
        Ok(pulled)
    }

    fn skip(&mut self, file: &str, reason: &str) {
        self.skipped.push(Diagnostic::new(Rule::Skipped, reason).in_file(file));
    }

    /// For a service that fills untranslated strings with their sources.
    pub(super) fn drop_copies(&mut self, inventory: &Inventory) {
        for (_, document) in &mut self.incoming {
            let catalog = document.catalog.as_deref().unwrap_or_default();
            let before = document.units.len();
            document.units.retain(|unit| {
                let definition = unit.id.as_deref().and_then(|id| inventory.get(catalog, id));
                let source = definition.map(|found| found.content.source.fingerprint());
                source.is_none() || source != unit.translation.as_deref().map(fingerprint)
            });
            self.copies += before - document.units.len();
        }
    }

    /// Marks the translations of texts that the site has changed since they were sent.
    /// `sent` gives the service's source for a catalog and an id.
    pub(super) fn stamp(
        &mut self,
        inventory: &Inventory,
        sent: impl Fn(&str, &str) -> Option<String>,
    ) {
        for (_, document) in &mut self.incoming {
            let catalog = document.catalog.as_deref().unwrap_or_default();
            for unit in &mut document.units {
                let id = unit.id.as_deref().unwrap_or_default();
                let current =
                    inventory.get(catalog, id).map(|found| found.content.source.fingerprint());
                unit.previous = sent(catalog, id).filter(|sent| Some(fingerprint(sent)) != current);
                unit.fingerprint = unit.previous.as_deref().map(fingerprint);
            }
        }
    }
}
