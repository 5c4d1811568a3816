//! Writes findings as a plain JSON array.

use serde_json::{Value, json};

use super::{Row, level};

pub fn report(rows: &[Row<'_>]) -> Value {
    rows.iter().map(object).collect()
}

fn object(row: &Row<'_>) -> Value {
    json!({
        "rule": row.finding.rule.name(),
        "severity": level(row.finding.severity),
        "file": row.in_site,
        "line": row.start.line,
        "column": row.start.column,
        "end_line": row.end.line,
        "end_column": row.end.column,
        "message": row.finding.message,
        "hint": row.hint(),
        "notes": row.finding.notes,
    })
}
