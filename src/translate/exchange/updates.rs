//! Turns new messages and stamps into changes to the catalogs' files.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::base::disk::{Change, Editable};
use crate::site::Site;
use crate::strings::catalog::{Catalog, Revision};

/// Updates by locale folder and catalog.
#[derive(Default)]
pub struct Updates(pub BTreeMap<(String, Arc<str>), Revision>);

pub fn file_name(site: &Site, folder: &str, name: &str) -> String {
    let existing =
        site.locales.exact(folder).and_then(|locale| site.catalog(locale, name).ok().flatten());
    match existing {
        Some(catalog) => catalog.file().name.clone(),
        None => format!("locales/{folder}/{name}.json"),
    }
}

impl Updates {
    pub fn of(&mut self, folder: &str, name: &Arc<str>) -> &mut Revision {
        self.0.entry((folder.into(), Arc::clone(name))).or_default()
    }

    pub fn changes(self, site: &Site) -> Result<Vec<Change>, Diagnostic> {
        let mut changes = Vec::new();
        for ((folder, name), revision) in self.0 {
            let file = open_catalog(site, &file_name(site, &folder, &name))?;
            let edits = Catalog::parse(Arc::clone(&file.source))?.revise(&revision);
            changes.extend(file.edit(edits));
        }
        Ok(changes)
    }
}

/// A catalog in a layer beneath the site is not the site's to change, so it gets a copy.
pub fn open_catalog(site: &Site, name: &str) -> Result<Editable, Diagnostic> {
    let start = match site.files.path(name) {
        Some(path) if site.files.layer(name) == Some(0) => return Editable::read(name, path),
        Some(_) => site.files.read_bytes(name)?,
        None => b"{}\n".to_vec(),
    };
    Editable::absent(name, &site.files.new_path(name)?, start)
}
