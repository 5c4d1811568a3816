//! Services name a region where sites often name only a language.

use crate::catalog::{LocaleId, language_tag};
use crate::site::Site;

/// Languages whose usual region is not spelt as they are.
const USUAL: &str = "af-ZA am-ET ar-SA be-BY bn-BD bs-BA ca-ES cs-CZ cy-GB da-DK el-GR en-US \
    et-EE eu-ES fa-IR fil-PH fy-NL ga-IE gl-ES gu-IN he-IL hi-IN hy-AM ja-JP ka-GE kk-KZ km-KH \
    kn-IN ko-KR ml-IN mr-IN ms-MY my-MM nb-NO ne-NP nn-NO pa-IN si-LK sl-SI sq-AL sr-RS sv-SE \
    sw-KE ta-IN te-IN uk-UA ur-PK vi-VN zh-CN";

/// `de-DE` for `de`, `ja-JP` for `ja`, and `pt-BR` for `pt_BR`.
pub fn with_region(code: &str) -> String {
    let tag = language_tag(code);
    if tag.contains('-') {
        return tag;
    }
    let usual = USUAL.split_whitespace().find(|usual| usual.split('-').next() == Some(&tag));
    usual.map_or_else(|| format!("{tag}-{}", tag.to_uppercase()), String::from)
}

/// The locales that are translated by people.
pub fn targets(site: &Site) -> impl Iterator<Item = LocaleId> {
    let locales = &site.locales;
    locales.ids().filter(|&id| id != locales.default() && locales[id].pseudo.is_none())
}

/// The site's locale for a service's code. `pt_PT` is a site's `pt`, and `pt_BR` is not.
pub fn find(site: &Site, code: &str) -> Option<LocaleId> {
    let (locales, wanted) = (&site.locales, with_region(code));
    locales.find(code).or_else(|| targets(site).find(|&id| with_region(&locales[id].tag) == wanted))
}
