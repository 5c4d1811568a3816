//! Matches a site's locales to the codes that services have for languages.

use crate::site::Site;
use crate::strings::locale::{Likely, LocaleId};

/// XTM takes no other codes.
const XTM_CODES: &str = include_str!("xtm_languages.txt");

/// The locales that are translated by people.
pub fn targets(site: &Site) -> impl Iterator<Item = LocaleId> {
    let locales = &site.locales;
    locales.ids().filter(|&id| id != locales.default() && locales[id].pseudo.is_none())
}

/// What a service's code means, where that is not what it seems to say.
pub fn meaning(code: &str) -> &str {
    match code {
        // Crowdin's Serbian in Latin letters, and in Cyrillic ones.
        "sr-CS" => "sr-Latn",
        "sr-SP" => "sr",
        // XTM's Arabic for no region.
        "ar_AA" => "ar",
        _ => code,
    }
}

/// The site's locale for one of a project's languages.
///
/// Of two that are alike, such as `de` and `de-DE`, only one gets it, or their texts would mix.
pub fn find(site: &Site, code: &str, project: &[String]) -> Option<LocaleId> {
    let locales = &site.locales;
    if let Some(locale) = locales.find(code).or_else(|| locales.find(meaning(code))) {
        return Some(locale);
    }

    let locale = locales.find_alike(meaning(code))?;
    let is_named = project.iter().any(|other| locales.find(meaning(other)) == Some(locale));
    let first = project.iter().find(|other| locales.find_alike(meaning(other)) == Some(locale));
    (!is_named && first.is_none_or(|first| first == code)).then_some(locale)
}

/// XTM's code for a locale: `de_DE` for `de`, and `sr_RS_Latn` for `sr-Latn`.
pub fn xtm_code(tag: &str) -> Option<&'static str> {
    let wanted = Likely::of(tag);
    let language = tag.split('-').next();
    let alike = (XTM_CODES.split_whitespace())
        .map(|code| (code, Likely::of(meaning(code))))
        .filter(|(_, offered)| wanted.shares_catalogs_with(offered));
    let best = alike.min_by_key(|(code, offered)| {
        let is_respelt = code.split('_').next() != language;
        let has_other_region = offered.customary_region() != wanted.customary_region();
        let is_general = wanted.names_region() && !offered.names_region();
        (is_respelt, is_general, has_other_region, !code.contains('_'))
    });
    best.map(|(code, _)| code)
}

#[cfg(test)]
mod tests {
    use super::xtm_code;

    #[test]
    fn xtm_gets_its_own_codes() {
        for (tag, code) in [
            ("de", "de_DE"),
            ("pt", "pt_PT"),
            ("pt-BR", "pt_BR"),
            ("ar", "ar_AA"),
            ("ar-EG", "ar_EG"),
            ("zh-Hans", "zh_CN"),
            ("zh-Hant", "zh_TW"),
            ("sr", "sr_RS_Cyrl"),
            ("sr-Latn", "sr_RS_Latn"),
            ("bs", "bs_BA_Latn"),
            ("es-419", "es_419"),
            ("no", "no_NO"),
            ("nb", "nb_NO"),
            ("hi", "hi_IN"),
            ("eo", "eo"),
        ] {
            assert_eq!(xtm_code(tag), Some(code), "{tag}");
        }
        assert_eq!(xtm_code("de-JP"), None);
    }
}
