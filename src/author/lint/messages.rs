//! Checks the variables and plural forms in translations of `_()` and `ngettext()` texts.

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
    // Only a message that is keyed by its text has variables, and its id is then no plain id.
    if crate::strings::syntax::is_id(id) {
        return Vec::new();
    }

    let entry = Entry { catalog, id, message, source, plural: split_plural(id) };
    let mut findings = entry.missing_variables();
    findings.extend(entry.unknown_variables());
    findings.extend(entry.missing_plurals(locale));
    findings
}

/// One entry of a catalog, with the source that it translates.
struct Entry<'a> {
    catalog: &'a Catalog,
    id: &'a str,
    message: &'a str,
    source: &'a Source,
    /// The text and the form, if the id is that of a plural form.
    plural: Option<(&'a str, &'a str)>,
}

impl Entry<'_> {
    fn missing_variables(&self) -> Vec<Diagnostic> {
        let id = self.id;
        let mut findings = Vec::new();
        for (_, name) in variables(self.source.html()) {
            if has_variable(self.message, name) || self.may_be_spelt_out(name) {
                continue;
            }

            let message = format!("the translation of `{id}` leaves out the variable `{name}`");
            let finding = Diagnostic::new(Rule::MissingVariable, message)
                .located(self.catalog.locate(id, None))
                .hint(format!("write `{{{name}}}` where its value belongs"));
            findings.push(finding);
        }
        findings
    }

    fn unknown_variables(&self) -> Vec<Diagnostic> {
        let id = self.id;
        let mut findings = Vec::new();
        for (span, name) in variables(self.message) {
            if has_variable(self.source.html(), name) || self.is_count(name) {
                continue;
            }

            let message = format!(
                "the translation of `{id}` has the variable `{name}`, which its source lacks"
            );
            let finding = Diagnostic::new(Rule::UnknownVariable, message)
                .located(self.catalog.locate(id, Some(span)))
                .hint("the names of variables are not translated")
                .suggest(name, variables(self.source.html()).map(|(_, name)| name));
            findings.push(finding);
        }
        findings
    }

    fn missing_plurals(&self, locale: &Locale) -> Option<Diagnostic> {
        let (text, own_form) = self.plural?;
        let forms = plural_forms(&locale.tag).into_iter();
        let (present, absent): (Vec<_>, Vec<_>) = forms.partition(|form| self.has_form(text, form));

        // The forms of a text are separate entries, and only the first reports what is missing.
        let first_absent = absent.first()?;
        if present.first().is_some_and(|first| *first != own_form) {
            return None;
        }

        let message =
            format!("`{text}` lacks plural forms that {} has: {}", locale.tag, absent.join(", "));
        let finding = Diagnostic::new(Rule::MissingPlural, message)
            .located(self.catalog.locate(self.id, None))
            .hint(format!("add an entry for each, such as \"{}\"", plural_id(text, first_absent)));
        Some(finding)
    }

    fn has_form(&self, text: &str, form: &str) -> bool {
        self.catalog.get(&plural_id(text, form)).is_some_and(|message| !message.trim().is_empty())
    }

    fn is_count(&self, name: &str) -> bool {
        self.plural.is_some() && matches!(name, "n" | "num" | "count")
    }

    /// Languages spell small numbers out: "one file", "two files".
    fn may_be_spelt_out(&self, name: &str) -> bool {
        self.is_count(name) && matches!(self.plural, Some((_, "zero" | "one" | "two")))
    }
}

fn has_variable(text: &str, wanted: &str) -> bool {
    variables(text).any(|(_, name)| name == wanted)
}
