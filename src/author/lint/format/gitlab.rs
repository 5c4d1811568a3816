//! Writes findings as a GitLab Code Quality report.

use serde_json::{Value, json};

use super::Row;

pub fn report(rows: &[Row<'_>]) -> Value {
    rows.iter().map(issue).collect()
}

fn issue(row: &Row<'_>) -> Value {
    json!({
        "description": row.full_text().replace('\n', "; "),
        "check_name": row.finding.rule.name(),
        "fingerprint": row.fingerprint,
        "severity": if row.finding.is_error() { "major" } else { "minor" },
        "location": {
            "path": row.in_repository,
            "lines": { "begin": row.start.line, "end": row.end.line },
        },
    })
}
