//! Reads the keys that localize data, and chooses among a value's variants.
//!
//! `key@de` is the value in German, `key@` is a text to translate, and `key@#` is a note for its
//! translators. A map with the tag `!a.Localized` has a variant under each locale's code.

use crate::strings::locale::{LocaleId, Locales, language_tag};

/// What a key says beside its name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Key<'a> {
    pub name: &'a str,
    /// The tag of the locale that the value is for.
    pub locale: Option<String>,
    pub is_translated: bool,
    /// The value is a note for translators on the key without the `#`.
    pub is_note: bool,
}

impl<'a> Key<'a> {
    pub fn plain(name: &'a str) -> Self {
        Self { name, locale: None, is_translated: false, is_note: false }
    }

    /// Keys such as `@type` and `info@example.org` are plain.
    pub fn parse(key: &'a str) -> Self {
        let Some((name, suffix)) = key.split_once('@').filter(|(name, _)| !name.is_empty()) else {
            return Self::plain(key);
        };

        let is_note = suffix.ends_with('#');
        let suffix = suffix.strip_suffix('#').unwrap_or(suffix);
        let is_translated = suffix.is_empty() || suffix.ends_with('@');
        let code = suffix.strip_suffix('@').unwrap_or(suffix);

        let is_locale = names_locale(code);
        if !is_locale && !code.is_empty() {
            return Self::plain(key);
        }
        Self { name, locale: is_locale.then(|| language_tag(code)), is_translated, is_note }
    }
}

fn names_locale(code: &str) -> bool {
    let language = code.split(['_', '-']).next().unwrap_or("");
    (2..=3).contains(&language.len())
        && language.bytes().all(|byte| byte.is_ascii_alphabetic())
        && !code.contains('@')
        && crate::site::is_locale_code(code)
}

/// A value for each of some locales, by tag, and under `None` the one for the others.
pub type Variants<T> = [(Option<String>, T)];

/// The variant for `wanted` or a locale that it falls back to, or else the one for all others, or
/// else the default locale's.
pub fn choose<'a, T>(
    variants: &'a Variants<T>,
    locales: &Locales,
    wanted: LocaleId,
) -> Option<&'a T> {
    let chain = std::iter::once(wanted).chain(locales[wanted].chain.iter().copied());
    // A site may have `de_AT` and `de_CH`, and no `de`.
    let parents = locales[wanted].parents.iter().map(String::as_str);
    chain
        .map(|locale| locales[locale].tag.as_str())
        .chain(parents)
        .find_map(|tag| variant(variants, Some(tag)))
        .or_else(|| variant(variants, None))
        .or_else(|| variant(variants, Some(locales[locales.default()].tag.as_str())))
}

fn variant<'a, T>(variants: &'a Variants<T>, tag: Option<&str>) -> Option<&'a T> {
    variants.iter().rfind(|(own, _)| own.as_deref() == tag).map(|(_, value)| value)
}
