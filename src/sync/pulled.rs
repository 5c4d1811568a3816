//! A service's archive as documents for the merge.

use super::fault;
use crate::diagnostic::{Diagnostic, Rule};
use crate::exchange::{Incoming, archive, formats};
use crate::message::fingerprint;
use crate::survey::Survey;

#[derive(Default)]
pub struct Pulled {
    pub incoming: Vec<Incoming>,
    /// A warning for each file that belongs to no catalog.
    pub skipped: Vec<Diagnostic>,
    /// Messages that equal their sources. Services fill untranslated strings so.
    pub copies: usize,
}

impl Pulled {
    /// `place` gives the locale and catalog for a top folder and a path inside it.
    pub(super) fn read(
        survey: &Survey,
        bytes: &[u8],
        place: impl Fn(&str, &str) -> Option<(String, String)>,
    ) -> Result<Self, Diagnostic> {
        let files = archive::read("the download", bytes)?;
        if files.is_empty() {
            return Err(fault("the downloaded archive is empty")
                .hint("check that the project has source files and translations"));
        }
        let mut pulled = Self::default();
        for (name, bytes) in files {
            let placed = name.split_once('/').and_then(|(folder, file)| place(folder, file));
            // The merge would look for an unknown file's ids in other pages.
            let Some((strings, locale, catalog)) = placed.and_then(|(locale, catalog)| {
                Some((survey.catalogs.get(catalog.as_str())?, locale, catalog))
            }) else {
                let warning = Diagnostic::new(Rule::Skipped, "the site has no such catalog");
                pulled.skipped.push(warning.in_file(&name));
                continue;
            };
            for mut document in formats::read(&name, bytes)? {
                let before = document.units.len();
                document.units.retain(|unit| {
                    let definition = unit.id.as_deref().and_then(|id| strings.get(id)?.first());
                    let source = definition.map(|found| found.content.source.fingerprint());
                    source.is_none() || source != unit.translation.as_deref().map(fingerprint)
                });
                pulled.copies += before - document.units.len();
                (document.locale, document.catalog) = (Some(locale.clone()), Some(catalog.clone()));
                pulled.incoming.push((name.clone(), document));
            }
        }
        Ok(pulled)
    }
}
