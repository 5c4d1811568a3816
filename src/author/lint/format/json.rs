//! A plain array of findings.

use serde_json::{Value, json};

use super::{Row, level};

pub fn report(rows: &[Row<'_>]) -> Value {
    let object = |row: &Row<'_>| {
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
    };
    rows.iter().map(object).collect()
}
