//! The rules about catalogs and their messages.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::marks;
use crate::base::text::unwrapped;
use crate::engine::inventory::{Inventory, Strings};
use crate::engine::localize::broken_translation;
use crate::engine::render::Engine;
use crate::site::Site;
use crate::strings::catalog::Catalog;
use crate::strings::html::Spelling;
use crate::strings::locale::LocaleId;
use crate::strings::message::{Part, Remark, Source, Translation};

/// An unused id is compared with no more untranslated ones than this.
const MAX_CANDIDATES: usize = 12;

/// One message gets no more findings about its tags.
const MAX_REMARKS: usize = 100;
/// With fewer words, a text may well be the same in two languages.
const MIN_WORDS_TO_DIFFER: usize = 2;

fn all(site: &Site) -> impl Iterator<Item = (LocaleId, &str)> {
    site.locales.ids().flat_map(|locale| site.catalog_names(locale).map(move |name| (locale, name)))
}

/// The site keeps each catalog, or its fault.
pub fn read_all(site: &Site) {
    all(site).for_each(|(locale, name)| drop(site.catalog(locale, name)));
}

/// `is_whole` says that the inventory saw every string, so that what it lacks is unused.
pub fn check(engine: &Arc<Engine>, inventory: &Inventory, is_whole: bool) -> Vec<Diagnostic> {
    let site = engine.site();
    let all: Vec<_> = all(site).collect();
    let check = |&(locale, name): &(LocaleId, &str)| match site.catalog(locale, name) {
        Ok(Some(catalog)) => {
            Checker { site, locale, name, catalog, findings: Vec::new() }.run(inventory, is_whole)
        }
        Ok(None) => Vec::new(),
        Err(fault) => vec![fault],
    };
    let mut findings: Vec<Diagnostic> = all.par_iter().flat_map_iter(check).collect();
    findings.extend(nearly_complete(engine));
    findings
}

