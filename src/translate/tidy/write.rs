//! Writes the tidied catalogs in an order in which a command that is killed loses nothing.
//!
//! Every entry is in its new file before it leaves its old one. Two pages can swap blocks, so a
//! file that both gains and loses entries is written twice.

use std::io::ErrorKind;
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{self, Change, Editable};
use crate::base::text::Edits;
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::catalog::{Catalog, Revision};
use crate::translate::exchange::{Updates, file_name, open_catalog};

#[derive(Default)]
pub struct Plan {
    /// Each file as it is and as it will be. One that is to be deleted has no new text.
    pub changes: Vec<Change>,
    /// How many entries no string uses, and stay.
    pub unused: usize,
    gains: Vec<Change>,
    rest: Vec<Change>,
}

impl Plan {
    pub(super) fn new(
        site: &Site,
        inventory: &Inventory,
        updates: Updates,
        unused: usize,
    ) -> Result<Self, Diagnostic> {
        let mut plan = Self { unused, ..Self::default() };
        for ((folder, name), revision) in updates.0 {
            // An empty catalog beside a page says that the page exists in its locale.
            let is_needed = inventory.catalogs.contains_key(&name) || site.page(&name).is_some();
            let file = open_catalog(site, &file_name(site, &folder, &name))?;
            plan.add(file, revision, is_needed)?;
        }
        Ok(plan)
    }

    fn add(
        &mut self,
        file: Editable,
        mut revision: Revision,
        is_needed: bool,
    ) -> Result<(), Diagnostic> {
        let catalog = Catalog::parse(Arc::clone(&file.source))?;
        if !is_needed && catalog.ids().all(|id| revision.removed.contains(id)) {
            let mut edits = Edits::default();
            edits.replace(0..file.source.text.len(), "");
            self.changes.extend(file.edit(edits));
            return Ok(());
        }

        let Some(change) = file.clone().edit(catalog.revise(&revision)) else { return Ok(()) };
        if revision.copied.is_empty() {
            self.rest.push(change.clone());
        } else if revision.removed.is_empty() {
            self.gains.push(change.clone());
        } else {
            revision.removed.clear();
            let Some(gain) = file.edit(catalog.revise(&revision)) else { return Ok(()) };
            let old = Editable::new(&catalog.file().name, gain.path(), gain.bytes.clone())?;
            self.rest.push(Change { old, ..change.clone() });
            self.gains.push(gain);
        }

        self.changes.push(change);
        Ok(())
    }

    pub fn write(&self) -> Result<(), Diagnostic> {
        disk::replace_all(&self.gains)?;
        disk::replace_all(&self.rest)?;
        self.changes.iter().filter(|change| change.text.is_empty()).try_for_each(delete)
    }
}

fn delete(change: &Change) -> Result<(), Diagnostic> {
    let old = &change.old.source;
    let path = change.path();
    match std::fs::read(path) {
        // Two locales' folders may be one.
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Err(error) => return Err(Diagnostic::io("read", path, &error)),
        Ok(bytes) if disk::decode(&old.name, bytes.clone())?.text == old.text => {}
        Ok(_) => {
            let fault = Diagnostic::new(Rule::Io, "this file changed while it was being edited");
            return Err(fault.in_file(&old.name).hint("run the command again"));
        }
    }
    std::fs::remove_file(path).map_err(|error| Diagnostic::io("delete", path, &error))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn a_file_keeps_what_it_gives_away_until_all_files_have_their_gains() {
        let file = Editable::new("a.json", Path::new("a.json"), br#"{"a": "1"}"#.into()).unwrap();
        let mut revision = Revision::default();
        revision.removed.insert("a".into());
        revision.copied.insert("b".into(), r#""2""#.into());

        let mut plan = Plan::default();
        plan.add(file, revision, true).unwrap();

        assert_eq!(plan.gains[0].text, r#"{"a": "1","b": "2"}"#);
        assert_eq!(plan.rest[0].old.source.text, plan.gains[0].text);
        assert_eq!(plan.rest[0].text, "{\"b\": \"2\"\n}");
    }
}
