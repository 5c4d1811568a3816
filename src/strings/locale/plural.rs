//! Picks the plural form for a number, by CLDR's rules.
//!
//! Each form of a message is an entry of its own, whose id ends in `#form`.

use icu_plurals::{PluralCategory, PluralOperands, PluralRules};

use super::Locale;
use super::matching::canonical;

pub const PLURAL_FORMS: [&str; 6] = ["zero", "one", "two", "few", "many", "other"];

fn form_name(category: PluralCategory) -> &'static str {
    match category {
        PluralCategory::Zero => "zero",
        PluralCategory::One => "one",
        PluralCategory::Two => "two",
        PluralCategory::Few => "few",
        PluralCategory::Many => "many",
        PluralCategory::Other => "other",
    }
}

pub fn plural_id(text: &str, form: &str) -> String {
    format!("{text}#{form}")
}

/// The message's text and the form, if `id` is that of a plural form.
pub fn split_plural(id: &str) -> Option<(&str, &str)> {
    id.rsplit_once('#').filter(|(_, form)| PLURAL_FORMS.contains(form))
}

/// The languages that CLDR gives the one form `other`. ICU4X answers so for unknown ones too.
const WITH_ONE_FORM: &str = "bm bo dz hnj id ig ii ja jbo jv kde kea km ko lkt lo ms my nqo osa \
    sah ses sg su th to tpi vi wo yo yue zh";

fn rules(tag: &str) -> Option<PluralRules> {
    // A script changes no rule, and ICU4X has no data for a language in an unusual one.
    let mut locale = canonical(tag)?;
    locale.id.script = None;
    PluralRules::try_new_cardinal(locale.into()).ok()
}

/// The forms that the language with this tag has.
pub fn plural_forms(tag: &str) -> Vec<&'static str> {
    rules(tag).map_or(vec!["other"], |rules| rules.categories().map(form_name).collect())
}

/// The form that the language has for a number in decimal digits, such as `2` or `1.5`.
pub fn plural_form(tag: &str, number: &str) -> Option<&'static str> {
    let operands = PluralOperands::from(&number.parse::<fixed_decimal::Decimal>().ok()?);
    Some(rules(tag).map_or("other", |rules| form_name(rules.category_for(operands))))
}

impl Locale {
    /// Whether it is known which forms the language has.
    pub fn has_plural_rules(&self) -> bool {
        let language = self.likely.language();
        plural_forms(&self.tag).len() > 1
            || WITH_ONE_FORM.split_whitespace().any(|code| code == language.as_str())
    }
}
