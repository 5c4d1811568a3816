//! Lists a site's locales, and works out the order in which they stand in for one another.
//!
//! With the default locale `en`, and with locales falling back to their parents:
//!
//! ```text
//! folder   tag     chain
//! pt_BR    pt-BR   pt_BR, pt
//! pt       pt      pt
//! en       en
//! ```
//!
//! A translation is looked for along the chain. Where none is found, the source is shown.

mod languages;
mod matching;
mod plural;

use std::collections::BTreeMap;
use std::ops::Index;

pub use self::matching::{Closeness, Likely, is_language, language_tag};
pub use self::plural::{PLURAL_FORMS, plural_form, plural_forms, plural_id, split_plural};
use super::message::Pseudo;
use crate::base::diagnostic::{Diagnostic, Location, Rule};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocaleId(usize);

impl LocaleId {
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Ltr,
    Rtl,
}

impl Direction {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ltr => "ltr",
            Self::Rtl => "rtl",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Locale {
    /// The folder's name, which is also the prefix of URLs.
    pub code: String,
    /// The BCP 47 tag.
    pub tag: String,
    /// The language's name in that language.
    pub name: String,
    pub direction: Direction,
    /// This locale and its fallbacks, up to but not including the default locale.
    pub chain: Vec<LocaleId>,
    /// Its translations are made up from the sources.
    pub pseudo: Option<Pseudo>,
    pub likely: Likely,
    /// The more general tags in the same script, nearest first. The site need not have them.
    pub parents: Vec<String>,
}

/// What a site's config says of one locale.
#[derive(Debug, Clone, Default)]
pub struct LocaleSettings {
    pub name: Option<String>,
    pub direction: Option<Direction>,
    pub fallback: Option<(Vec<String>, Location)>,
    pub pseudo: Option<Pseudo>,
}

/// Sorted by code.
#[derive(Debug, Clone)]
pub struct Locales {
    all: Vec<Locale>,
    default: LocaleId,
}

impl Locale {
    /// Its chain is left empty, since that depends on the other locales.
    fn new(code: &str, tag: String, settings: Option<&LocaleSettings>) -> Self {
        let likely = Likely::of(&tag);
        let usual = if likely.is_right_to_left() { Direction::Rtl } else { Direction::Ltr };
        let name = settings.and_then(|settings| settings.name.clone());

        Self {
            code: code.into(),
            name: name.unwrap_or_else(|| languages::own_name(&tag)),
            direction: settings.and_then(|settings| settings.direction).unwrap_or(usual),
            chain: Vec::new(),
            pseudo: settings.and_then(|settings| settings.pseudo),
            parents: likely.parents(),
            likely,
            tag,
        }
    }

    pub fn icu(&self) -> icu_locale_core::Locale {
        self.tag.parse().unwrap_or(icu_locale_core::Locale::UNKNOWN)
    }

    /// Compares texts by the locale's rules.
    pub fn collator(&self) -> impl Fn(&str, &str) -> std::cmp::Ordering + use<> {
        let collator = icu_collator::Collator::try_new(self.icu().into(), Default::default()).ok();
        move |a, b| collator.as_ref().map_or_else(|| a.cmp(b), |collator| collator.compare(a, b))
    }
}

impl Locales {
    /// `folders` are those in `locales/`. With `parents`, `pt_BR` falls back to `pt`.
    pub fn new(
        folders: &[&str],
        default: &str,
        settings: &BTreeMap<String, LocaleSettings>,
        parents: bool,
    ) -> Result<Self, Diagnostic> {
        let mut codes = codes_by_tag(folders)?;
        for code in settings.keys().map(String::as_str).chain([default]) {
            codes.entry(language_tag(code)).or_insert(code);
        }
        let settings: BTreeMap<String, &LocaleSettings> =
            settings.iter().map(|(code, settings)| (language_tag(code), settings)).collect();

        let mut all = Vec::with_capacity(codes.len());
        for (tag, code) in codes {
            let given = settings.get(&tag).copied();
            all.push(Locale::new(code, tag, given));
        }
        all.sort_by(|a, b| a.code.cmp(&b.code));

        let mut locales = Self { all, default: LocaleId(0) };
        locales.default = locales.find(default).unwrap_or(LocaleId(0));

        let mut fallbacks = Vec::new();
        for id in locales.ids() {
            let given = settings.get(&locales[id].tag).copied();
            fallbacks.push(locales.fallbacks(id, given, parents)?);
        }
        for id in locales.ids() {
            locales.all[id.0].chain = chain(id, locales.default, &fallbacks);
        }
        Ok(locales)
    }

