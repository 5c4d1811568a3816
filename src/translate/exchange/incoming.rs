//! Finds the files that translators sent back, and the locale and catalog of each.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Incoming, archive, formats};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{composed, is_litter, read_bytes};
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::locale::{Likely, is_language};

struct InputFile {
    /// As messages show it.
    name: String,
    /// The part of the name that may tell the file's locale and catalog.
    path: String,
    bytes: Vec<u8>,
}

impl InputFile {
    fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        Ok(Self { bytes: read_bytes(&name, path)?, path: name.clone(), name })
    }
}

/// Reads files, folders and ZIP archives, or reports every one that cannot be read.
/// A `given` locale overrules what the files and their paths say.
pub fn read_paths(
    site: &Site,
    inventory: &Inventory,
    paths: &[PathBuf],
    given: Option<&str>,
) -> Result<Vec<Incoming>, Vec<Diagnostic>> {
    let mut files = Vec::new();
    let mut faults = Vec::new();
    for path in paths {
        match find_files(path) {
            Ok(found) => files.extend(found),
            Err(fault) => faults.push(fault),
        }
    }

    let results: Vec<_> =
        files.into_par_iter().map(|file| read_documents(site, inventory, file, given)).collect();
    let mut incoming = Vec::new();
    for result in results {
        match result {
            Ok(documents) => incoming.extend(documents),
            Err(fault) => faults.push(fault),
        }
    }
    if faults.is_empty() { Ok(incoming) } else { Err(faults) }
}

fn read_documents(
    site: &Site,
    inventory: &Inventory,
    file: InputFile,
    given: Option<&str>,
) -> Result<Vec<Incoming>, Diagnostic> {
    let InputFile { name, path, bytes } = file;
    let (locale, catalog) = locale_and_catalog(site, inventory, &composed(&path));

    let mut incoming = Vec::new();
    for mut document in formats::read(&name, bytes)? {
        document.locale = match given {
            Some(code) => Some(code.into()),
            None => agreed_locale(site, &name, document.locale, locale.as_deref())?,
        };
        document.catalog = document.catalog.or_else(|| catalog.clone());
        incoming.push((name.clone(), document));
    }
    Ok(incoming)
}

fn find_files(path: &Path) -> Result<Vec<InputFile>, Diagnostic> {
    let name = path.to_string_lossy();
    let found = if path.is_dir() {
        files_in_folder(path)?
    } else {
        let file = InputFile::read(path)?;
        if !archive::is_zip(&name, &file.bytes) {
            return Ok(vec![file]);
        }
        files_in_archive(path, &file.bytes)?
    };

    if found.is_empty() {
        let fault =
            Diagnostic::new(Rule::InvalidData, format!("there are no translations in `{name}`"));
        return Err(fault.hint("it should hold .po, .xlf, .xliff, .yaml, .yml or .json files"));
    }
    Ok(found)
}

fn files_in_folder(path: &Path) -> Result<Vec<InputFile>, Diagnostic> {
    let mut walk = ignore::WalkBuilder::new(path);
    walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp);

    let mut found = Vec::new();
    for entry in walk.build() {
        let entry =
            entry.map_err(|error| Diagnostic::io("read", path, &std::io::Error::other(error)))?;
        let name = entry.file_name().to_string_lossy();
        if entry.path().is_file() && formats::is_known(&name) && !is_litter(&name) {
            found.push(InputFile::read(entry.path())?);
        }
    }
    Ok(found)
}

fn files_in_archive(path: &Path, zip: &[u8]) -> Result<Vec<InputFile>, Diagnostic> {
    let name = path.to_string_lossy();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();

    let mut found = Vec::new();
    for (inner, bytes) in archive::read(&name, zip)? {
        if formats::is_known(&inner) && !is_hidden(&inner) {
            found.push(InputFile {
                name: format!("{name}/{inner}"),
                path: format!("{stem}/{inner}"),
                bytes,
            });
        }
    }
    Ok(found)
}

/// macOS packs a hidden `._de.po` of metadata for each file.
fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| part.starts_with('.') || is_litter(part))
}

/// The locale and the catalog that a path names.
fn locale_and_catalog(
    site: &Site,
    inventory: &Inventory,
    path: &str,
) -> (Option<String>, Option<String>) {
    let stem = match path.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => stem,
        _ => path,
    };
    let parts: Vec<&str> =
        stem.split('/').filter(|part| !matches!(*part, "." | "LC_MESSAGES")).collect();

    // A page may be named like a locale, as in `de/it/support.po`, so a known page decides.
    let mut last_locale_folder = None;
    for index in 0..parts.len().saturating_sub(1) {
        if !is_locale(site, parts[index]) {
            continue;
        }
        let catalog = parts[index + 1..].join("/");
        if inventory.catalogs.contains_key(&*catalog) {
            return (Some(parts[index].into()), Some(catalog));
        }
        last_locale_folder = Some((parts[index], catalog));
    }

    // `de.po`, `messages.de.po` and Lektor's `contents+de.po`.
    let in_name = parts.last().and_then(|name| name.rsplit(['.', '+']).next());
    if let Some(code) = in_name
        && is_locale(site, code)
    {
        return (Some(code.into()), None);
    }
    if let Some((code, catalog)) = last_locale_folder {
        return (Some(code.into()), Some(catalog));
    }

    let whole = parts.join("/");
    (None, inventory.catalogs.contains_key(&*whole).then_some(whole))
}

fn is_locale(site: &Site, code: &str) -> bool {
    site.locales.find(code).is_some() || is_language(code)
}

/// The locale of a file that may name one itself, and another by its path.
fn agreed_locale(
    site: &Site,
    name: &str,
    in_file: Option<String>,
    in_path: Option<&str>,
) -> Result<Option<String>, Diagnostic> {
    let Some(in_path) = in_path else { return Ok(in_file) };
    let Some(said) = in_file.as_deref() else { return Ok(Some(in_path.into())) };

    match (site.locales.find_alike(said), site.locales.find_alike(in_path)) {
        (Some(one), Some(other)) if one != other => {
            let message =
                format!("this file says that it is for `{said}`, but its path says `{in_path}`");
            let hint = "correct one of the two, or pass --locale";
            Err(Diagnostic::new(Rule::InvalidData, message).in_file(name).hint(hint))
        }
        // A header often has only the language, where the site has `pt_BR`.
        (None, Some(_)) if Likely::of(in_path).language().as_str() == said => {
            Ok(Some(in_path.into()))
        }
        _ => Ok(in_file),
    }
}

/// Two or three letters, then any subtags.
pub(super) fn is_locale_shaped(code: &str) -> bool {
    let mut subtags = code.split(['-', '_', '@']);
    subtags.next().is_some_and(is_language_shaped) && subtags.all(is_subtag_shaped)
}

fn is_language_shaped(tag: &str) -> bool {
    matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_alphabetic())
}

fn is_subtag_shaped(tag: &str) -> bool {
    matches!(tag.len(), 1..=8) && tag.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
