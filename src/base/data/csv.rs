//! Reads CSV as spreadsheets export it. The result is a list with a map for each row, whose keys are
//! the header's names and whose values are text.

use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord, StringRecordsIntoIter};
use rustc_hash::FxHashSet;

use super::{Allowance, Data, Field, Node, invalid};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

/// How many rows the guess of the delimiter looks at.
const SAMPLE: usize = 20;

struct Row {
    cells: Vec<Cell>,
    span: Span,
}

struct Cell {
    text: String,
    span: Span,
}

pub fn csv(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    let (delimiter, start) = declared(&file.text).unwrap_or_else(|| (guess(&file.text), 0));
    let mut rows = records(&file.text[start..], delimiter).filter_map(|record| match record {
        Ok(record) if is_blank(&record) => None,
        Ok(record) => Some(locate(file, start, delimiter, &record)),
        Err(error) => Some(Err(invalid(file, start..start, format!("invalid CSV: {error}")))),
    });

    let whole = 0..file.text.len();
    let Some(mut header) = rows.next().transpose()? else {
        return Ok(Node::new(Data::List(Vec::new()), whole));
    };

    // A file that is typed by hand may have a space after each comma.
    let is_spaced =
        header.cells.len() > 1 && header.cells[1..].iter().all(|name| name.text.starts_with(' '));
    for name in &mut header.cells {
        name.text = name.text.trim().into();
    }
    check_header(file, &header)?;

    let mut allowance = Allowance::for_input(file.text.len());
    let names: FxHashSet<&str> = header.cells.iter().map(|name| name.text.as_str()).collect();
    let mut items = Vec::new();
    for row in rows {
        let mut row = row?;
        check_width(file, &header, &row, delimiter)?;
        if !allowance.spend(header.span.len()) {
            return Err(Diagnostic::new(Rule::Limit, "this header is too long for so many rows")
                .at(file, header.span)
                .hint("every row holds a copy of it; shorten the column names"));
        }
        check_unnamed_columns(file, &header, &row)?;

        if is_spaced {
            for cell in &mut row.cells {
                cell.text = cell.text.trim_start_matches(' ').into();
            }
        }
        items.push(row_node(&header, &names, row));
    }
    Ok(Node::new(Data::List(items), whole))
}

/// A row as a map. `names` are those of the header's columns.
fn row_node(header: &Row, names: &FxHashSet<&str>, row: Row) -> Node {
    let mut fields = Vec::new();
    for (name, cell) in header.cells.iter().zip(row.cells) {
        // A row cannot leave a column out, so an empty cell under `name@de` is no value for `de`.
        if name.text.is_empty() || (cell.text.is_empty() && is_variant(&name.text, names)) {
            continue;
        }

        let node = Node::new(Data::Text(cell.text), cell.span);
        fields.push(Field { key: name.text.clone(), key_span: name.span.clone(), node });
    }
    Node::new(Data::Map(fields), row.span)
}

/// Whether `column` is like `name@de`, and there is a column `name` or `name@`.
fn is_variant(column: &str, names: &FxHashSet<&str>) -> bool {
    let Some((name, suffix)) = column.split_once('@') else { return false };
    !suffix.is_empty() && (names.contains(name) || names.contains(&column[..=name.len()]))
}

fn records(text: &str, delimiter: u8) -> StringRecordsIntoIter<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records()
}

fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim().is_empty()
}

/// The delimiter in Excel's `sep=;` line, and where the next line starts.
fn declared(text: &str) -> Option<(u8, usize)> {
    let line = text.split_inclusive('\n').next()?;
    let (name, delimiter) = line.trim_end_matches('\n').trim_matches('"').split_once('=')?;
    match delimiter.as_bytes() {
        &[delimiter] if name.eq_ignore_ascii_case("sep") => Some((delimiter, line.len())),
        _ => None,
    }
}

/// The delimiter that cuts the first rows evenly, into the most columns. A comma wins a tie.
fn guess(text: &str) -> u8 {
    [b'\t', b';', b','].into_iter().max_by_key(|&delimiter| fit(text, delimiter)).unwrap_or(b',')
}

/// Whether `delimiter` cuts the first rows evenly, and how many columns it gives the first.
fn fit(text: &str, delimiter: u8) -> (bool, usize) {
    let rows = records(text, delimiter).flatten().filter(|record| !is_blank(record));
    let mut widths = rows.take(SAMPLE).map(|record| record.len());
    let columns = widths.next().unwrap_or(0);
    (columns > 1 && widths.all(|width| width == columns), columns)
}

/// Finds each cell's span, as the reader tells only where a record starts.
fn locate(
    file: &Arc<SourceFile>,
    base: usize,
    delimiter: u8,
    record: &StringRecord,
) -> Result<Row, Diagnostic> {
    let text = file.text.as_bytes();
    let after_previous = base + record.position().map_or(0, |position| position.byte() as usize);
    let skipped = text[after_previous..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r'));
    let start = after_previous + skipped.count();

    let mut at = start;
    let mut end = start;
    let mut cells = Vec::with_capacity(record.len());
    for cell in record {
        end = at;
        // A doubled quote looks like one quoted part that follows another.
        while text.get(end) == Some(&b'"') {
            // The reader would silently take the rest of the file for this cell.
            end += 2 + memchr::memchr(b'"', &text[end + 1..]).ok_or_else(|| {
                invalid(file, at..at + 1, "this quote is never closed")
                    .hint("close it, and write a quote inside a quoted cell as `\"\"`")
            })?;
        }
        end += memchr::memchr3(delimiter, b'\n', b'\r', &text[end..]).unwrap_or(text.len() - end);
        cells.push(Cell { text: cell.to_owned(), span: at..end });
        at = text.len().min(end + 1);
    }
    Ok(Row { cells, span: start..end })
}

fn check_header(file: &Arc<SourceFile>, header: &Row) -> Result<(), Diagnostic> {
    let mut seen = FxHashSet::default();
    // Spreadsheets export unused columns with no name.
    for name in header.cells.iter().filter(|name| !name.text.is_empty()) {
        if !seen.insert(&name.text) {
            return Err(invalid(
                file,
                name.span.clone(),
                format!("duplicate column `{}`", name.text),
            )
            .hint("the first row names the columns; rename one of them"));
        }
    }
    Ok(())
}

fn check_width(
    file: &Arc<SourceFile>,
    header: &Row,
    row: &Row,
    delimiter: u8,
) -> Result<(), Diagnostic> {
    let wanted = header.cells.len();
    let found = row.cells.len();
    if found == wanted {
        return Ok(());
    }

    let message = format!("the header has {wanted} columns, but this row has {found}");
    let delimiter = char::from(delimiter).escape_default();
    let hint = format!("give it every column, and quote cells that hold `{delimiter}`");
    Err(invalid(file, row.span.clone(), message).hint(hint))
}

/// A column with no name must be blank.
fn check_unnamed_columns(
    file: &Arc<SourceFile>,
    header: &Row,
    row: &Row,
) -> Result<(), Diagnostic> {
    for (name, cell) in header.cells.iter().zip(&row.cells) {
        if name.text.is_empty() && !cell.text.trim().is_empty() {
            return Err(invalid(file, cell.span.clone(), "this cell's column has no name")
                .hint("the first row names the columns; delete any title above it"));
        }
    }
    Ok(())
}
