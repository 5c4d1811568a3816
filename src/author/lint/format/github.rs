//! Writes findings as GitHub Actions workflow commands, one a line.

use super::{Row, level};
use crate::base::diagnostic::printable;

pub fn report(rows: &[Row<'_>]) -> String {
    rows.iter().map(command).collect()
}

fn command(row: &Row<'_>) -> String {
    let Row { start, end, .. } = row;

    // GitHub takes columns only within one line, and its end is the last character.
    let columns = if start.line == end.line {
        format!(",col={},endColumn={}", start.column, (end.column - 1).max(start.column))
    } else {
        String::new()
    };

    format!(
        "::{} file={},line={},endLine={}{columns},title={}::{}\n",
        level(row.finding.severity),
        property(&row.in_repository),
        start.line,
        end.line,
        row.finding.rule.name(),
        data(&row.full_text()),
    )
}

/// A line break would end the command, and let the rest of the text be another.
fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
