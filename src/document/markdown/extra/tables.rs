//! Lays out tables. A table runs to the next blank line, and a pipe inside code divides no cells.

use super::inline::CodeSpans;
use super::lines::ends_in_escape;
use super::outline::{Outline, Segment};

pub struct Table<'a> {
    lines: &'a [&'a str],
    /// Outer pipes count as borders only if the header has one.
    bordered: bool,
    delimiters: Vec<&'a str>,
}

impl<'a> Table<'a> {
    /// The table that `lines` start with, if any.
    pub fn starting(lines: &'a [&'a str]) -> Option<Self> {
        let [header, delimiter_row, ..] = lines else { return None };
        if !delimiter_row.contains('|') || !delimiter_row.chars().all(|c| "|:- ".contains(c)) {
            return None;
        }

        let bordered = has_border(header);
        let delimiters = cells(delimiter_row, bordered);
        if cells(header, bordered).len() != delimiters.len() {
            return None;
        }

        let rows = lines.iter().take_while(|line| !line.is_empty());
        let is_table = delimiters.len() > 1 || rows.clone().all(|row| has_border(row));
        is_table.then(|| Self { lines: &lines[..rows.count()], bordered, delimiters })
    }

    /// Gives the table's length in lines.
    pub fn lay_out(&self, outline: &mut Outline) -> usize {
        self.row(self.lines[0], outline);

        let mut delimiter_row = String::from("|");
        for cell in &self.delimiters {
            let left = if cell.starts_with(':') { ":" } else { "" };
            let right = if cell.ends_with(':') { ":" } else { "" };
            delimiter_row.extend([left, "-", right, "|"]);
        }
        outline.line(&delimiter_row);

        for line in &self.lines[2..] {
            self.row(line, outline);
        }
        outline.line("");
        self.lines.len()
    }

    fn row(&self, line: &str, outline: &mut Outline) {
        outline.start_line("|");
        for cell in cells(line, self.bordered).into_iter().take(self.delimiters.len()) {
            outline
                .segments
                .extend([Segment::Text(cell.to_owned()), Segment::Markup("|".to_owned())]);
        }
        outline.segments.push(Segment::Markup("\n".to_owned()));
    }
}

fn has_border(row: &str) -> bool {
    let row = row.trim_matches(' ');
    row.starts_with('|') || without_right_border(row).is_some()
}

fn without_right_border(row: &str) -> Option<&str> {
    row.strip_suffix('|').filter(|rest| !ends_in_escape(rest))
}

fn cells(row: &str, bordered: bool) -> Vec<&str> {
    let mut row = row.trim_matches(' ');
    if bordered {
        row = row.strip_prefix('|').unwrap_or(row);
        row = without_right_border(row).unwrap_or(row);
    }

    let code_spans = CodeSpans::new(row);
    let mut cells = Vec::new();
    let mut start = 0;
    let mut at = 0;
    while let Some(byte) = row.as_bytes().get(at) {
        at = match byte {
            b'\\' => at + 2,
            b'`' => code_spans.at(at).1,
            b'|' => {
                cells.push(row[start..at].trim_matches(' '));
                start = at + 1;
                start
            }
            _ => at + 1,
        };
    }
    cells.push(row[start..].trim_matches(' '));
    cells
}
