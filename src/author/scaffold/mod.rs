//! Writes the files that a new site or theme starts from. It never replaces a file.

use std::path::Path;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{self, Change};

/// The files of a new site, each with its name and text.
pub const SITE: &[(&str, &str)] = &[
    ("cms.toml", include_str!("site/cms.toml")),
    ("locales/ar/about.json", include_str!("site/locales/ar/about.json")),
    ("locales/ar/index.json", include_str!("site/locales/ar/index.json")),
    ("locales/de/about.json", include_str!("site/locales/de/about.json")),
    ("locales/de/index.json", include_str!("site/locales/de/index.json")),
    ("pages/about.md", include_str!("site/pages/about.md")),
    ("pages/index.md", include_str!("site/pages/index.md")),
];

/// Writes no file if any of them exists.
pub fn write(folder: &Path, files: &[(&str, &str)]) -> Result<(), Vec<Diagnostic>> {
    let taken: Vec<_> = files.iter().filter_map(|(name, _)| obstacle(&folder.join(name))).collect();
    if !taken.is_empty() {
        return Err(taken);
    }

    let changes = files.iter().map(|(name, text)| Change::create(name, &folder.join(name), text));
    Ok(disk::replace_all(&changes.collect::<Result<Vec<_>, _>>()?)?)
}

fn obstacle(path: &Path) -> Option<Diagnostic> {
    let existing = path.ancestors().find(|path| path.symlink_metadata().is_ok())?;
    if existing != path && existing.is_dir() {
        return None;
    }

    let fault = Diagnostic::new(Rule::Io, format!("{} already exists", existing.display()));
    Some(fault.hint("nothing was written; move it away, or name another folder"))
}
