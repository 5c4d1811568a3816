//! Makes and checks the names of files below a folder. A name has `/` between folders, and composed
//! accents, on every system.

use std::borrow::Cow;
use std::path::{MAIN_SEPARATOR, Path};

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// macOS stores `é` as `e` and an accent, while keyboards type it as one character.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// `None` if `path` was not made from `folder`, or is not UTF-8.
pub fn name_in(folder: &Path, path: &Path) -> Option<String> {
    let folder = folder.as_os_str().as_encoded_bytes();
    let path = path.as_os_str().as_encoded_bytes();
    let rest = str::from_utf8(path.strip_prefix(folder)?).ok()?;

    let is_top = folder.last().is_some_and(|&byte| char::from(byte) == MAIN_SEPARATOR);
    let name = rest.strip_prefix(MAIN_SEPARATOR).or(is_top.then_some(rest))?;
    Some(composed(name).replace(MAIN_SEPARATOR, "/"))
}

/// Whether a relative path stays below the folder that it starts from.
pub fn is_inside(path: &str) -> bool {
    let has_drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    !has_drive
        && !path.contains(['\\', '\0'])
        && path.split('/').all(|part| !matches!(part, "" | "." | ".."))
}

pub fn is_below(name: &str, folder: &str) -> bool {
    name.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'))
}

/// A name without its extension, and the extension in lower case.
pub fn split_extension(name: &str) -> (&str, String) {
    match name.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => {
            (stem, extension.to_ascii_lowercase())
        }
        _ => (name, String::new()),
    }
}

/// The folder of a file, which is empty at the top.
pub fn parent(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The name that `path` has when read from `folder`, unless it is absolute or climbs out.
pub fn join(folder: &str, path: &str) -> Option<String> {
    if path.starts_with('/') {
        return None;
    }

    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => {
                parts.pop()?;
            }
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

/// What editors, file managers and version control leave among a site's files.
pub fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 8] = [
        ".DS_Store",
        "Thumbs.db",
        "desktop.ini",
        "Icon\r",
        ".git",
        ".hg",
        "__MACOSX",
        "__pycache__",
    ];

    NAMES.contains(&name)
        || name.ends_with('~')
        || ["._", ".#", ".~lock.", "~$", super::replace::PREFIX]
            .iter()
            .any(|start| name.starts_with(start))
        || name.starts_with('#') && name.ends_with('#')
        || name.starts_with('.') && (name.ends_with(".swp") || name.ends_with(".swo"))
}

/// A copy that an editor or a merge kept. Among static files such a name may be meant.
pub fn is_backup(name: &str) -> bool {
    [".bak", ".orig", ".rej"].iter().any(|end| name.ends_with(end))
}
