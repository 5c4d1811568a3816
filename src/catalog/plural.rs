//! CLDR's plural forms. Each form of a message is an entry of its own, whose id ends in `#form`.

use icu_plurals::{PluralCategory, PluralOperands, PluralRules};

use super::Locale;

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

fn rules(tag: &str) -> Option<PluralRules> {
    PluralRules::try_new_cardinal(tag.parse::<icu_locale_core::Locale>().ok()?.into()).ok()
}

/// The forms that the language with this tag has.
pub fn plural_forms(tag: &str) -> Vec<&'static str> {
    rules(tag).map_or(vec!["other"], |rules| rules.categories().map(form_name).collect())
}

impl Locale {
    /// The form for a number in decimal digits, such as `2` or `1.5`.
    pub fn plural_form(&self, number: &str) -> Option<&'static str> {
        let operands = PluralOperands::from(&number.parse::<fixed_decimal::Decimal>().ok()?);
        Some(rules(&self.tag).map_or("other", |rules| form_name(rules.category_for(operands))))
    }
}
