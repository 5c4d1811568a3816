//! Files to start from, written only where nothing is in their way.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::diagnostic::{Diagnostic, Rule};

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
    let paths = || files.iter().map(|(name, text)| (folder.join(name), text));
    let taken: Vec<_> = paths().filter_map(|(path, _)| obstacle(&path)).collect();
    if !taken.is_empty() {
        return Err(taken);
    }
    for (path, text) in paths() {
        create(&path, text).map_err(|error| Diagnostic::io("write", &path, &error))?;
    }
    Ok(())
}

fn obstacle(path: &Path) -> Option<Diagnostic> {
    let existing = path.ancestors().find(|path| path.symlink_metadata().is_ok())?;
    (existing == path || !existing.is_dir()).then(|| {
        Diagnostic::new(Rule::Io, format!("{} already exists", existing.display()))
            .hint("nothing was written; move it away, or name another folder")
    })
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::File::create_new(path)?.write_all(text.as_bytes())
}
