//! Finds a string's source and its translation.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::Scope;
use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::base::shared::lock;
use crate::engine::compile::{Content, Form, Fragment, Role, StringDef};
use crate::engine::trail::Trail;
use crate::site::{PageId, Site, config};
use crate::strings::catalog::{Catalog, Standing};
use crate::strings::locale::LocaleId;
use crate::strings::message::{Broken, Source, Translation};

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

/// The translations that a render does without.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Withheld {
    /// These turned out not to be safe where they landed.
    pub picks: FxHashSet<Pick>,
    /// Every string shows its source.
    pub all: bool,
}

pub struct Found<'a> {
    pub outcome: Outcome,
    /// With the locale that it is from. `None` if the source is to be shown.
    pub translation: Option<(Translation<'a>, LocaleId)>,
}

pub struct Lookup {
    pub trail: Trail,
    pub scope: Scope,
    pub withheld: Withheld,
    /// Shared with the pages that this one shows, since its templates can read their values.
    pub has_read_translation: Arc<AtomicBool>,
    /// What `page` was set to when the present file began, where that chooses the catalog.
    named_page: Mutex<Option<Arc<str>>>,
}

impl Resolved {
    fn defined_by(string: &StringDef, page_catalog: &Arc<str>) -> Option<Self> {
        Some(Self {
            content: Arc::clone(string.content()?),
            catalog: Arc::clone(string.catalog.as_ref().unwrap_or(page_catalog)),
            is_from_catalog: false,
        })
    }
}

impl Found<'_> {
    pub fn nothing(outcome: Outcome) -> Self {
        Self { outcome, translation: None }
    }
}

impl Lookup {
    pub fn new(
        trail: Trail,
        scope: Scope,
        withheld: Withheld,
        has_read_translation: Arc<AtomicBool>,
    ) -> Self {
        Self { trail, scope, withheld, has_read_translation, named_page: Mutex::default() }
    }

    pub fn site(&self) -> &Site {
        &self.trail.sources.site
    }

    /// A catalog that cannot be read is reported, and counts as absent.
    pub fn catalog(&self, locale: LocaleId, name: &str) -> Option<&Catalog> {
        self.site().catalog(locale, name).unwrap_or_else(|fault| {
            self.trail.report(fault);
            None
        })
    }

    /// Makes the catalog of `page` the one that strings are in, and gives the page it replaces.
    pub fn name_page(&self, page: Option<Arc<str>>) -> Option<Arc<str>> {
        std::mem::replace(&mut lock(&self.named_page), page)
    }

    /// The page whose catalog holds the strings of the present file.
    pub fn strings_page(&self) -> Arc<str> {
        let named = lock(&self.named_page).clone();
        named.unwrap_or_else(|| self.site()[self.scope.page].name.as_str().into())
    }

