//! Reads and writes `.cms-manifest`, the list of the files that builds wrote and so may delete.
//! `docs/output.md` has the format.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::path;
use crate::base::diagnostic::{Diagnostic, Rule};

pub const FILE_NAME: &str = crate::base::disk::MANIFEST;
const HEADER: &str = "cms-manifest ";
const VERSION: u64 = 1;
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b' ');

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub path: Box<str>,
    pub owner: Option<Box<str>>,
}

/// Entries sorted by path, one for each.
#[derive(Default)]
pub struct Manifest {
    entries: Vec<Entry>,
}

impl Manifest {
    /// Of two entries for one path, the first is kept.
    pub fn new(mut entries: Vec<Entry>) -> Self {
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        entries.dedup_by(|a, b| a.path == b.path);
        Self { entries }
    }

    /// Leaves out lines that name no safe path, so that they can never cause a deletion.
    pub fn read(out: &Path) -> Result<Self, Diagnostic> {
        let file = out.join(FILE_NAME);
        let bytes = match fs::symlink_metadata(&file) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Ok(found) if !found.is_file() => Err(io::Error::other("it is not a regular file")),
            _ => fs::read(&file),
        };
        let start_over = "delete it, and build with `--clean` to remove the files that it listed";
        let bytes =
            bytes.map_err(|error| Diagnostic::io("read", &file, &error).hint(start_over))?;

        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines();
        let Some(header) = lines.next() else { return Ok(Self::default()) };

        let file = file.display();
        match header.strip_prefix(HEADER).and_then(|version| version.parse().ok()) {
            Some(VERSION) => Ok(Self::new(lines.filter_map(parse_entry).collect())),
            Some(version) if version > VERSION => {
                let message =
                    format!("{file} is from a newer cms: its format is version {version}");
                Err(Diagnostic::new(Rule::Io, message)
                    .hint(format!("upgrade cms, or {start_over}")))
            }
            _ => Err(Diagnostic::new(Rule::Io, format!("{file} is damaged")).hint(start_over)),
        }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn contains(&self, path: &str) -> bool {
        self.entries.binary_search_by(|entry| (*entry.path).cmp(path)).is_ok()
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("{HEADER}{VERSION}\n");
        for entry in &self.entries {
            text.extend(utf8_percent_encode(&entry.path, ESCAPED));
            if let Some(owner) = &entry.owner {
                text.push('\t');
                text.extend(utf8_percent_encode(owner, ESCAPED));
            }
            text.push('\n');
        }
        text
    }
}

fn parse_entry(line: &str) -> Option<Entry> {
    let entry = match line.split_once('\t') {
        Some((path, owner)) => Entry { path: decode(path)?, owner: Some(decode(owner)?) },
        None => Entry { path: decode(line)?, owner: None },
    };
    path::check(&entry.path).is_ok().then_some(entry)
}

fn decode(text: &str) -> Option<Box<str>> {
    percent_decode_str(text).decode_utf8().ok().map(Box::from)
}
