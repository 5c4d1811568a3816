//! Writes findings as a SARIF 2.1.0 log with one run.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Row, level};
use crate::base::diagnostic::Rule;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const NOT_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn report(rows: &[Row<'_>]) -> Value {
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "cms",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.iter().copied().map(descriptor).collect::<Value>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": rows.iter().map(result).collect::<Value>(),
        }],
    })
}

fn descriptor(rule: Rule) -> Value {
    json!({
        "id": rule.name(),
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": rule.summary() },
        "help": { "text": format!("{} Run `cms lint` to see the finding in its place, with a hint.", rule.summary()) },
        "defaultConfiguration": { "enabled": !rule.is_optional(), "level": level(rule.severity()) },
    })
}

fn result(row: &Row<'_>) -> Value {
    json!({
        "ruleId": row.finding.rule.name(),
        "ruleIndex": Rule::ALL.iter().position(|&rule| rule == row.finding.rule),
        "level": level(row.finding.severity),
        "message": { "text": literal(&row.full_text()) },
        "locations": [{ "physicalLocation": {
            "artifactLocation": {
                "uri": utf8_percent_encode(&row.in_repository, NOT_IN_URI).to_string(),
                "uriBaseId": "%SRCROOT%",
            },
            "region": {
                "startLine": row.start.line,
                "startColumn": row.start.column,
                "endLine": row.end.line,
                "endColumn": row.end.column,
            },
        } }],
        "partialFingerprints": { "cms/v1": row.fingerprint },
    })
}

/// In a SARIF message `{0}` is an argument and `[text](target)` is a link.
fn literal(text: &str) -> String {
    let text = text.replace('{', "{{").replace('}', "}}");
    if !text.contains("](") {
        return text;
    }
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]")
}