    fn fallbacks(
        &self,
        id: LocaleId,
        settings: Option<&LocaleSettings>,
        parents: bool,
    ) -> Result<Vec<LocaleId>, Diagnostic> {
        if let Some((codes, location)) = settings.and_then(|settings| settings.fallback.as_ref()) {
            return codes
                .iter()
                .map(|code| self.require(code).map_err(|fault| fault.located(location.clone())))
                .collect();
        }

        let parent = self[id].parents.iter().find_map(|tag| self.find(tag));
        Ok(parent.filter(|_| parents).into_iter().collect())
    }

    pub fn default(&self) -> LocaleId {
        self.default
    }

    pub fn ids(&self) -> impl Iterator<Item = LocaleId> + Clone + use<> {
        (0..self.all.len()).map(LocaleId)
    }

    /// The locale with exactly this code.
    pub fn exact(&self, code: &str) -> Option<LocaleId> {
        self.all.binary_search_by(|locale| locale.code.as_str().cmp(code)).ok().map(LocaleId)
    }

    /// The locale with this code, however it is spelt.
    pub fn find(&self, code: &str) -> Option<LocaleId> {
        self.exact(code).or_else(|| {
            let tag = language_tag(code);
            self.ids().find(|&id| self[id].tag == tag)
        })
    }

    /// The locale whose catalogs hold the translations for a code, as `sv` does for `sv_SE`.
    pub fn find_alike(&self, code: &str) -> Option<LocaleId> {
        self.find(code).or_else(|| {
            let wanted = Likely::of(code);
            let mut real = self.ids().filter(|&id| self[id].pseudo.is_none());
            real.find(|&id| wanted.shares_catalogs_with(&self[id].likely))
        })
    }

    /// The one among `offered` that best serves a reader of the locale `code`.
    pub fn closest(&self, code: &str, offered: &[LocaleId]) -> Option<(LocaleId, Closeness)> {
        let wanted = Likely::of(code);
        let rated = offered.iter().filter_map(|&id| {
            let closeness = wanted.closeness(&self[id].likely)?;
            (self[id].pseudo.is_none() || closeness == Closeness::Exact).then_some((id, closeness))
        });
        rated.rev().max_by_key(|&(_, closeness)| closeness)
    }

    /// The locale for a reader's languages, most wanted first. Another script is the last resort.
    pub fn for_reader(&self, wanted: &[&str], offered: &[LocaleId]) -> LocaleId {
        let matches: Vec<_> =
            wanted.iter().filter_map(|code| self.closest(code, offered)).collect();
        let readable = matches.iter().find(|(_, closeness)| *closeness > Closeness::OtherScript);
        readable.or(matches.first()).map_or(self.default, |&(id, _)| id)
    }

    pub fn require(&self, code: &str) -> Result<LocaleId, Diagnostic> {
        self.find(code).ok_or_else(|| {
            let codes: Vec<&str> = self.all.iter().map(|locale| locale.code.as_str()).collect();
            Diagnostic::new(Rule::Config, format!("the site has no locale `{code}`"))
                .hint(format!("its locales are {}", codes.join(", ")))
        })
    }
}

/// Each folder's name, under its BCP 47 tag. No two folders may have the same tag.
fn codes_by_tag<'a>(folders: &[&'a str]) -> Result<BTreeMap<String, &'a str>, Diagnostic> {
    let mut codes = BTreeMap::new();
    for &folder in folders {
        if let Some(other) = codes.insert(language_tag(folder), folder) {
            let message = format!("the folders `{other}` and `{folder}` are for the same locale");
            let fault =
                Diagnostic::new(Rule::Config, message).in_file(&format!("locales/{folder}"));
            return Err(fault.hint("merge them into one"));
        }
    }
    Ok(codes)
}

/// Follows fallbacks depth first, each locale once, and stops where the default locale is named.
fn chain(start: LocaleId, default: LocaleId, fallbacks: &[Vec<LocaleId>]) -> Vec<LocaleId> {
    let mut chain = Vec::new();
    let mut pending = vec![start];
    while let Some(id) = pending.pop() {
        if id == default || chain.contains(&id) {
            continue;
        }
        chain.push(id);

        let next = &fallbacks[id.0];
        let before_default = next.iter().take_while(|&&fallback| fallback != default).count();
        pending.extend(next.iter().take(before_default).rev());
    }
    chain
}

impl Index<LocaleId> for Locales {
    type Output = Locale;

    fn index(&self, id: LocaleId) -> &Locale {
        &self.all[id.0]
    }
}
