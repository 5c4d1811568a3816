//! Finds the files that translators sent back, and the locale and catalog of each.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Incoming, archive, formats};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{composed, is_litter, read_bytes};
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::locale::{Likely, is_language};

/// A file's name, the part of it that may tell its locale and catalog, and its content.
struct Found {
    name: String,
    path: String,
    bytes: Vec<u8>,
}

/// Reads files, folders and ZIP archives, or reports every one that cannot be read.
/// A `given` locale overrules what the files and their paths say.
pub fn read_paths(
    site: &Site,
    inventory: &Inventory,
    paths: &[PathBuf],
    given: Option<&str>,
) -> Result<Vec<Incoming>, Vec<Diagnostic>> {
    let (mut files, mut incoming, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        match find(path) {
            Ok(found) => files.extend(found),
            Err(fault) => faults.push(fault),
        }
    }
    let read = |Found { name, path, bytes }| {
        let (locale, catalog) = place(site, inventory, &composed(&path));
        let documents = formats::read(&name, bytes)?.into_iter().map(|mut document| {
            document.locale = match given {
                Some(code) => Some(code.into()),
                None => agreed_locale(site, &name, document.locale, locale.as_deref())?,
            };
            document.catalog = document.catalog.or_else(|| catalog.clone());
            Ok((name.clone(), document))
        });
        documents.collect::<Result<Vec<_>, _>>()
    };
    for result in files.into_par_iter().map(read).collect::<Vec<Result<_, Diagnostic>>>() {
        match result {
            Ok(documents) => incoming.extend(documents),
            Err(fault) => faults.push(fault),
        }
    }
    if faults.is_empty() { Ok(incoming) } else { Err(faults) }
}

fn find(path: &Path) -> Result<Vec<Found>, Diagnostic> {
    let file = |path: &Path| -> Result<Found, Diagnostic> {
        let name = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        Ok(Found { bytes: read_bytes(&name, path)?, path: name.clone(), name })
    };
    let name = path.to_string_lossy();
    let mut found = Vec::new();
    if path.is_dir() {
        let mut walk = ignore::WalkBuilder::new(path);
        for entry in walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp).build() {
            let entry = entry
                .map_err(|error| Diagnostic::io("read", path, &std::io::Error::other(error)))?;
            let name = entry.file_name().to_string_lossy();
            if entry.path().is_file() && formats::is_known(&name) && !is_litter(&name) {
                found.push(file(entry.path())?);
            }
        }
    } else {
        let whole = file(path)?;
        if !archive::is_zip(&name, &whole.bytes) {
            return Ok(vec![whole]);
        }
        // macOS packs a hidden `._de.po` of metadata for each file.
        let is_wanted = |path: &str| {
            formats::is_known(path)
                && !path.split('/').any(|part| part.starts_with('.') || is_litter(part))
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for (inner, bytes) in archive::read(&name, &whole.bytes)? {
            if is_wanted(&inner) {
                found.push(Found {
                    name: format!("{name}/{inner}"),
                    path: format!("{stem}/{inner}"),
                    bytes,
                });
            }
        }
    }
    if found.is_empty() {
        let fault =
            Diagnostic::new(Rule::InvalidData, format!("there are no translations in `{name}`"));
        return Err(fault.hint("it should hold .po, .xlf, .xliff, .yaml, .yml or .json files"));
    }
    Ok(found)
}

/// The locale and the catalog that a path names.
fn place(site: &Site, inventory: &Inventory, path: &str) -> (Option<String>, Option<String>) {
    let stem =
        path.rsplit_once('.').filter(|(_, end)| !end.contains('/')).map_or(path, |(stem, _)| stem);
    let parts: Vec<&str> =
        stem.split('/').filter(|part| !matches!(*part, "." | "LC_MESSAGES")).collect();
    let is_locale = |code: &str| site.locales.find(code).is_some() || is_language(code);
    let after = |index: usize| parts[index + 1..].join("/");
    let folders = || (0..parts.len().saturating_sub(1)).filter(|&index| is_locale(parts[index]));
    // A page may be named like a locale, as in `de/it/support.po`, so a known page decides.
    let before_page = folders().find(|&index| inventory.catalogs.contains_key(&*after(index)));
    // `de.po`, `messages.de.po` and Lektor's `contents+de.po`.
    let in_name =
        parts.last().and_then(|name| name.rsplit(['.', '+']).next()).filter(|code| is_locale(code));
    let whole = Some(parts.join("/")).filter(|name| inventory.catalogs.contains_key(&**name));
    match (before_page, in_name, folders().next_back()) {
        (None, Some(code), _) => (Some(code.into()), None),
        (Some(index), ..) | (None, None, Some(index)) => {
            (Some(parts[index].into()), Some(after(index)))
        }
        (None, None, None) => (None, whole),
    }
}

/// The locale of a file that may name one itself, and another by its path.
fn agreed_locale(
    site: &Site,
    name: &str,
    in_file: Option<String>,
    in_path: Option<&str>,
) -> Result<Option<String>, Diagnostic> {
    let (Some(said), Some(in_path)) = (in_file.as_deref(), in_path) else {
        return Ok(in_file.or(in_path.map(String::from)));
    };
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
    let is_language = |tag: &str| {
        matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_alphabetic())
    };
    subtags.next().is_some_and(is_language)
        && subtags.all(|tag| {
            matches!(tag.len(), 1..=8) && tag.bytes().all(|byte| byte.is_ascii_alphanumeric())
        })
}
