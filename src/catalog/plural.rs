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

impl Locale {
    fn plural_rules(&self) -> Option<PluralRules> {
        PluralRules::try_new_cardinal(self.icu().into()).ok()
    }

    pub fn plural_forms(&self) -> Vec<&'static str> {
        self.plural_rules()
            .map_or(vec!["other"], |rules| rules.categories().map(form_name).collect())
    }

    /// The form for a number in decimal digits, such as `2` or `1.5`.
    pub fn plural_form(&self, number: &str) -> Option<&'static str> {
        let operands = PluralOperands::from(&number.parse::<fixed_decimal::Decimal>().ok()?);
        Some(self.plural_rules().map_or("other", |rules| form_name(rules.category_for(operands))))
    }

    /// Whether `id` is no plural form, or one that this locale has.
    pub fn needs(&self, id: &str) -> bool {
        split_plural(id).is_none_or(|(_, form)| self.plural_forms().contains(&form))
    }
}
