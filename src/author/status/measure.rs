//! Counts the strings of each page in each locale. The counts come from the plan that a build
//! uses, so the two agree.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::{
    Cell, Counts, JSON_VERSION, LocaleStatus, Missing, PageStatus, SourceString, State, Status, Sum,
};
use crate::base::diagnostic::{self, Diagnostic};
use crate::engine::localize::{Outcome, Use};
use crate::engine::plan::Verdict;
use crate::engine::render::{Engine, Rendered};
use crate::site::PageId;
use crate::strings::locale::LocaleId;

/// What makes two uses the same string.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Id { catalog: Arc<str>, id: Arc<str> },
    Unnamed { file: String, offset: usize },
}

impl Status {
    /// Covers the locales in `only`, or all if it is empty. Also gives the errors that it met.
    pub fn measure(engine: &Arc<Engine>, only: &[LocaleId]) -> (Self, Vec<Diagnostic>) {
        let site = engine.site();
        let default = site.locales.default();
        let mut shown: Vec<LocaleId> = site.locales.ids().collect();
        shown.retain(|id| *id != default && (only.is_empty() || only.contains(id)));

        let ids: Vec<PageId> = site.page_ids().collect();
        let measured = ids.par_iter().map(|&page| measure_page(engine, page, &shown));
        let (pages, errors): (Vec<_>, Vec<_>) = measured.unzip();
        let locales = shown.iter().enumerate().map(|(column, &id)| LocaleStatus {
            locale: site.locales[id].code.clone(),
            tag: site.locales[id].tag.clone(),
            name: site.locales[id].name.clone(),
            sum: Sum::of(pages.iter().map(|page| &page.locales[column])),
        });

        let mut errors = errors.concat();
        errors.extend(site.diagnostics.iter().filter(|fault| fault.is_error()).cloned());
        diagnostic::sort_and_dedup(&mut errors);

        let status = Self {
            version: JSON_VERSION,
            default_locale: site.locales[default].code.clone(),
            min_translated: site.config.min_translated,
            locales: locales.collect(),
            pages,
        };
        (status, errors)
    }
}

fn measure_page(
    engine: &Arc<Engine>,
    page: PageId,
    shown: &[LocaleId],
) -> (PageStatus, Vec<Diagnostic>) {
    let site = engine.site();
    let mut errors = engine.gate_strings(page, site.locales.default()).diagnostics;
    errors.retain(|fault| fault.is_error() && !site[page].is_row_pattern());

    let mut strings = IndexMap::new();
    let mut cells = Vec::new();
    for &locale in shown {
        cells.push(measure_cell(engine, page, locale, &mut strings, &mut errors));
    }

    let status = PageStatus {
        page: site[page].name.clone(),
        sum: Sum::of(&cells),
        locales: cells,
        strings: strings.into_values().collect(),
    };
    (status, errors)
}

/// Adds the strings that the locale lacks to `strings`, and the errors that it meets to `errors`.
fn measure_cell(
    engine: &Arc<Engine>,
    page: PageId,
    locale: LocaleId,
    strings: &mut IndexMap<Key, SourceString>,
    errors: &mut Vec<Diagnostic>,
) -> Cell {
    let site = engine.site();
    let verdict = engine.plan().verdict(page, locale);
    let ratio = engine.plan().ratio(page, locale);
    let rendered = match verdict {
        Verdict::NotWanted => Rendered::default(),
        Verdict::Written | Verdict::HeldBack => engine.gate_strings(page, locale),
    };

    let known_errors = errors.len();
    errors.extend(rendered.diagnostics.iter().filter(|fault| fault.is_error()).cloned());
    let (state, to_release) = match verdict {
        _ if errors.len() > known_errors => (State::Failed, 0),
        Verdict::Written => (State::Written, 0),
        Verdict::NotWanted => (State::NotWanted, 0),
        Verdict::HeldBack => (State::HeldBack, ratio.shortfall(site.config.min_translated)),
    };

    let whole = site.nearest_whole_page(page, locale);
    let whole = whole.filter(|whole| verdict != Verdict::NotWanted || whole.is_stale());
    let mut stale_ids = stale_ids(&rendered);
    stale_ids.extend(whole.filter(|it| it.is_stale()).map(|it| it.document.file.name.clone()));

    let stale = stale_ids.len() as u32;
    Cell {
        locale: site.locales[locale].code.clone(),
        state,
        counts: Counts { translated: ratio.translated, total: ratio.total, to_release, stale },
        stale_ids,
        whole_page: whole.map(|whole| whole.document.file.name.clone()),
        missing: list_missing(engine, &rendered, strings),
    }
}

/// The id of each stale translation, once for each catalog that has it.
fn stale_ids(rendered: &Rendered) -> Vec<String> {
    let mut stale = IndexSet::new();
    for used in &rendered.uses {
        if used.outcome == Outcome::Stale
            && let Some(id) = &used.string.id
        {
            stale.insert((&used.source.catalog, id));
        }
    }
    stale.into_iter().map(|(_, id)| id.to_string()).collect()
}

/// Lists each untranslated string once, and adds those that are new to `strings`.
fn list_missing(
    engine: &Engine,
    rendered: &Rendered,
    strings: &mut IndexMap<Key, SourceString>,
) -> Vec<Missing> {
    let mut seen = IndexSet::new();
    let mut missing = Vec::new();
    for used in &rendered.uses {
        if !matches!(used.outcome, Outcome::Missing | Outcome::Broken) {
            continue;
        }

        let entry = strings.entry(key(engine, rendered, used));
        let string = entry.index();
        let known = entry.or_insert_with(|| describe(engine, rendered, used));
        // A reference may have been met before the definition.
        if let Some(at) = &used.string.location
            && used.string.content().is_some()
            && seen.contains(&string)
            && used.source.content.comparable() == known.source
        {
            known.file = at.file.name.clone();
            known.line = at.start().line;
        }

        if seen.insert(string) {
            let broken = used.outcome == Outcome::Broken;
            missing.push(Missing {
                id: used.string.id.as_deref().map(String::from),
                string,
                broken,
            });
        }
    }
    missing
}

fn key(engine: &Engine, rendered: &Rendered, used: &Use) -> Key {
    match &used.string.id {
        Some(id) => Key::Id { catalog: Arc::clone(&used.source.catalog), id: Arc::clone(id) },
        None => {
            let at = rendered.locate(engine, &used.string);
            Key::Unnamed { file: at.file.name.clone(), offset: at.span.start }
        }
    }
}

fn describe(engine: &Engine, rendered: &Rendered, used: &Use) -> SourceString {
    let Use { string, source, .. } = used;
    let at = rendered.locate_source(engine, used);
    SourceString {
        id: string.id.as_deref().map(String::from),
        catalog: source.catalog.to_string(),
        source: source.content.comparable(),
        file: at.file.name.clone(),
        line: at.start().line,
    }
}
