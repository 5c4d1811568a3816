//! Compares locale codes by what they mean, with CLDR's likely subtags.
//!
//! ```text
//! wanted  offered  closeness
//! sv_SE   sv       Same          both are Swedish in Latin letters, as in Sweden
//! de_AT   de       Parent
//! zh_HK   zh_TW    Sibling       both are written in Traditional characters
//! zh_TW   zh       OtherScript
//! ```

use icu_locale::subtags::{Language, Region, Script, language, region};
use icu_locale::{LanguageIdentifier, LocaleCanonicalizer, LocaleDirectionality, LocaleExpander};

const EXPANDER: LocaleExpander = LocaleExpander::new_extended();

/// The regions that translators' tools add to a bare language, where CLDR has another.
const CUSTOMARY_REGIONS: [(Language, Region); 3] = [
    (language!("pt"), region!("PT")),
    (language!("ar"), region!("SA")),
    (language!("sw"), region!("KE")),
];

/// How well one locale serves a reader of another, from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    OtherScript,
    /// The same language and script, for another region.
    Sibling,
    /// A sibling for the region where the language is most used.
    MainSibling,
    /// The same language and script, for no region.
    Parent,
    /// Another spelling of the same locale.
    Same,
    Exact,
}

/// A code as a BCP 47 tag: `pt_br` as `pt-BR`, and gettext's `sr_RS.UTF-8@latin` as `sr-Latn-RS`.
pub fn language_tag(code: &str) -> String {
    let (code, modifier) = code.split_once('@').unwrap_or((code, ""));
    let code = code.split_once('.').map_or(code, |(code, _charset)| code);
    let mut subtags: Vec<&str> = code.split(['_', '-']).collect();

    match modifier.to_ascii_lowercase().as_str() {
        "" | "euro" => {}
        "latin" | "latn" => subtags.insert(1, "Latn"),
        "cyrillic" | "cyrl" => subtags.insert(1, "Cyrl"),
        "devanagari" => subtags.insert(1, "Deva"),
        _ => subtags.push(modifier),
    }

    // Java and XTM put the script last, as in `sr_RS_Latn`.
    if subtags.len() > 2 && subtags[1].len() == 2 && is_script(subtags[2]) {
        subtags.swap(1, 2);
    }

    let subtags = subtags.iter().enumerate().map(|(position, subtag)| match position {
        1.. if subtag.len() == 2 => subtag.to_ascii_uppercase(),
        1.. if is_script(subtag) => {
            subtag[..1].to_ascii_uppercase() + &subtag[1..].to_ascii_lowercase()
        }
        _ => subtag.to_ascii_lowercase(),
    });
    subtags.collect::<Vec<_>>().join("-")
}

