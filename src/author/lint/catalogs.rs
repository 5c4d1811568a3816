//! Checks each catalog against the strings that the site uses, and each translation against its
//! source.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::marks;
use crate::base::text::unwrapped;
use crate::engine::compile::Sources;
use crate::engine::inventory::{Inventory, Strings};
use crate::engine::localize::broken_translation;
use crate::engine::render::Engine;
use crate::site::Site;
use crate::strings::catalog::{Catalog, Standing};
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

/// Reads every catalog ahead of its use. The site keeps each one, or its fault.
pub fn read_all(site: &Site) {
    for (locale, name) in all(site) {
        let _ = site.catalog(locale, name);
    }
}

/// `is_whole` says that the inventory saw every string, so that what it lacks is unused.
pub fn check(engine: &Arc<Engine>, inventory: &Inventory, is_whole: bool) -> Vec<Diagnostic> {
    let site = engine.site();
    let all: Vec<_> = all(site).collect();
    let checked =
        all.par_iter().flat_map_iter(|&(locale, name)| match site.catalog(locale, name) {
            Ok(Some(catalog)) => {
                let sources = &engine.sources;
                let checker =
                    Checker { site, sources, locale, name, catalog, findings: Vec::new() };
                checker.run(inventory, is_whole)
            }
            Ok(None) => Vec::new(),
            Err(fault) => vec![fault],
        });

    let mut findings: Vec<Diagnostic> = checked.collect();
    findings.extend(nearly_complete(engine));
    findings
}

struct Checker<'a> {
    site: &'a Site,
    sources: &'a Sources,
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
            None if is_whole && !self.only_marks_page() => {
                let message = format!("no page uses the catalog `{}`", self.name);
                let finding = Diagnostic::new(Rule::UnusedCatalog, message)
                    .at(self.catalog.file(), 0..1)
                    .hint("delete it, or rename it after its page")
                    .suggest(self.name, inventory.catalogs.keys().map(|name| &**name));
                self.findings.push(finding);
            }
            None => {}
        }
        self.findings
    }

    /// An empty catalog beside a page says that the page exists in this locale.
    fn only_marks_page(&self) -> bool {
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

            let fields = self.catalog.fields();
            let Some(first) = fields.get(first) else { continue };
            let Some(again) = fields.get(position) else { continue };

            let file = self.catalog.file();
            let message = format!("`{id}` is in this catalog twice");
            let finding = Diagnostic::new(Rule::DuplicateKey, message)
                .note(format!("the first is at line {}", file.position(first.key_span.start).line))
                .at(file, again.key_span.clone())
                .hint("only the last is used; delete one");
            self.findings.push(finding);
        }
    }

    fn entries(&mut self, strings: &Strings, is_whole: bool) {
        let is_default = self.locale == self.site.locales.default();
        let catalog = self.catalog;
        let mut untranslated: Option<Vec<&str>> = None;

        let edited: FxHashMap<Arc<str>, _> = (strings.iter())
            .filter_map(|(id, all)| Some((self.sources.former_id(self.name, catalog, id)?, all)))
            .collect();

        for id in catalog.ids() {
            let definitions = strings.get(id).or_else(|| edited.get(id).copied());
            let Some(definition) = definitions.and_then(|all| all.first()) else {
                if is_whole {
                    let near =
                        untranslated.get_or_insert_with(|| untranslated_ids(strings, catalog));
                    self.report_unused(id, near);
                }
                continue;
            };

            let message = catalog.get(id).unwrap_or("").trim();
            if message.is_empty() && (!is_default || !definition.is_from_catalog) {
                self.report_empty(id);
            } else if !is_default {
                self.message(id, message, &definition.content.source);
            }
        }
    }

    /// `near` are the ids that may have been meant.
    fn report_unused(&mut self, id: &str, near: &[&str]) {
        let finding = Diagnostic::new(Rule::UnusedId, format!("no page uses `{id}`"))
            .located(self.key(id))
            .hint("delete it, or rename it after its string")
            .suggest_if_early(self.findings.len(), id, near.iter().copied());
        self.findings.push(finding);
    }

    fn report_empty(&mut self, id: &str) {
        let shown = if self.site.config.catalogs.keep_empty {
            "nothing is shown"
        } else {
            "the source is shown"
        };
        let message = format!("the message for `{id}` is empty, so {shown}");
        let finding = Diagnostic::new(Rule::EmptyMessage, message)
            .located(self.catalog.locate(id, None))
            .hint("translate it, or delete the entry");
        self.findings.push(finding);
    }

    fn message(&mut self, id: &str, message: &str, source: &Source) {
        let standing = self.catalog.standing(id, source);
        // Its tags are those of another text, so there is no use in checking them.
        if standing == Standing::Contradicted {
            return self.report_stale(id, source, standing);
        }

        let translation = match Translation::parse(message, source) {
            Ok(translation) => translation,
            Err(broken) => {
                self.findings.push(broken_translation(self.catalog, id, source, &broken));
                return;
            }
        };

        if standing == Standing::Stale {
            self.report_stale(id, source, standing);
        }

        let locale = &self.site.locales[self.locale];
        self.findings.extend(super::messages::check(locale, self.catalog, id, message, source));

        if self.is_untranslated(&translation, source) {
            self.report_same_as_source(id);
        }
        for remark in translation.review(message, source).into_iter().take(MAX_REMARKS) {
            self.report_remark(remark, id, message, source);
        }
    }

    fn report_stale(&mut self, id: &str, source: &Source, standing: Standing) {
        let message = format!("the source of `{id}` has changed since it was translated");
        let mut finding = Diagnostic::new(Rule::Stale, message)
            .located(self.catalog.locate(id, None))
            .hint("import a new translation, or run `cms accept` once this one is right");

        if let Some(original) = self.catalog.original(id) {
            finding = finding.note(format!("it was: {original}"));
        }
        finding = finding.note(format!("it is now: {}", source.pattern()));

        if standing == Standing::Contradicted {
            finding = finding.note("it is not published: a number, a negation or a tag differs");
        } else if !self.site.config.catalogs.publish_stale {
            finding = finding.note("it is not published, as `publish_stale` is off");
        }
        self.findings.push(finding);
    }

    fn report_same_as_source(&mut self, id: &str) {
        let message = format!("the translation of `{id}` is the same as its source");
        let hint =
            "it counts as translated; translate it, delete the entry, or put the source in <fix>";
        let finding = Diagnostic::new(Rule::SameAsSource, message);
        self.findings.push(finding.located(self.catalog.locate(id, None)).hint(hint));
    }

    fn report_remark(&mut self, remark: Remark, id: &str, message: &str, source: &Source) {
        let (rule, what, span, hint) = match remark {
            Remark::Missing(name) => (
                Rule::MissingPlaceholder,
                format!("leaves out `<{name}>`"),
                None,
                format!("the source is: {}", unwrapped(&marks::strip(source.html()))),
            ),
            Remark::Doubled(name) => (
                Rule::DoubledPlaceholder,
                format!("uses `<{name}>` more than once"),
                None,
                "check that the others are not meant to have other numbers".into(),
            ),
            Remark::Encoded(span) => (
                Rule::EncodedPlaceholder,
                format!("has `{}`, which visitors see", &message[span.clone()]),
                Some(span),
                "write the placeholder with `<` and `>`".into(),
            ),
            Remark::DeadLink(span) => (
                Rule::DeadLink,
                "has an `<a>` that its source lacks".into(),
                Some(span),
                "it leads nowhere; remove it, or restore the link in the source".into(),
            ),
            Remark::IgnoredAttribute(span) => (
                Rule::IgnoredAttribute,
                format!("sets `{}`, which is ignored", &message[span.clone()]),
                Some(span),
                "a translation sets only title, alt and aria-label; \
                 for an address of its own, nest a string in the source's attribute"
                    .into(),
            ),
        };

        let finding = Diagnostic::new(rule, format!("the translation of `{id}` {what}"));
        self.findings.push(finding.located(self.catalog.locate(id, span)).hint(hint));
    }

    /// Names, addresses and the variants of one language are rightly the same as their source.
    fn is_untranslated(&self, translation: &Translation<'_>, source: &Source) -> bool {
        if self.language(self.locale) == self.language(self.site.locales.default()) {
            return false;
        }

        // Most translations differ in length, which is cheaper to see than to write both out.
        let source_length = text_length(source.parts());
        let translation_length = text_length(translation.parts.iter().cloned());
        if source_length.abs_diff(translation_length) > source.html().len() / 4 {
            return false;
        }

        let mut source_html = String::new();
        let mut translation_html = String::new();
        source.write(&mut source_html, Spelling::Canonical);
        translation.write(&mut translation_html, source, Spelling::Canonical);

        source_html.split_ascii_whitespace().eq(translation_html.split_ascii_whitespace())
            && words(source).count() >= MIN_WORDS_TO_DIFFER
            && words(source).any(|word| !looks_like_name(word))
    }

    fn language(&self, locale: LocaleId) -> Option<&str> {
        self.site.locales[locale].tag.split('-').next()
    }
}

