//! Recognises a finding as the same one after its file has been edited.

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::unwrapped;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Identity {
    pub rule: Rule,
    pub file: String,
    pub message: String,
    /// The source that the finding points at.
    pub text: String,
}

impl Identity {
    pub fn of(finding: &Diagnostic) -> Self {
        let rule = finding.rule;
        let at = finding.location.as_ref();

        // These messages hold counts and names of pages, which change while the fault stays.
        let is_steady =
            !matches!(rule, Rule::UnusedCatalog | Rule::NearlyComplete | Rule::BrokenAnchor);
        Self {
            rule,
            file: at.map(|at| at.file.name.clone()).unwrap_or_default(),
            message: if is_steady { finding.message.clone() } else { String::new() },
            text: unwrapped(at.and_then(|at| at.file.text.get(at.span.clone())).unwrap_or("")),
        }
    }
}
