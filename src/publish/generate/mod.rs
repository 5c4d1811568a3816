//! A whole build: plan the files, render them on all cores, and put them in the output folder.

mod make;

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use self::make::{Made, make};
use super::out_folder::check_out_folder;
use super::output::{Change, Commit, Output};
use super::preprocess;
use crate::base::diagnostic::{self, Diagnostic, Severity};
use crate::engine::render::{self, Engine};
use crate::engine::targets::{self, Content, Target};
use crate::site::Site;
use crate::strings::locale::LocaleId;

#[derive(Debug, Clone, Copy, Default)]
pub enum Product {
    #[default]
    Site,
    /// Translated sources, for another generator.
    Sources,
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub product: Product,
    pub min_translated: Option<f64>,
    /// Only these locales are built. Empty for all.
    pub locales: Vec<String>,
    pub relative: bool,
    /// Missing translations and warnings fail the build.
    pub strict: bool,
    pub drafts: bool,
    pub pseudo: bool,
    pub clean: bool,
}

/// What a build tells of itself while it runs.
pub trait Progress: Sync {
    fn waiting_for_other_build(&self) {}
    fn planned(&self, _files: usize) {}
    fn file_done(&self) {}
}

#[derive(Debug, Default)]
pub struct Summary {
    pub written: usize,
    pub unchanged: usize,
    pub held_back: usize,
    /// Files that are not pages.
    pub others_written: usize,
    pub others_unchanged: usize,
    pub deleted: usize,
    pub failed: usize,
    /// Sorted. If one is an error, the output folder is as it was.
    pub diagnostics: Vec<Diagnostic>,
}

impl Summary {
    fn merge(mut self, other: Self) -> Self {
        self.written += other.written;
        self.unchanged += other.unchanged;
        self.others_written += other.others_written;
        self.others_unchanged += other.others_unchanged;
        self.failed += other.failed;
        self.diagnostics.extend(other.diagnostics);
        self
    }

    fn count(&mut self, change: Result<Change, Diagnostic>, is_page: bool) {
        match (change, is_page) {
            (Ok(Change::Written), true) => self.written += 1,
            (Ok(Change::Unchanged), true) => self.unchanged += 1,
            (Ok(Change::Written), false) => self.others_written += 1,
            (Ok(Change::Unchanged), false) => self.others_unchanged += 1,
            (Err(fault), _) => self.diagnostics.push(fault),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn load(folder: &Path, options: &Options) -> Result<Arc<Engine>, Vec<Diagnostic>> {
    let site = Site::load_with(folder, options.drafts, |config| {
        config.min_translated = options.min_translated.unwrap_or(config.min_translated);
        if let Product::Sources = options.product {
            // The other generator reads these keys itself.
            config.pages.listings = false;
            config.pages.hidden_pages = false;
        }
        if options.pseudo {
            config.add_pseudo_locales();
        }
    })?;
    Ok(Engine::new(site, render::Options { relative: options.relative, record: options.strict }))
}

pub fn generate(
    engine: &Arc<Engine>,
    out: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Summary, Diagnostic> {
    let site = engine.site();
    check_out_folder(site, out)?;
    let only: Vec<LocaleId> =
        options.locales.iter().map(|code| site.locales.require(code)).collect::<Result<_, _>>()?;
    let is_built = |locale: LocaleId| only.is_empty() || only.contains(&locale);
    let plan = engine.plan().complete();
    let (mut targets, conflicts) = match options.product {
        Product::Site => targets::list(engine),
        Product::Sources => preprocess::targets(engine),
    };
    targets.retain(|target| target.locale.is_none_or(is_built));
    let (mut slow, mut quick, mut gzip_paths) = (Vec::new(), Vec::new(), FxHashMap::default());
    for target in &targets {
        match &target.content {
            Content::Gzip(plain) => drop(gzip_paths.insert(&plain.path, target.path.as_str())),
            Content::Asset(_) => slow.push(target),
            _ => quick.push(target),
        }
    }
    progress.planned(slow.len() + quick.len());

    let output = Output::open(out, || progress.waiting_for_other_build())?;
    let build = |summary: Summary, target: &Target| {
        if output.is_out_of_room() {
            return summary;
        }
        let gzip_path = gzip_paths.get(&target.path).copied();
        let summary = summary.merge(build_file(engine, &output, target, gzip_path, options.strict));
        progress.file_done();
        summary
    };
    let build_all = |targets: Vec<&Target>, batch: usize| {
        let summaries = targets.into_par_iter().with_max_len(batch).fold(Summary::default, build);
        summaries.reduce(Summary::default, Summary::merge)
    };
    let (slow, quick) = rayon::join(|| build_all(slow, 1), || build_all(quick, usize::MAX));
    let mut summary = slow.merge(quick);
    let cells =
        site.page_ids().flat_map(|page| site.locales.ids().map(move |locale| (page, locale)));
    summary.held_back =
        cells.filter(|&(page, locale)| is_built(locale) && plan.is_held_back(page, locale)).count();
    summary.diagnostics.extend(site.diagnostics.iter().cloned().chain(conflicts));
    if options.strict {
        summary.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Error);
    }
    // These are about pages that are not written, so they never fail a build.
    summary.diagnostics.extend(plan.diagnostics());
    diagnostic::sort_and_dedup(&mut summary.diagnostics);
    if !summary.has_errors() {
        // Only now is it known which files the templates read outside the source folders.
        check_out_folder(site, out)?;
        let owners: Vec<String> =
            only.iter().map(|&locale| site.locales[locale].code.clone()).collect();
        summary.deleted = output.commit(&Commit {
            clean: options.clean,
            only_owners: (!only.is_empty()).then_some(&owners),
        })?;
    }
    Ok(summary)
}

/// Writes a target, and from the same bytes its compressed copy if that has a path.
fn build_file(
    engine: &Arc<Engine>,
    output: &Output,
    target: &Target,
    gzip_path: Option<&str>,
    strict: bool,
) -> Summary {
    let site = engine.site();
    let owner = target.locale.map(|locale| site.locales[locale].code.as_str());
    let is_page = matches!(target.content, Content::Page(..) | Content::Source(..));
    let mut summary = Summary::default();
    if let (Content::Copy(file), None) = (&target.content, gzip_path) {
        // A static file may be too large to hold in memory.
        summary.count(output.copy(&target.path, owner, make::source_path(site, file)), false);
        return summary;
    }
    let Made { bytes, diagnostics } = make(engine, target, strict);
    summary.diagnostics = diagnostics;
    let Some(bytes) = bytes else {
        summary.failed = usize::from(is_page);
        return summary;
    };
    summary.count(output.write(&target.path, owner, &bytes), is_page);
    if let Some(path) = gzip_path {
        summary
            .count(make::gzip(&bytes).and_then(|bytes| output.write(path, owner, &bytes)), false);
    }
    summary
}
