//! Finds a string's source and its translation, and counts it.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use super::{Job, Purpose, Scope};
use crate::catalog::{Catalog, LocaleId};
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::message::{Broken, Source, Translation};
use crate::render::compile::{Content, Form, Fragment, Role, StringDef};
use crate::render::gate::Ratio;
use crate::site::PageId;
use crate::site::config::{self, Gate};

/// A string whose source is known.
#[derive(Debug, Clone)]
pub struct Resolved {
    pub catalog: Arc<str>,
    pub content: Arc<Content>,
    /// The source is the message in the default locale's catalog.
    pub is_from_catalog: bool,
}

/// One entry of one catalog.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Pick {
    pub locale: LocaleId,
    pub catalog: Arc<str>,
    pub id: Arc<str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Translated,
    /// Translated, but from a source that has changed since. Only the gate's list tells.
    Stale,
    /// Only broken translations were found.
    Broken,
    Missing,
}

/// A string as one render met it.
#[derive(Debug, Clone)]
pub struct Use {
    pub string: Arc<StringDef>,
    pub source: Resolved,
    pub outcome: Outcome,
}

/// The gate's count.
#[derive(Default)]
pub struct Tally {
    /// How many uses have been found translated.
    found: u32,
    uses: Ratio,
    /// For each hash of a catalog and an id, whether it is translated.
    ids: FxHashMap<u64, bool>,
}

impl Tally {
    pub fn add(&mut self, other: Self) {
        self.uses.translated += other.uses.translated;
        self.uses.total += other.uses.total;
        self.ids.extend(other.ids);
    }

    pub fn ratio(&self) -> Ratio {
        let translated = self.ids.values().filter(|&&translated| translated).count();
        Ratio {
            translated: self.uses.translated + translated as u32,
            total: self.uses.total + self.ids.len() as u32,
        }
    }
}

impl Job {
    pub fn catalog(&self, locale: LocaleId, name: &str) -> Option<&Catalog> {
        self.site().catalog(locale, name).unwrap_or_else(|fault| {
            self.report(fault);
            None
        })
    }

    pub(super) fn resolve(&self, string: &StringDef, scope: Scope) -> Result<Resolved, Diagnostic> {
        let page_catalog = &*self.page_catalog(scope.page);
        let defined = |string: &StringDef| {
            let catalog = Arc::clone(string.catalog.as_ref().unwrap_or(page_catalog));
            Some(Resolved {
                catalog,
                content: Arc::clone(string.content()?),
                is_from_catalog: false,
            })
        };
        let id = string.id.as_deref().unwrap_or("");
        let own_catalog = string.catalog.as_ref().unwrap_or(page_catalog);
        let in_page = || self.files(scope).iter().find_map(|file| defined(file.definition(id)?));
        let in_catalogs = || {
            self.in_default_catalog(own_catalog, id)
                .or_else(|| self.in_default_catalog(page_catalog, id))
        };
        let resolved = match &string.form {
            Form::Inline(_) => defined(string),
            Form::Reference(Some(earlier)) => defined(earlier),
            Form::Reference(None) if self.site().config.catalogs.scope == config::Scope::Page => {
                in_catalogs().or_else(in_page)
            }
            Form::Reference(None) => in_page().or_else(in_catalogs),
            Form::Path(path) => self.in_default_catalog(path, id),
        };
        resolved.ok_or_else(|| self.unknown(string, own_catalog, scope))
    }

