//! Says which whole-page translations are older than their sources.

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::Site;

pub fn check(site: &Site) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    for (page, whole) in site.whole_pages().filter(|(_, whole)| whole.is_stale()) {
        let source = &site[page].document.file.name;
        let command = format!(
            "cms accept --page {} --locale {}",
            site[page].name, site.locales[whole.locale].code
        );

        let message = format!("{source} has changed since this page was translated");
        let finding = Diagnostic::new(Rule::Stale, message).at(&whole.document.file, 0..0);
        findings.push(finding.hint(format!("bring it up to date, then run `{command}`")));
    }
    findings
}
