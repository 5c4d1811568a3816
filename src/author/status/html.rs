//! Writes the status as one HTML file. Details open with CSS `:target`, so it needs no script.

use std::path::Path;

use askama::Template;

use super::{Cell, Counts, PageStatus, SourceString, State, Status};
use crate::base::diagnostic::Diagnostic;

#[derive(Template)]
#[template(path = "author/status/heat_map.html", whitespace = "minimize")]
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
        let mut rows = Vec::with_capacity(self.strings.len());
        for string in &self.strings {
            rows.push(Row { string, missing: Vec::new(), broken: Vec::new() });
        }

        for (column, cell) in self.locales.iter().enumerate() {
            for missing in &cell.missing {
                let row = &mut rows[missing.string];
                row.missing.push(column);
                if missing.broken {
                    row.broken.push(column);
                }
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
        crate::base::disk::write_file(path, HeatMap { status: self }.to_string().as_bytes())
    }
}
