//! The rules about the variables and plural forms of `_()` and `ngettext()`.

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::strings::catalog::Catalog;
use crate::strings::locale::{Locale, plural_forms, plural_id, split_plural};
use crate::strings::message::{Source, variables};

pub fn check(
    locale: &Locale,
    catalog: &Catalog,
    id: &str,
    message: &str,
    source: &Source,
) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    // Only a message that is keyed by its text has variables, and its id is then no plain id.
    if crate::strings::syntax::is_id(id) {
        return findings;
    }
    let plural = split_plural(id);
    let has = |text, wanted| variables(text).any(|(_, name)| name == wanted);
    let is_count = |name| plural.is_some() && matches!(name, "n" | "num" | "count");
    // Languages spell these numbers out: "one file", "two files".
    let is_spelt_out = |name| {
        is_count(name) && plural.is_some_and(|(_, form)| matches!(form, "zero" | "one" | "two"))
    };
    for (_, name) in
        variables(source.html()).filter(|&(_, name)| !has(message, name) && !is_spelt_out(name))
    {
        let finding = Diagnostic::new(
            Rule::MissingVariable,
            format!("the translation of `{id}` leaves out the variable `{name}`"),
        );
        findings.push(
            finding
                .located(catalog.locate(id, None))
                .hint(format!("write `{{{name}}}` where its value belongs")),
        );
    }
    for (span, name) in
        variables(message).filter(|&(_, name)| !has(source.html(), name) && !is_count(name))
    {
        let finding = Diagnostic::new(
            Rule::UnknownVariable,
            format!("the translation of `{id}` has the variable `{name}`, which its source lacks"),
        );
        let finding = finding
            .located(catalog.locate(id, Some(span)))
            .hint("the names of variables are not translated");
        findings.push(finding.suggest(name, variables(source.html()).map(|(_, name)| name)));
    }
    if let Some((text, form)) = plural {
        let is_there = |form: &&str| {
            catalog.get(&plural_id(text, form)).is_some_and(|message| !message.trim().is_empty())
        };
        let (present, absent): (Vec<&str>, Vec<&str>) =
            plural_forms(&locale.tag).into_iter().partition(is_there);
        if let (Some(first), true) =
            (absent.first(), present.first().is_none_or(|first| *first == form))
        {
            let message = format!(
                "`{text}` lacks plural forms that {} has: {}",
                locale.tag,
                absent.join(", ")
            );
            let finding =
                Diagnostic::new(Rule::MissingPlural, message).located(catalog.locate(id, None));
            findings.push(
                finding
                    .hint(format!("add an entry for each, such as \"{}\"", plural_id(text, first))),
            );
        }
    }
    findings
}
