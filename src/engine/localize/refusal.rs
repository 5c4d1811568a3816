//! Takes translations off a page when they would be code where they land.

use std::sync::Arc;

use super::Localizer;
use super::lookup::{Pick, Withheld};
use super::provenance::Origin;
use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::base::shared::lock;
use crate::strings::html::{self, Doubtful, Judge, Likeness, Objection, url};

/// Knows what the page prints when it has no translations.
pub trait Recognizer: Send + Sync {
    fn likeness(&self, value: &Doubtful) -> Likeness;
}

impl Judge for Localizer {
    /// A translation may start a URL with the scheme that its source has.
    fn allows(&self, html: &str, objection: &Objection) -> bool {
        let origins = self.provenance.origins_of(html);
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
        self.recognizer.likeness(value)
    }

    /// Which translation a value was made from is not known. So those that show in it go first,
    /// then all that templates were given, and then all. The page is rendered again after each step.
    fn refuse(&self, value: &Doubtful) {
        let given = self.provenance.translations();
        let mut suspects = self.showing_in(&value.html, &given);
        if suspects.is_empty() {
            suspects = given;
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

impl Localizer {
    /// What the page must be rendered again without, if this render has refused a translation.
    pub fn newly_withheld(&self) -> Option<Withheld> {
        let refused = lock(&self.refused);
        (*refused != self.lookup.withheld).then(|| refused.clone())
    }

    /// The translations, of those in `given` and in the page's catalogs, whose words are in `html`.
    fn showing_in(&self, html: &str, given: &[Pick]) -> Vec<Pick> {
        let name = &self.site()[self.scope().page].catalog;
        let mut picks = given.to_vec();
        for &locale in &self.site().locales[self.scope().locale].chain {
            let ids =
                self.lookup.catalog(locale, name).into_iter().flat_map(|catalog| catalog.ids());
            picks.extend(ids.map(|id| Pick { locale, catalog: Arc::clone(name), id: id.into() }));
        }

        let shown = letters(html);
        picks.retain(|pick| {
            let catalog = self.lookup.catalog(pick.locale, &pick.catalog);
            let message = catalog.and_then(|catalog| catalog.get(&pick.id)).unwrap_or_default();
            let words = letters(message);
            // A few plain words turn up in a long value by chance.
            let is_telling = 2 * words.len() >= shown.len() || message.contains(is_syntax);
            is_telling && shown.contains(&words) && !self.lookup.withheld.picks.contains(pick)
        });
        picks
    }

    fn refuse_translation(&self, pick: Pick, mut fault: Diagnostic) {
        let catalog = self.lookup.catalog(pick.locale, &pick.catalog);
        fault.location = catalog.map(|catalog| catalog.locate(&pick.id, None));
        if lock(&self.refused).picks.insert(pick) {
            self.trail().report(fault.with_severity(Severity::Warning));
        }
    }

    fn withhold_translations(&self) {
        if std::mem::replace(&mut lock(&self.refused).all, true) {
            return;
        }
        let code = &self.site().locales[self.scope().locale].code;
        let message = format!(
            "no translation is used on this page in `{code}`: a template makes markup or code of one"
        );
        let fault = Diagnostic::new(Rule::UnsafePlace, message).hint(PRINT_ALONE);
        self.trail()
            .report(fault.with_severity(Severity::Warning).located(self.trail().search().start()));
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
