//! The status as one HTML file. It drills down with `:target`, so it needs no script.

use std::io::Write as _;
use std::path::Path;

use askama::Template;

use super::{Cell, Counts, PageStatus, SourceString, State, Status};
use crate::diagnostic::Diagnostic;

#[derive(Template)]
#[template(path = "status/heat_map.html", whitespace = "minimize")]
struct HeatMap<'a> {
    status: &'a Status,
}

/// A string with the columns that lack it, so that its text is written once for all locales.
struct Row<'a> {
    string: &'a SourceString,
    missing: Vec<usize>,
    broken: Vec<usize>,
}

impl PageStatus {
    fn rows(&self) -> Vec<Row<'_>> {
        let row = |string| Row { string, missing: Vec::new(), broken: Vec::new() };
        let mut rows: Vec<_> = self.strings.iter().map(row).collect();
        for (column, cell) in self.locales.iter().enumerate() {
            for missing in &cell.missing {
                rows[missing.string].missing.push(column);
                rows[missing.string].broken.extend(missing.broken.then_some(column));
            }
        }
        rows
    }
}

impl SourceString {
    /// The source with its tags, but with characters in place of entities.
    fn readable(&self) -> String {
        htmlize::unescape(&self.source).into_owned()
    }
}

impl Counts {
    fn shade(self) -> &'static str {
        match self.percent() {
            None => "",
            Some(100..) => "full",
            Some(75..) => "high",
            Some(50..) => "half",
            Some(_) => "low",
        }
    }
}

impl Cell {
    fn shade(&self) -> &'static str {
        match self.state {
            State::HeldBack if self.counts.translated == 0 => "held empty",
            State::HeldBack => "held",
            State::Failed => "failed",
            State::Written | State::NotWanted => self.counts.shade(),
        }
    }
}

impl Status {
    /// Replaces the file at `path` atomically.
    pub fn write_html(&self, path: &Path) -> Result<(), Diagnostic> {
        let write = || {
            let html = HeatMap { status: self }.render().map_err(std::io::Error::other)?;
            // A link stays a link, and what it leads to is replaced.
            let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
            let old = path.metadata().ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return Err(std::io::Error::other("it is not a regular file"));
            }
            // `File::create_new` follows the umask, where a temporary file would be private.
            let mut file = tempfile::Builder::new()
                .make_in(path.parent().unwrap_or(&path), |path| std::fs::File::create_new(path))?;
            file.write_all(html.as_bytes())?;
            old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
            file.persist(&path).map(drop).map_err(|failed| failed.error)
        };
        write().map_err(|error| Diagnostic::io("write", path, &error))
    }
}
