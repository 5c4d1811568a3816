//! Takes the counts from the gate's own plan, so that a status and a build agree.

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
        let is_shown = |id: &LocaleId| *id != default && (only.is_empty() || only.contains(id));
        let shown: Vec<LocaleId> = site.locales.ids().filter(is_shown).collect();
        let ids: Vec<PageId> = site.page_ids().collect();
        let (pages, errors): (Vec<_>, Vec<_>) =
            ids.par_iter().map(|&page| measure_page(engine, page, &shown)).unzip();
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
    let (site, plan) = (engine.site(), engine.plan());
    let mut errors = engine.gate_strings(page, site.locales.default()).diagnostics;
    errors.retain(|fault| fault.is_error() && !site[page].is_row_pattern());
    let mut strings = IndexMap::new();
    let mut cells = Vec::new();
    for &locale in shown {
        let (verdict, ratio) = (plan.verdict(page, locale), plan.ratio(page, locale));
        let listed = match verdict {
            Verdict::NotWanted => Rendered::default(),
            Verdict::Written | Verdict::HeldBack => engine.gate_strings(page, locale),
        };
        let known_errors = errors.len();
        errors.extend(listed.diagnostics.iter().filter(|fault| fault.is_error()).cloned());
        let (state, to_release) = match verdict {
            _ if errors.len() > known_errors => (State::Failed, 0),
            Verdict::Written => (State::Written, 0),
            Verdict::NotWanted => (State::NotWanted, 0),
            Verdict::HeldBack => (State::HeldBack, ratio.shortfall(site.config.min_translated)),
        };
        let stale = listed.uses.iter().filter(|used| used.outcome == Outcome::Stale);
        let stale: IndexSet<_> = stale
            .filter_map(|used| Some((&used.source.catalog, used.string.id.as_ref()?)))
            .collect();
        cells.push(Cell {
            locale: site.locales[locale].code.clone(),
            state,
            counts: Counts {
                translated: ratio.translated,
                total: ratio.total,
                to_release,
                stale: stale.len() as u32,
            },
            stale_ids: stale.into_iter().map(|(_, id)| id.to_string()).collect(),
            missing: list_missing(engine, &listed, &mut strings),
        });
    }
    let status = PageStatus {
        page: site[page].name.clone(),
        sum: Sum::of(&cells),
        locales: cells,
        strings: strings.into_values().collect(),
    };
    (status, errors)
}

/// Lists each untranslated string once, and adds those that are new to `strings`.
fn list_missing(
    engine: &Engine,
    listed: &Rendered,
    strings: &mut IndexMap<Key, SourceString>,
) -> Vec<Missing> {
    let (mut seen, mut missing) = (IndexSet::new(), Vec::new());
    for used in
        listed.uses.iter().filter(|used| matches!(used.outcome, Outcome::Missing | Outcome::Broken))
    {
        let entry = strings.entry(key(engine, listed, used));
        let string = entry.index();
        let known = entry.or_insert_with(|| describe(engine, listed, used));
        // A reference may have been met before the definition.
        if let Some(at) = &used.string.location
            && used.string.content().is_some()
            && seen.contains(&string)
            && used.source.content.comparable() == known.source
        {
            (known.file, known.line) = (at.file.name.clone(), at.start().line);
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

fn key(engine: &Engine, listed: &Rendered, used: &Use) -> Key {
    match &used.string.id {
        Some(id) => Key::Id { catalog: Arc::clone(&used.source.catalog), id: Arc::clone(id) },
        None => {
            let at = listed.locate(engine, &used.string);
            Key::Unnamed { file: at.file.name.clone(), offset: at.span.start }
        }
    }
}

fn describe(engine: &Engine, listed: &Rendered, used: &Use) -> SourceString {
    let (Use { string, source, .. }, at) = (used, listed.locate_source(engine, used));
    SourceString {
        id: string.id.as_deref().map(String::from),
        catalog: source.catalog.to_string(),
        source: source.content.comparable(),
        file: at.file.name.clone(),
        line: at.start().line,
    }
}