/// The first few ids that the site uses and the catalog lacks.
fn untranslated_ids<'a>(strings: &'a Strings, catalog: &Catalog) -> Vec<&'a str> {
    let ids = strings.keys().map(|id| &**id);
    ids.filter(|id| catalog.get(id).is_none()).take(MAX_CANDIDATES).collect()
}

fn text_of(part: Part<'_>) -> Option<&str> {
    match part {
        Part::Text(text) => Some(text),
        _ => None,
    }
}

fn text_length<'a>(parts: impl Iterator<Item = Part<'a>>) -> usize {
    parts.filter_map(text_of).map(|text| text.trim().len()).sum()
}

/// The words of a source, without addresses.
fn words(source: &Source) -> impl Iterator<Item = &str> {
    let all = source.parts().filter_map(text_of).flat_map(str::split_whitespace);
    all.filter(|word| word.contains(char::is_alphabetic) && !word.contains(['/', '@']))
}

fn looks_like_name(word: &str) -> bool {
    word.starts_with(char::is_uppercase) || word.contains(char::is_numeric)
}

/// Pages that have translations, and lack at most two more or a tenth of their strings.
fn nearly_complete(engine: &Arc<Engine>) -> Vec<Diagnostic> {
    let site = engine.site();
    let plan = engine.plan();

    let mut findings = Vec::new();
    for page in site.page_ids() {
        for locale in site.locales.ids().filter(|&locale| plan.is_held_back(page, locale)) {
            let ratio = plan.ratio(page, locale);
            let Ok(Some(catalog)) = site.catalog(locale, &site[page].catalog) else { continue };
            let lacking = ratio.shortfall(site.config.min_translated);
            if ratio.translated == 0 || lacking > (ratio.total / 10).max(2) {
                continue;
            }

            let message = format!(
                "`{}` is held back in {}, with {} of {} strings translated",
                site[page].name, site.locales[locale].code, ratio.translated, ratio.total
            );
            let finding = Diagnostic::new(Rule::NearlyComplete, message)
                .at(catalog.file(), 0..1)
                .hint(format!("{lacking} more would release it; `cms status` lists them"));
            findings.push(finding);
        }
    }
    findings
}