    fn page_catalog(&self, page: PageId) -> Cow<'_, Arc<str>> {
        let site = self.site();
        if site.config.pages.metadata_overrides
            && page == self.page
            && let Some(named) = &self.state().named_page
            && site.config.catalog_of(named) != &*site[page].catalog
        {
            return Cow::Owned(site.config.catalog_of(named).into());
        }
        Cow::Borrowed(&site[page].catalog)
    }

    pub(super) fn in_default_catalog(&self, catalog: &Arc<str>, id: &str) -> Option<Resolved> {
        let source = self.catalog(self.site().locales.default(), catalog)?;
        let message = source.get(id)?;
        let (content, faults) = self.engine.sources.content(message);
        for fault in faults.iter().filter(|fault| fault.rule == Rule::Limit) {
            self.report(fault.clone().located(source.locate(id, None)));
        }
        Some(Resolved { catalog: Arc::clone(catalog), content, is_from_catalog: true })
    }

    /// The page, its includes, and the other files that it has used.
    fn files(&self, scope: Scope) -> Vec<Arc<Fragment>> {
        let mut fragments = vec![Arc::clone(self.engine.sources.page(scope.page))];
        let mut next = 0;
        while let Some(fragment) = fragments.get(next).cloned() {
            for name in fragment.includes() {
                if let Some(file) = self.site().include(name)
                    && fragments.iter().all(|known| known.file.name != file)
                {
                    fragments.push(self.engine.sources.file(file, Role::Document));
                }
            }
            next += 1;
        }
        fragments.extend(self.state().fragments.iter().cloned());
        fragments
    }

    fn unknown(&self, string: &StringDef, own_catalog: &str, scope: Scope) -> Diagnostic {
        let (id, default) = (string.id.as_deref().unwrap_or(""), self.site().locales.default());
        let (catalog, files) = match &string.form {
            Form::Path(path) => (&**path, Vec::new()),
            _ => (own_catalog, self.files(scope)),
        };
        let file = format!("locales/{}/{catalog}.json", self.site().locales[default].code);
        let mut fault =
            Diagnostic::new(Rule::UnknownReference, format!("there is no string `{id}`"));
        fault.location.clone_from(&string.location);
        if matches!(string.form, Form::Path(_)) && !self.site().has_catalog(default, catalog) {
            return fault
                .note(format!("{file} does not exist"))
                .hint("create it")
                .suggest(catalog, self.site().catalog_names(default));
        }
        let in_catalog = self.catalog(default, catalog).into_iter().flat_map(Catalog::ids);
        let definitions =
            files.iter().flat_map(|file| &file.strings).filter(|it| it.content().is_some());
        let ids = definitions.filter_map(|other| other.id.as_deref()).chain(in_catalog);
        self.suggest(fault.hint(format!("give it content, or add it to {file}")), id, ids)
    }

    /// The first sound translation along the locale's chain, with the locale that it is from.
    pub(super) fn translate<'a>(
        &'a self,
        string: &Arc<StringDef>,
        resolved: &Resolved,
        scope: Scope,
    ) -> Option<(Translation<'a>, LocaleId)> {
        let (site, source) = (self.site(), &resolved.content.source);
        let (settings, default) = (&site.config.catalogs, site.locales.default());
        let mut outcome = if scope.locale == default || site.locales[scope.locale].pseudo.is_some()
        {
            Outcome::Translated
        } else {
            Outcome::Missing
        };
        let last = (settings.default_is_translation && scope.locale != default).then_some(default);
        let mut chain = site.locales[scope.locale].chain.iter().copied().chain(last);
        let has_enough = matches!(self.purpose, Purpose::CountUpTo(enough) if self.state().tally.found >= enough);
        let found = string.id.as_ref().filter(|_| !has_enough).and_then(|id| {
            chain.find_map(|locale| {
                let catalog = self.catalog(locale, &resolved.catalog)?;
                let message = catalog.get(id)?.trim();
                if message.is_empty() && !settings.keep_empty {
                    return None;
                }
                if locale == default && resolved.is_from_catalog || message == source.html() {
                    outcome = Outcome::Translated;
                    return Some(None);
                }
                let translation = Translation::parse(message, source).map_err(|broken| {
                    self.report(
                        broken_translation(catalog, id, source, &broken)
                            .with_severity(Severity::Warning),
                    );
                });
                let translation =
                    translation.ok().filter(|_| self.may_use(locale, &resolved.catalog, id));
                let is_stale = || {
                    self.purpose == Purpose::List
                        && catalog.stamp(id).is_some_and(|stamp| stamp != source.fingerprint())
                };
                outcome = match translation {
                    Some(_) if is_stale() => Outcome::Stale,
                    Some(_) => Outcome::Translated,
                    None => Outcome::Broken,
                };
                translation.map(|translation| Some((translation, locale)))
            })
        });
        if scope == self.scope() {
            self.count(string, resolved, outcome);
        }
        found.flatten()
    }

    /// Whether the page may show an entry of a catalog. If so, it counts as having read it.
    pub fn may_use(&self, locale: LocaleId, catalog: &Arc<str>, id: &str) -> bool {
        let state = self.state();
        let refused = &state.was_refused;
        if !refused.is_empty()
            && refused.contains(&Pick { locale, catalog: Arc::clone(catalog), id: id.into() })
        {
            return false;
        }
        // The default locale's catalogs are the authors' own.
        if locale == self.site().locales.default() {
            return true;
        }
        self.has_read_translation.store(true, Ordering::Relaxed);
        !state.is_untranslated
    }

    fn count(&self, string: &Arc<StringDef>, resolved: &Resolved, outcome: Outcome) {
        if self.purpose.counts() {
            let tally = &mut self.state().tally;
            tally.found += u32::from(outcome == Outcome::Translated);
            if self.site().config.catalogs.gate == Gate::Uses {
                tally.uses.total += 1;
                tally.uses.translated += u32::from(outcome != Outcome::Missing);
                return;
            }
            let seed = xxhash_rust::xxh3::xxh3_64(resolved.catalog.as_bytes());
            let key = string.id.as_ref().map_or(Arc::as_ptr(string) as u64, |id| {
                xxhash_rust::xxh3::xxh3_64_with_seed(id.as_bytes(), seed)
            });
            tally.ids.reserve(if tally.ids.is_empty() { 48 } else { 0 });
            *tally.ids.entry(key).or_default() |= outcome == Outcome::Translated;
        } else if self.records() {
            self.state().uses.push(Use {
                string: Arc::clone(string),
                source: resolved.clone(),
                outcome,
            });
        }
    }

    pub(super) fn records(&self) -> bool {
        self.purpose == Purpose::List || self.engine.options.record
    }
}

pub fn broken_translation(
    catalog: &Catalog,
    id: &str,
    source: &Source,
    broken: &Broken,
) -> Diagnostic {
    broken_message(id, source, broken).located(catalog.locate(id, Some(broken.span.clone())))
}

pub fn broken_message(id: &str, source: &Source, broken: &Broken) -> Diagnostic {
    let rule = if broken.is_unknown_placeholder() {
        Rule::UnknownPlaceholder
    } else {
        Rule::BrokenTranslation
    };
    let placeholders: Vec<String> = source.placeholders().map(|name| format!("<{name}>")).collect();
    let hint = match placeholders.is_empty() {
        true => "the source has no placeholders".into(),
        false => format!("the source has {}", placeholders.join(", ")),
    };
    Diagnostic::new(rule, format!("the translation of `{id}` is not used: {broken}")).hint(hint)
}
