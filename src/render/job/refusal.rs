//! Takes translations off a page when they would be code where they land.

use std::sync::Arc;

use super::Job;
use super::handed::Origin;
use super::lookup::Pick;
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::html::{self, Doubtful, Judge, Likeness, Objection, url};

impl Judge for Job {
    /// A translation may start a URL with the scheme that its source has.
    fn allows(&self, html: &str, objection: &Objection) -> bool {
        let origins = self.state().handed.origins_of(html);
        if origins.is_empty() {
            self.withhold_translations();
            return false;
        }

        let mut allowed = true;
        for Origin { pick, content } in origins {
            let fault = match objection {
                Objection::Scheme(scheme) if url::may_use(scheme, &content.source.text()) => {
                    continue;
                }
                Objection::Scheme(scheme) => unsafe_url(&pick, scheme),
                Objection::Code => unsafe_place(&pick),
            };
            self.refuse_translation(pick, fault);
            allowed = false;
        }
        allowed
    }

    fn recognizes(&self, value: &Doubtful) -> Likeness {
        self.likeness_to_baseline(value)
    }

    /// Which translation a value was made from is not known. So those that show in it go first,
    /// then all that templates were given, and then all. The page is rendered again after each step.
    fn refuse(&self, value: &Doubtful) {
        let handed = self.state().handed.translations();
        let mut suspects = self.showing_in(&value.html, &handed);
        if suspects.is_empty() {
            suspects = handed;
        }
        if suspects.is_empty() {
            return self.withhold_translations();
        }

        for pick in suspects {
            let fault = changes_markup(&pick, value);
            self.refuse_translation(pick, fault);
        }
    }
}

impl Job {
    /// The translations, of those in `handed` and in the page's catalogs, whose words are in `html`.
    fn showing_in(&self, html: &str, handed: &[Pick]) -> Vec<Pick> {
        let name = &self.site()[self.page].catalog;
        let mut picks = handed.to_vec();
        for &locale in &self.site().locales[self.locale].chain {
            let ids = self.catalog(locale, name).into_iter().flat_map(|catalog| catalog.ids());
            picks.extend(ids.map(|id| Pick { locale, catalog: Arc::clone(name), id: id.into() }));
        }

        let shown = letters(html);
        picks.retain(|pick| {
            let catalog = self.catalog(pick.locale, &pick.catalog);
            let message = catalog.and_then(|catalog| catalog.get(&pick.id)).unwrap_or_default();
            let words = letters(message);
            // A few plain words turn up in a long value by chance.
            let is_telling = 2 * words.len() >= shown.len() || message.contains(is_syntax);
            is_telling && shown.contains(&words) && !self.state().was_refused.contains(pick)
        });
        picks
    }

    fn refuse_translation(&self, pick: Pick, mut fault: Diagnostic) {
        let catalog = self.catalog(pick.locale, &pick.catalog);
        fault.location = catalog.map(|catalog| catalog.locate(&pick.id, None));
        if self.state().refused.insert(pick) {
            self.report(fault.with_severity(Severity::Warning));
        }
    }

    fn withhold_translations(&self) {
        if std::mem::replace(&mut self.state().refuses_all, true) {
            return;
        }
        let code = &self.site().locales[self.locale].code;
        let message = format!(
            "no translation is used on this page in `{code}`: a template makes markup or code of one"
        );
        let fault = Diagnostic::new(Rule::UnsafePlace, message).hint(PRINT_ALONE);
        self.report(fault.with_severity(Severity::Warning).located(self.find(&[])));
    }
}

const PRINT_ALONE: &str = "print the string with a tag of its own, in text, in an attribute's value \
                           or in a quoted string in a script";

fn unsafe_url(pick: &Pick, scheme: &str) -> Diagnostic {
    let id = &pick.id;
    let message =
        format!("the translation of `{id}` is not used: it starts a URL with `{scheme}:`");
    Diagnostic::new(Rule::UnsafeUrl, message).hint(
        "a translated URL is relative, or has the scheme http, https, mailto, tel or that of its source",
    )
}

fn unsafe_place(pick: &Pick) -> Diagnostic {
    let id = &pick.id;
    let message =
        format!("the translation of `{id}` is not used: where it stands it would be code");
    Diagnostic::new(Rule::UnsafePlace, message)
        .hint("put the string in text, in an attribute's value, or in a quoted string in a script")
}

fn changes_markup(pick: &Pick, value: &Doubtful) -> Diagnostic {
    const SHOWN: usize = 120;

    let start = &value.html[..value.html.floor_char_boundary(SHOWN)];
    let id = &pick.id;
    let message =
        format!("the translation of `{id}` is not used: a template makes markup or code of it");
    Diagnostic::new(Rule::UnsafePlace, message)
        .note(format!("the template printed {start:?}"))
        .hint(PRINT_ALONE)
}

/// What is left of a text after most filters and any escaping.
fn letters(html: &str) -> String {
    let text = html::decode_entities(html);
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_syntax(c: char) -> bool {
    c.is_control() || "<>\"'`\\".contains(c)
}
