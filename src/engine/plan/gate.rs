//! The gate: the rules that give one page in one locale its verdict.

use super::{Plan, Verdict};
use crate::base::diagnostic::Diagnostic;
use crate::engine::localize::Ratio;
use crate::site::config::Gate;
use crate::site::{Generated, PageId, Site};
use crate::strings::locale::LocaleId;

pub struct Judgement {
    pub ratio: Ratio,
    pub verdict: Verdict,
    /// What is wrong with the page's translations, if it is held back.
    pub diagnostics: Vec<Diagnostic>,
}

impl Judgement {
    fn uncounted(verdict: Verdict) -> Self {
        Self { ratio: Ratio::default(), verdict, diagnostics: Vec::new() }
    }
}

pub fn judge(plan: &Plan, page: PageId, locale: LocaleId) -> Judgement {
    let site = &plan.sources.site;
    let gate = site.config.catalogs.gate;
    let is_listed = site[page].locales.as_ref().map(|listed| listed.contains(&locale));

    if !site[page].has_content(|member| plan.is_written(member, locale)) {
        return Judgement::uncounted(Verdict::NotWanted);
    }
    if locale == site.locales.default() || site.locales[locale].pseudo.is_some() {
        return Judgement::uncounted(Verdict::Written);
    }
    if is_listed == Some(false) {
        return Judgement::uncounted(Verdict::NotWanted);
    }

    if site.whole_page(page, locale).is_some() {
        // The page counts as one translation, beside the strings that it takes from elsewhere.
        let (others, _) = count(plan, page, locale, None);
        let ratio = Ratio { translated: others.translated + 1, total: others.total + 1 };
        return Judgement { ratio, ..Judgement::uncounted(Verdict::Written) };
    }

    let lacks_catalog =
        gate == Gate::Catalog && is_listed.is_none() && !has_messages(site, page, locale);
    if !plan.is_exact
        && let Some(judgement) = judge_quickly(plan, page, locale, lacks_catalog)
    {
        return judgement;
    }

    let (ratio, diagnostics) = count(plan, page, locale, None);
    let verdict = match ratio.total {
        _ if lacks_catalog => Verdict::HeldBack,
        // The count is not to be trusted, and the real render reports the fault.
        _ if diagnostics.iter().any(Diagnostic::is_error) => Verdict::Written,
        // A listing with no strings of its own is wanted wherever it has something to list.
        0 if lists_something(plan, page, locale) => Verdict::Written,
        0 if gate == Gate::Ids && is_listed.is_none() => Verdict::NotWanted,
        _ if ratio.shortfall(site.config.min_translated) > 0 => Verdict::HeldBack,
        _ => Verdict::Written,
    };

    let diagnostics = if verdict == Verdict::HeldBack { diagnostics } else { Vec::new() };
    Judgement { ratio, verdict, diagnostics }
}

/// The verdict, if it can be had without counting every string.
fn judge_quickly(
    plan: &Plan,
    page: PageId,
    locale: LocaleId,
    lacks_catalog: bool,
) -> Option<Judgement> {
    let config = &plan.sources.site.config;
    if config.catalogs.gate == Gate::Catalog && config.min_translated == 0.0 {
        let verdict = if lacks_catalog { Verdict::HeldBack } else { Verdict::Written };
        return Some(Judgement::uncounted(verdict));
    }

    // Most pages pass with room to spare, which their first sound translations prove. That takes
    // a known total, and only a page of plain markup has one.
    let fragment = plan.sources.page(page);
    if lacks_catalog || !fragment.includes().is_empty() || fragment.pieces().is_empty() {
        return None;
    }
    let untranslated = Ratio { translated: 0, total: fragment.strings.len() as u32 };
    let enough = untranslated.shortfall(config.min_translated);

    let (ratio, _) = count(plan, page, locale, Some(enough));
    let passes = ratio.total > 0 && ratio.shortfall(config.min_translated) == 0;
    passes.then(|| Judgement { ratio, ..Judgement::uncounted(Verdict::Written) })
}

fn count(
    plan: &Plan,
    page: PageId,
    locale: LocaleId,
    enough: Option<u32>,
) -> (Ratio, Vec<Diagnostic>) {
    plan.counter.upgrade().map(|counter| counter.count(page, locale, enough)).unwrap_or_default()
}

/// A catalog that cannot be read counts as having some, so that the page reports its fault.
fn has_messages(site: &Site, page: PageId, locale: LocaleId) -> bool {
    match site.catalog(locale, &site[page].catalog) {
        Ok(Some(catalog)) => catalog.ids().next().is_some(),
        Ok(None) => false,
        Err(_) => true,
    }
}

fn lists_something(plan: &Plan, page: PageId, locale: LocaleId) -> bool {
    match &plan.sources.site[page].generated {
        Some(Generated::Listing(listing, _) | Generated::Feed(listing)) => {
            listing.members.iter().any(|&member| plan.is_written(member, locale))
        }
        _ => false,
    }
}
