//! New messages and stamps, as changes to the catalogs' files.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::disk::{Change, Editable};
use crate::site::Site;
use crate::strings::catalog::{Catalog, Update};

/// Updates by locale folder and catalog.
#[derive(Default)]
pub struct Updates(pub BTreeMap<(String, Arc<str>), IndexMap<String, Update>>);

pub fn file_name(site: &Site, folder: &str, name: &str) -> String {
    let existing =
        site.locales.exact(folder).and_then(|locale| site.catalog(locale, name).ok().flatten());
    existing.map_or_else(
        || format!("locales/{folder}/{name}.json"),
        |catalog| catalog.file().name.clone(),
    )
}

impl Updates {
    /// A catalog in a layer beneath the site is not the site's to change, so it gets a copy.
    pub fn changes(self, site: &Site) -> Result<Vec<Change>, Diagnostic> {
        let change = |((folder, name), updates): ((String, Arc<str>), IndexMap<String, Update>)| {
            let name = file_name(site, &folder, &name);
            let file = match (site.files.path(&name), site.files.layer(&name)) {
                (Some(path), Some(0)) => Editable::read(&name, path)?,
                (beneath, _) => {
                    let start = beneath
                        .map_or_else(|| Ok(b"{}\n".to_vec()), |_| site.files.read_bytes(&name))?;
                    Editable::absent(&name, &site.files.new_path(&name)?, start)?
                }
            };
            let edits = Catalog::parse(Arc::clone(&file.source))?.update(&updates);
            Ok(file.edit(edits))
        };
        self.0.into_iter().map(change).filter_map(Result::transpose).collect()
    }
}
