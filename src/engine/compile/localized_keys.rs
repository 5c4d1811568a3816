//! The keys and tags that localize data: `key@de`, `key@`, `key@#` and `!a.Localized`.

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
        let (suffix, is_note) =
            suffix.strip_suffix('#').map_or((suffix, false), |suffix| (suffix, true));
        let (code, is_translated) =
            suffix.strip_suffix('@').map_or((suffix, suffix.is_empty()), |code| (code, true));
        let language = code.split(['_', '-']).next().unwrap_or("");
        let is_locale = (2..=3).contains(&language.len())
            && language.bytes().all(|byte| byte.is_ascii_alphabetic())
            && !code.contains('@')
            && crate::site::is_locale_code(code);
        if !is_locale && !code.is_empty() {
            return Self::plain(key);
        }
        Self { name, locale: is_locale.then(|| language_tag(code)), is_translated, is_note }
    }
}

/// A value for each of some locales, by tag, and under `None` the one for the others.
pub type Variants<T> = [(Option<String>, T)];

pub fn choose<'a, T>(
    variants: &'a Variants<T>,
    locales: &Locales,
    wanted: LocaleId,
) -> Option<&'a T> {
    let find = |tag: Option<&str>| {
        variants.iter().rfind(|(own, _)| own.as_deref() == tag).map(|(_, value)| value)
    };
    let tag = |locale: LocaleId| locales[locale].tag.as_str();
    let chain = std::iter::once(wanted).chain(locales[wanted].chain.iter().copied());
    // A site may have `de_AT` and `de_CH`, and no `de`.
    let parents = locales[wanted].parents.iter().map(String::as_str);
    chain
        .map(tag)
        .chain(parents)
        .find_map(|tag| find(Some(tag)))
        .or_else(|| find(None))
        .or_else(|| find(Some(tag(locales.default()))))
}