struct Checker<'a> {
    site: &'a Site,
    locale: LocaleId,
    name: &'a str,
    catalog: &'a Catalog,
    findings: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn run(mut self, inventory: &Inventory, is_whole: bool) -> Vec<Diagnostic> {
        self.duplicates();
        match inventory.catalogs.get(self.name) {
            Some(strings) => self.entries(strings, is_whole),
            None if is_whole && !self.is_asked_about() => {
                let finding = Diagnostic::new(
                    Rule::UnusedCatalog,
                    format!("no page uses the catalog `{}`", self.name),
                );
                let finding = finding
                    .at(self.catalog.file(), 0..1)
                    .hint("delete it, or rename it after its page");
                self.findings.push(
                    finding.suggest(self.name, inventory.catalogs.keys().map(|name| &**name)),
                );
            }
            None => {}
        }
        self.findings
    }

    /// An empty catalog beside a page says that the page exists in this locale.
    fn is_asked_about(&self) -> bool {
        self.catalog.ids().next().is_none() && self.site.page(self.name).is_some()
    }

    fn key(&self, id: &str) -> Location {
        let field = self.catalog.field(id);
        Location::new(self.catalog.file(), field.map_or(0..0, |field| field.key_span.clone()))
    }

    fn duplicates(&mut self) {
        let mut seen = FxHashMap::default();
        for (position, id) in self.catalog.ids().enumerate() {
            let first = *seen.entry(id).or_insert(position);
            if first == position {
                continue;
            }
            let (fields, file) = (self.catalog.fields(), self.catalog.file());
            let (Some(first), Some(again)) = (fields.get(first), fields.get(position)) else {
                continue;
            };
            let finding =
                Diagnostic::new(Rule::DuplicateKey, format!("`{id}` is in this catalog twice"))
                    .note(format!(
                        "the first is at line {}",
                        file.position(first.key_span.start).line
                    ));
            self.findings.push(
                finding.at(file, again.key_span.clone()).hint("only the last is used; delete one"),
            );
        }
    }

    fn entries(&mut self, strings: &Strings, is_whole: bool) {
        let is_default = self.locale == self.site.locales.default();
        let catalog = self.catalog;
        let mut untranslated: Option<Vec<&str>> = None;
        for id in catalog.ids() {
            let message = catalog.get(id).unwrap_or("").trim();
            match strings.get(id).and_then(|definitions| definitions.first()) {
                None if is_whole => {
                    let near = untranslated.get_or_insert_with(|| {
                        strings
                            .keys()
                            .map(|id| &**id)
                            .filter(|id| catalog.get(id).is_none())
                            .take(MAX_CANDIDATES)
                            .collect()
                    });
                    let earlier = self.findings.len();
                    let finding = Diagnostic::new(Rule::UnusedId, format!("no page uses `{id}`"))
                        .located(self.key(id));
                    self.findings.push(
                        finding.hint("delete it, or rename it after its string").suggest_if_early(
                            earlier,
                            id,
                            near.iter().copied(),
                        ),
                    );
                }
                Some(definition)
                    if message.is_empty() && (!is_default || !definition.is_from_catalog) =>
                {
                    let shown = if self.site.config.catalogs.keep_empty {
                        "nothing is shown"
                    } else {
                        "the source is shown"
                    };
                    let finding = Diagnostic::new(
                        Rule::EmptyMessage,
                        format!("the message for `{id}` is empty, so {shown}"),
                    );
                    self.findings.push(
                        finding
                            .located(catalog.locate(id, None))
                            .hint("translate it, or delete the entry"),
                    );
                }
                Some(definition) if !is_default => {
                    self.message(id, message, &definition.content.source)
                }
                _ => {}
            }
        }
    }

    fn message(&mut self, id: &str, message: &str, source: &Source) {
        let translation = match Translation::parse(message, source) {
            Ok(translation) => translation,
            Err(broken) => {
                return self.findings.push(broken_translation(self.catalog, id, source, &broken));
            }
        };
        if self.catalog.stamp(id).is_some_and(|stamp| stamp != source.fingerprint()) {
            let finding = Diagnostic::new(
                Rule::Stale,
                format!("the source of `{id}` has changed since it was translated"),
            );
            let finding = finding
                .located(self.catalog.locate(id, None))
                .note(format!("it is now: {}", source.pattern()));
            self.findings.push(
                finding
                    .hint("import a new translation, or run `cms accept` once this one is right"),
            );
        }
        self.findings.extend(super::messages::check(
            &self.site.locales[self.locale],
            self.catalog,
            id,
            message,
            source,
        ));
        if self.is_untranslated(&translation, source) {
            let finding = Diagnostic::new(
                Rule::SameAsSource,
                format!("the translation of `{id}` is the same as its source"),
            );
            let hint = "it counts as translated; translate it, delete the entry, or put the source in <fix>";
            self.findings.push(finding.located(self.catalog.locate(id, None)).hint(hint));
        }
        for remark in translation.review(message, source).into_iter().take(MAX_REMARKS) {
            let (rule, what, span, hint) = match remark {
                Remark::Missing(name) => (Rule::MissingPlaceholder, format!("leaves out `<{name}>`"), None, format!("the source is: {}", unwrapped(&marks::strip(source.html())))),
                Remark::Doubled(name) => (Rule::DoubledPlaceholder, format!("uses `<{name}>` more than once"), None, "check that the others are not meant to have other numbers".into()),
                Remark::Encoded(span) => (Rule::EncodedPlaceholder, format!("has `{}`, which visitors see", &message[span.clone()]), Some(span), "write the placeholder with `<` and `>`".into()),
                Remark::DeadLink(span) => (Rule::DeadLink, "has an `<a>` that its source lacks".into(), Some(span), "it leads nowhere; remove it, or restore the link in the source".into()),
                Remark::IgnoredAttribute(span) => (Rule::IgnoredAttribute, format!("sets `{}`, which is ignored", &message[span.clone()]), Some(span), "a translation sets only title, alt and aria-label; for an address of its own, nest a string in the source's attribute".into()),
            };
            self.findings.push(
                Diagnostic::new(rule, format!("the translation of `{id}` {what}"))
                    .located(self.catalog.locate(id, span))
                    .hint(hint),
            );
        }
    }

    /// Names, addresses and the variants of one language are rightly the same as their source.
    fn is_untranslated(&self, translation: &Translation<'_>, source: &Source) -> bool {
        let texts = |parts: &mut dyn Iterator<Item = Part<'_>>| {
            parts
                .filter_map(|part| {
                    if let Part::Text(text) = part { Some(text.trim().len()) } else { None }
                })
                .sum::<usize>()
        };
        let language = |locale: LocaleId| self.site.locales[locale].tag.split('-').next();
        if language(self.locale) == language(self.site.locales.default())
            || texts(&mut source.parts()).abs_diff(texts(&mut translation.parts.iter().cloned()))
                > source.html().len() / 4
        {
            return false;
        }
        let (mut ours, mut theirs) = (String::new(), String::new());
        source.write(&mut ours, Spelling::Canonical);
        translation.write(&mut theirs, source, Spelling::Canonical);
        let words = || {
            source.parts().flat_map(|part| {
                if let Part::Text(text) = part { text } else { "" }.split_whitespace()
            })
        };
        let is_word =
            |word: &&str| word.contains(char::is_alphabetic) && !word.contains(['/', '@']);
        ours.split_ascii_whitespace().eq(theirs.split_ascii_whitespace())
            && words().filter(is_word).count() >= MIN_WORDS_TO_DIFFER
            && words().filter(is_word).any(|word| {
                !word.starts_with(char::is_uppercase) && !word.contains(char::is_numeric)
            })
    }
}

/// Pages that have translations, and lack at most two more or a tenth of their strings.
fn nearly_complete(engine: &Arc<Engine>) -> Vec<Diagnostic> {
    let (site, plan) = (engine.site(), engine.plan());
    let cells =
        site.page_ids().flat_map(|page| site.locales.ids().map(move |locale| (page, locale)));
    let findings = cells.filter(|&(page, locale)| plan.is_held_back(page, locale)).filter_map(
        |(page, locale)| {
            let (ratio, catalog) =
                (plan.ratio(page, locale), site.catalog(locale, &site[page].catalog).ok()??);
            let lacking = ratio.shortfall(site.config.min_translated);
            (ratio.translated > 0 && lacking <= (ratio.total / 10).max(2)).then(|| {
                let (name, code) = (&site[page].name, &site.locales[locale].code);
                let message = format!(
                    "`{name}` is held back in {code}, with {} of {} strings translated",
                    ratio.translated, ratio.total
                );
                Diagnostic::new(Rule::NearlyComplete, message)
                    .at(catalog.file(), 0..1)
                    .hint(format!("{lacking} more would release it; `cms status` lists them"))
            })
        },
    );
    findings.collect()
}
