//! Reads a ZIP archive into memory. Nothing is unpacked to disk.

use std::fmt::Display;
use std::io::{Cursor, Read as _};

use zip::ZipArchive;

use crate::base::diagnostic::{Diagnostic, Rule};

const MAX_ENTRIES: usize = 50_000;
const MAX_UNPACKED_SIZE: u64 = 256 << 20;

pub fn is_zip(name: &str, bytes: &[u8]) -> bool {
    name.to_ascii_lowercase().ends_with(".zip")
        || matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

/// The files, sorted by their names, which are relative and have `/` between folders.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>, Diagnostic> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, &error))?;
    if archive.len() > MAX_ENTRIES {
        return Err(too_large(name, &format!("{MAX_ENTRIES} entries")));
    }

    let mut files = Vec::new();
    let mut room = MAX_UNPACKED_SIZE;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| damaged(name, &error))?;
        let path = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
        if entry.is_symlink() || !is_safe(&path) {
            let message = format!(
                "the entry `{}` is a link, or leads out of the archive",
                path.escape_debug()
            );
            let fault = Diagnostic::new(Rule::InvalidData, message).in_file(name);
            return Err(fault.hint("pack plain files with relative names"));
        }
        if path.ends_with('/') {
            continue;
        }

        // The size that an entry declares may be false, so the bytes are counted too.
        let declared = entry.size();
        let mut content = Vec::new();
        if declared <= room {
            entry
                .take(room + 1)
                .read_to_end(&mut content)
                .map_err(|error| damaged(name, &error))?;
        }
        room = room
            .checked_sub(declared.max(content.len() as u64))
            .ok_or_else(|| too_large(name, &format!("{} MiB", MAX_UNPACKED_SIZE >> 20)))?;
        files.push((path.trim_start_matches("./").to_owned(), content));
    }

    files.sort();
    Ok(files)
}

fn is_safe(path: &str) -> bool {
    let is_absolute = matches!(path.as_bytes(), [b'/', ..] | [_, b':', ..]);
    !is_absolute && !path.contains(char::is_control) && path.split('/').all(|part| part != "..")
}

fn damaged(name: &str, error: &dyn Display) -> Diagnostic {
    Diagnostic::new(Rule::InvalidData, format!("cannot read this ZIP archive: {error}"))
        .in_file(name)
        .hint("download or pack it again, without a password")
}

fn too_large(name: &str, limit: &str) -> Diagnostic {
    Diagnostic::new(Rule::Limit, format!("this archive holds more than {limit}"))
        .in_file(name)
        .hint("import it in parts, or unpack it and import the folder")
}