    fn page_catalog(&self, page: PageId) -> Cow<'_, Arc<str>> {
        let site = self.site();
        if site.config.pages.metadata_overrides
            && page == self.scope.page
            && let Some(named) = &*lock(&self.named_page)
            && site.config.catalog_of(named) != &*site[page].catalog
        {
            return Cow::Owned(site.config.catalog_of(named).into());
        }
        Cow::Borrowed(&site[page].catalog)
    }

    /// Finds the source of a string, which for a reference is elsewhere.
    pub fn resolve(&self, string: &StringDef, scope: Scope) -> Result<Resolved, Diagnostic> {
        let page_catalog = &*self.page_catalog(scope.page);
        let own_catalog = string.catalog.as_ref().unwrap_or(page_catalog);
        let catalogs = [own_catalog, page_catalog];
        let id = string.id.as_deref().unwrap_or("");

        let resolved = match (&string.form, self.site().config.catalogs.scope) {
            (Form::Inline(_), _) => Resolved::defined_by(string, page_catalog),
            (Form::Reference(Some(earlier)), _) => Resolved::defined_by(earlier, page_catalog),
            (Form::Reference(None), config::Scope::Page) => self
                .in_default_catalogs(catalogs, id)
                .or_else(|| self.in_files(scope, id, page_catalog)),
            (Form::Reference(None), config::Scope::File) => self
                .in_files(scope, id, page_catalog)
                .or_else(|| self.in_default_catalogs(catalogs, id)),
            (Form::Path(path), _) => self.in_default_catalog(path, id),
        };
        resolved.ok_or_else(|| self.unknown(string, own_catalog, scope))
    }

    fn in_files(&self, scope: Scope, id: &str, page_catalog: &Arc<str>) -> Option<Resolved> {
        let files = self.files(scope);
        files.iter().find_map(|file| Resolved::defined_by(file.definition(id)?, page_catalog))
    }

    fn in_default_catalogs(&self, catalogs: [&Arc<str>; 2], id: &str) -> Option<Resolved> {
        catalogs.into_iter().find_map(|catalog| self.in_default_catalog(catalog, id))
    }

    pub fn in_default_catalog(&self, name: &Arc<str>, id: &str) -> Option<Resolved> {
        let catalog = self.catalog(self.site().locales.default(), name)?;
        let (content, faults) = self.trail.sources.content(catalog.get(id)?);

        for fault in faults.iter().filter(|fault| fault.rule == Rule::Limit) {
            self.trail.report(fault.clone().located(catalog.locate(id, None)));
        }
        Some(Resolved { catalog: Arc::clone(name), content, is_from_catalog: true })
    }

    /// The page, its includes, and the other files that it has used.
    fn files(&self, scope: Scope) -> Vec<Arc<Fragment>> {
        let sources = &self.trail.sources;
        let mut fragments = vec![Arc::clone(sources.page(scope.page))];

        let mut next = 0;
        while let Some(fragment) = fragments.get(next).cloned() {
            for name in fragment.includes() {
                if let Some(file) = self.site().include(name)
                    && fragments.iter().all(|known| known.file.name != file)
                {
                    fragments.push(sources.file(file, Role::Document));
                }
            }
            next += 1;
        }

        fragments.extend(self.trail.fragments());
        fragments
    }

    fn unknown(&self, string: &StringDef, own_catalog: &str, scope: Scope) -> Diagnostic {
        let site = self.site();
        let default = site.locales.default();
        let id = string.id.as_deref().unwrap_or("");
        let (catalog, files) = match &string.form {
            Form::Path(path) => (&**path, Vec::new()),
            _ => (own_catalog, self.files(scope)),
        };
        let file = format!("locales/{}/{catalog}.json", site.locales[default].code);

        let mut fault =
            Diagnostic::new(Rule::UnknownReference, format!("there is no string `{id}`"));
        fault.location.clone_from(&string.location);
        if matches!(string.form, Form::Path(_)) && !site.has_catalog(default, catalog) {
            return fault
                .note(format!("{file} does not exist"))
                .hint("create it")
                .suggest(catalog, site.catalog_names(default));
        }

        let in_catalog = self.catalog(default, catalog).into_iter().flat_map(Catalog::ids);
        let definitions =
            files.iter().flat_map(|file| &file.strings).filter(|it| it.content().is_some());
        let ids = definitions.filter_map(|other| other.id.as_deref()).chain(in_catalog);
        let fault = fault.hint(format!("give it content, or add it to {file}"));
        fault.suggest_if_early(self.trail.fault_count(), id, ids)
    }

    /// What a string with no translation counts as. A source needs none in its own locale.
    pub fn untranslated(&self, locale: LocaleId) -> Outcome {
        let locales = &self.site().locales;
        let needs_none = locale == locales.default() || locales[locale].pseudo.is_some();
        if needs_none { Outcome::Translated } else { Outcome::Missing }
    }

    /// The first sound translation along the chain of `wanted`.
    pub fn translate(&self, id: &str, resolved: &Resolved, wanted: LocaleId) -> Found<'_> {
        let site = self.site();
        let settings = &site.config.catalogs;
        let default = site.locales.default();
        let source = &resolved.content.source;
        let last = (settings.default_is_translation && wanted != default).then_some(default);

        let mut outcome = self.untranslated(wanted);
        for locale in site.locales[wanted].chain.iter().copied().chain(last) {
            let Some(catalog) = self.catalog(locale, &resolved.catalog) else { continue };
            let former_id = self.trail.sources.former_id(&resolved.catalog, catalog, id);
            let id = former_id.as_deref().unwrap_or(id);
            let Some(message) = catalog.get(id).map(str::trim) else { continue };
            if message.is_empty() && !settings.keep_empty || self.is_too_old(catalog, id, source) {
                continue;
            }
            if locale == default && resolved.is_from_catalog || message == source.html() {
                return Found::nothing(Outcome::Translated);
            }

            match Translation::parse(message, source) {
                Ok(translation) if self.may_use(locale, &resolved.catalog, id) => {
                    let translation = Some((translation, locale));
                    return Found { outcome: Outcome::Translated, translation };
                }
                Ok(_) => {}
                Err(broken) => {
                    let fault = broken_translation(catalog, id, source, &broken);
                    self.trail.report(fault.with_severity(Severity::Warning));
                }
            }
            outcome = Outcome::Broken;
        }
        Found::nothing(outcome)
    }

    /// Whether an entry is stale in a way that keeps it from being published.
    fn is_too_old(&self, catalog: &Catalog, id: &str, source: &Source) -> bool {
        if !self.site().config.catalogs.publish_stale {
            return catalog.standing(id, source) != Standing::Current;
        }
        catalog.has_originals() && catalog.standing(id, source) == Standing::Contradicted
    }

    /// The entry that a string has in `locale`. After an edit it may be under an earlier id.
    pub fn pick(&self, id: &str, resolved: &Resolved, locale: LocaleId) -> Pick {
        let name = &resolved.catalog;
        let catalog = self.catalog(locale, name);
        let former_id = catalog.and_then(|catalog| self.trail.sources.former_id(name, catalog, id));
        Pick { locale, catalog: Arc::clone(name), id: former_id.unwrap_or_else(|| id.into()) }
    }

    /// Whether the source has changed since its translation into `locale` was made.
    pub fn is_stale(&self, id: &str, resolved: &Resolved, locale: LocaleId) -> bool {
        let Pick { catalog, id, .. } = self.pick(id, resolved, locale);
        let stamp = self.catalog(locale, &catalog).and_then(|catalog| catalog.stamp(&id));
        stamp.is_some_and(|stamp| stamp != resolved.content.source.fingerprint())
    }

    /// Whether the page may show an entry of a catalog. If so, it counts as having read it.
    pub fn may_use(&self, locale: LocaleId, catalog: &Arc<str>, id: &str) -> bool {
        let picks = &self.withheld.picks;
        if !picks.is_empty()
            && picks.contains(&Pick { locale, catalog: Arc::clone(catalog), id: id.into() })
        {
            return false;
        }
        // The default locale's catalogs are the authors' own.
        if locale == self.site().locales.default() {
            return true;
        }

        self.has_read_translation.store(true, Ordering::Relaxed);
        !self.withheld.all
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