fn is_script(subtag: &str) -> bool {
    subtag.len() == 4 && subtag.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// A code with outdated subtags replaced, so that `iw` is `he`. `None` if it is no BCP 47 tag.
pub fn canonical(code: &str) -> Option<icu_locale::Locale> {
    let mut locale: icu_locale::Locale = language_tag(code).parse().ok()?;
    LocaleCanonicalizer::new_extended().canonicalize(&mut locale);
    // Sites use the code for Norwegian and the code for Bokmål for one thing.
    if locale.id.language == language!("no") {
        locale.id.language = language!("nb");
    }
    Some(locale)
}

/// A code with its likely script and region filled in.
#[derive(Debug, Clone)]
pub struct Likely {
    tag: String,
    given: Option<icu_locale::Locale>,
    full: LanguageIdentifier,
}

impl Likely {
    pub fn of(code: &str) -> Self {
        let given = canonical(code);
        let mut full = given.as_ref().map_or(LanguageIdentifier::UNKNOWN, |given| given.id.clone());
        if !full.language.is_unknown() {
            EXPANDER.maximize(&mut full);
        }
        Self { tag: language_tag(code), given, full }
    }

    pub fn language(&self) -> Language {
        self.full.language
    }

    pub fn script(&self) -> Option<Script> {
        self.full.script
    }

    pub fn region(&self) -> Option<Region> {
        self.full.region
    }

    pub fn names_region(&self) -> bool {
        self.given.as_ref().is_some_and(|given| given.id.region.is_some())
    }

    /// The region that a translation service would give this locale.
    pub fn customary_region(&self) -> Option<Region> {
        let customary = CUSTOMARY_REGIONS.iter().find(|(language, _)| *language == self.language());
        match customary {
            Some((_, region)) if !self.names_region() => Some(*region),
            _ => self.region(),
        }
    }

    pub fn is_right_to_left(&self) -> bool {
        LocaleDirectionality::new_extended().is_right_to_left(&self.full)
    }

    /// How well `offered` serves a reader of this locale. `None` for another language.
    pub fn closeness(&self, offered: &Self) -> Option<Closeness> {
        if self.tag == offered.tag {
            return Some(Closeness::Exact);
        }
        if self.language().is_unknown() || self.language() != offered.language() {
            return None;
        }
        if self.script() != offered.script() {
            return Some(Closeness::OtherScript);
        }

        let is_parent = !offered.names_region() && offered.full.variants.is_empty();
        Some(if self.region() == offered.region() && self.has_variants_of(offered) {
            Closeness::Same
        } else if is_parent {
            Closeness::Parent
        } else if offered.region() == self.without_region().region {
            Closeness::MainSibling
        } else {
            Closeness::Sibling
        })
    }

    /// Whether translations for one belong in the catalogs of the other.
    ///
    /// Most readers of `pt` are in Brazil, but a site that has `pt` and gets `pt_BR` has two locales.
    pub fn shares_catalogs_with(&self, other: &Self) -> bool {
        let is_same = self.closeness(other) >= Some(Closeness::Same);
        let is_alike = self.closeness(other) > Some(Closeness::OtherScript);
        let is_customary = self.customary_region() == other.customary_region();
        is_same && (is_customary || self.language() != language!("pt"))
            || is_alike && is_customary && self.has_variants_of(other)
    }

    fn has_variants_of(&self, other: &Self) -> bool {
        let ours = self.given.as_ref().map(|given| &given.extensions);
        let theirs = other.given.as_ref().map(|given| &given.extensions);
        self.full.variants == other.full.variants && ours == theirs
    }

    fn without_region(&self) -> LanguageIdentifier {
        let mut general = LanguageIdentifier::from((self.language(), self.script(), None));
        EXPANDER.maximize(&mut general);
        general
    }

    /// The more general tags in the same script, nearest first: `zh-Hant` for `zh-TW`, and not `zh`.
    pub fn parents(&self) -> Vec<String> {
        let mut parents: Vec<String> =
            self.tag.rmatch_indices('-').map(|(end, _)| self.tag[..end].to_owned()).collect();
        if let Some(script) = self.script().filter(|_| self.names_region()) {
            let with_script = format!("{}-{script}", self.language());
            if !parents.contains(&with_script) {
                parents.push(with_script);
            }
        }

        if self.given.is_some() {
            parents.retain(|parent| Self::of(parent).script() == self.script());
        }
        parents
    }

    /// The regions that write this language in another script than the usual one.
    pub fn regions_with_other_scripts(&self) -> Vec<Region> {
        let usual = script_in(self.language(), None);
        let letters = b'A'..=b'Z';
        let codes =
            letters.clone().flat_map(|first| letters.clone().map(move |last| [first, last]));
        codes
            .filter_map(|code| Region::try_from_utf8(&code).ok())
            .filter(|&region| script_in(self.language(), Some(region)) != usual)
            .collect()
    }
}

fn script_in(language: Language, region: Option<Region>) -> Option<Script> {
    let mut id = LanguageIdentifier::from((language, None, region));
    EXPANDER.maximize(&mut id);
    id.script
}

/// Whether a code starts with a language in wide use. `po`, `tmp` and `www` do not.
pub fn is_language(code: &str) -> bool {
    let Ok(given) = language_tag(code).parse::<icu_locale::Locale>() else { return false };
    let mut id = LanguageIdentifier::from(given.id.language);
    LocaleExpander::new_common().maximize(&mut id);

    // `in` was the code for Indonesian, but a folder of that name is an inbox.
    let is_outdated = canonical(code).is_some_and(|now| now.id.language != given.id.language);
    !given.id.language.is_unknown()
        && id.script.is_some()
        && (!is_outdated || id.language == language!("no"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_become_tags() {
        for (code, tag) in [
            ("pt_br", "pt-BR"),
            ("zh_hant", "zh-Hant"),
            ("sr@latin", "sr-Latn"),
            ("sr_RS.UTF-8@latin", "sr-Latn-RS"),
            ("sr_RS_Latn", "sr-Latn-RS"),
            ("de_DE@euro", "de-DE"),
            ("ca@valencia", "ca-valencia"),
            ("de-CH-1996", "de-CH-1996"),
        ] {
            assert_eq!(language_tag(code), tag);
        }
    }

    #[test]
    fn spellings_of_one_locale_share_catalogs() {
        for (one, other, expected) in [
            ("sv_SE", "sv", true),
            ("zh-Hans", "zh_CN", true),
            ("zh_TW", "zh-Hant", true),
            ("iw", "he", true),
            ("no", "nb_NO", true),
            ("pt_PT", "pt", true),
            ("ar_SA", "ar", true),
            ("sr@latin", "sr_RS_Latn", true),
            ("pt_BR", "pt", false),
            ("sv_FI", "sv", false),
            ("zh_TW", "zh", false),
            ("zh_HK", "zh_TW", false),
            ("sr-Latn", "sr", false),
            ("ca-valencia", "ca", false),
            ("de-x-formal", "de", false),
            ("nn", "no", false),
            ("pirate", "klingon", false),
        ] {
            let one = Likely::of(one);
            let other = Likely::of(other);
            assert_eq!(one.shares_catalogs_with(&other), expected, "{one:?} {other:?}");
            assert_eq!(other.shares_catalogs_with(&one), expected, "{other:?} {one:?}");
        }
    }

    #[test]
    fn parents_keep_the_script() {
        for (code, parents) in [
            ("pt_BR", &["pt", "pt-Latn"][..]),
            ("zh_TW", &["zh-Hant"]),
            ("zh_Hant_HK", &["zh-Hant"]),
            ("zh_Hant", &[]),
            ("sr_Latn", &[]),
            ("sr_Cyrl", &["sr"]),
            ("pa_PK", &["pa-Arab"]),
        ] {
            assert_eq!(Likely::of(code).parents(), parents, "{code}");
        }
    }

    #[test]
    fn direction_follows_the_script() {
        for code in ["ar", "pnb", "arz", "iw", "pa_PK", "az-Arab", "ckb", "dv", "yi"] {
            assert!(Likely::of(code).is_right_to_left(), "{code}");
        }
        for code in ["en", "pa", "ar-Latn", "ku", "sd-Deva", "pirate"] {
            assert!(!Likely::of(code).is_right_to_left(), "{code}");
        }
    }

    #[test]
    fn folder_names_are_not_languages() {
        for name in ["po", "tmp", "www", "in-box", "out", "src", "new", "old", "doc", "und", "app"]
        {
            assert!(!is_language(name), "{name}");
        }
        for code in ["de", "pt_BR", "fil", "ast", "sr@latin"] {
            assert!(is_language(code), "{code}");
        }
    }
}
