//! Writes findings in the formats that tools and code hosts read.

mod github;
mod gitlab;
mod json;
mod paths;
mod sarif;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::identity::Identity;
use crate::base::diagnostic::{self, Diagnostic, Severity, Style};
use crate::base::text::Position;
pub use paths::Paths;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people, with the source underlined
    Text,
    /// An array of findings
    Json,
    /// GitHub Actions annotations
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// SARIF 2.1.0
    Sarif,
}

impl Format {
    /// Only `Text` has a style.
    pub fn render(self, findings: &[Diagnostic], paths: &Paths, style: Style) -> String {
        match self {
            Self::Text => diagnostic::render_all(findings, usize::MAX, style),
            Self::Json => format!("{:#}\n", json::report(&rows(findings, paths))),
            Self::Github => github::report(&rows(findings, paths)),
            Self::Gitlab => format!("{:#}\n", gitlab::report(&rows(findings, paths))),
            Self::Sarif => format!("{:#}\n", sarif::report(&rows(findings, paths))),
        }
    }
}

/// A finding with all that the formats require.
struct Row<'a> {
    finding: &'a Diagnostic,
    in_site: String,
    in_repository: String,
    start: Position,
    /// Just past the last character.
    end: Position,
    /// Unique in a report, and the same after lines have moved.
    fingerprint: String,
}

fn rows<'a>(findings: &'a [Diagnostic], paths: &Paths) -> Vec<Row<'a>> {
    let mut seen: FxHashMap<String, usize> = FxHashMap::default();
    let top = Position { line: 1, column: 1 };

    let mut rows = Vec::with_capacity(findings.len());
    for finding in findings {
        let at = finding.location.as_ref();
        let (in_site, in_repository) = paths.of(at.map(|at| at.file.name.as_str()));
        let start = at.map_or(top, |at| at.start());
        let end = at.map_or(top, |at| at.file.position(at.span.end));

        let Identity { rule, message, text, .. } = Identity::of(finding);
        let key = [rule.name(), &in_repository, &message, &text].join("\0");
        let count = *seen.entry(key.clone()).and_modify(|count| *count += 1).or_default();
        let fingerprint = format!("{:032x}", xxh3_128(format!("{key}\0{count}").as_bytes()));

        rows.push(Row { finding, in_site, in_repository, start, end: end.max(start), fingerprint });
    }
    rows
}

impl Row<'_> {
    fn hint(&self) -> &str {
        self.finding.hint.as_deref().unwrap_or(self.finding.rule.summary())
    }

    /// The message, the notes and the hint, a line each.
    fn full_text(&self) -> String {
        let notes: String =
            self.finding.notes.iter().map(|note| format!("\nnote: {note}")).collect();
        let text = format!("{}{notes}\nhelp: {}", self.finding.message, self.hint());
        diagnostic::printable(&text).into_owned()
    }
}

/// The word in JSON, GitHub and SARIF alike.
fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}
