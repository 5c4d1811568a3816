//! Builds a whole site: lists its files, makes them on all cores, and puts them in the output folder.
//!
//! ```text
//! target                  made by           compared with out/
//! en/about/index.html     a render          unchanged
//! de/about/index.html     a render          staged
//! css/main.css            LESS              staged
//! logo.png                a copy            unchanged
//! ```
//!
//! The staged files are moved into place only if no target has failed.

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
use crate::engine::plan::Plan;
use crate::engine::render::{self, Engine};
use crate::engine::targets::{self, Content, Target};
use crate::site::Site;
use crate::site::config::Purpose;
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
            config.purpose = Purpose::Text;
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
    generate_into(engine, Some(out), options, progress)
}

/// Translated sources need no output folder if they go beside the pages.
pub fn generate_into(
    engine: &Arc<Engine>,
    out: Option<&Path>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Summary, Diagnostic> {
    let site = engine.site();
    let beside = match options.product {
        Product::Site => None,
        Product::Sources => preprocess::beside::prefix(site, out)?,
    };
    let out = out.filter(|_| beside.is_none()).unwrap_or(&site.files.layers()[0]);
    if beside.is_none() {
        check_out_folder(site, out)?;
    }
    let only: Vec<LocaleId> =
        options.locales.iter().map(|code| site.locales.require(code)).collect::<Result<_, _>>()?;

    let plan = engine.plan().complete();
    let (mut targets, conflicts) = match options.product {
        Product::Site => targets::list(engine),
        Product::Sources => preprocess::targets(engine, beside.as_deref()),
    };
    if beside.is_some() {
        preprocess::beside::check(site, &targets, options.clean)?;
    }
    targets.retain(|target| target.locale.is_none_or(|locale| is_built(&only, locale)));
    let work = Work::sort(&targets);
    progress.planned(work.slow.len() + work.quick.len());

    let output = Output::open(out, || progress.waiting_for_other_build())?;
    let builder = Builder {
        engine,
        output: &output,
        gzip_paths: work.gzip_paths,
        strict: options.strict,
        progress,
    };
    let (slow, quick) = rayon::join(
        || builder.build_all(work.slow, 1),
        || builder.build_all(work.quick, usize::MAX),
    );

    let mut summary = slow.merge(quick);
    summary.held_back = count_held_back(site, plan, &only);
    summary.diagnostics.extend(site.diagnostics.iter().cloned().chain(conflicts));
    if options.strict {
        for diagnostic in &mut summary.diagnostics {
            diagnostic.severity = Severity::Error;
        }
    }
    // These are about pages that are not written, so they never fail a build.
    summary.diagnostics.extend(plan.diagnostics());
    diagnostic::sort_and_dedup(&mut summary.diagnostics);

    if !summary.has_errors() {
        if beside.is_some() {
            output.refuse_unknown_files()?;
        } else {
            // Only now is it known which files the templates read outside the source folders.
            check_out_folder(site, out)?;
        }
        let owners: Vec<String> =
            only.iter().map(|&locale| site.locales[locale].code.clone()).collect();
        summary.deleted = output.commit(&Commit {
            clean: options.clean,
            only_owners: (!only.is_empty()).then_some(&owners),
        })?;
    }
    Ok(summary)
}

/// `only` is empty if every locale is built.
fn is_built(only: &[LocaleId], locale: LocaleId) -> bool {
    only.is_empty() || only.contains(&locale)
}

fn count_held_back(site: &Site, plan: &Plan, only: &[LocaleId]) -> usize {
    let mut count = 0;
    for page in site.page_ids() {
        let built = site.locales.ids().filter(|&locale| is_built(only, locale));
        count += built.filter(|&locale| plan.is_held_back(page, locale)).count();
    }
    count
}

/// The targets, sorted by how they are shared among the threads.
#[derive(Default)]
struct Work<'a> {
    /// Style sheets and scripts. Each takes long enough to be a task of its own.
    slow: Vec<&'a Target>,
    quick: Vec<&'a Target>,
    /// The path of each compressed copy, by the path of its plain file.
    gzip_paths: FxHashMap<&'a str, &'a str>,
}

impl<'a> Work<'a> {
    fn sort(targets: &'a [Target]) -> Self {
        let mut work = Self::default();
        for target in targets {
            match &target.content {
                Content::Gzip(plain) => {
                    work.gzip_paths.insert(&plain.path, &target.path);
                }
                Content::Asset(_) => work.slow.push(target),
                _ => work.quick.push(target),
            }
        }
        work
    }
}

/// What every thread of a build needs.
struct Builder<'a> {
    engine: &'a Arc<Engine>,
    output: &'a Output,
    gzip_paths: FxHashMap<&'a str, &'a str>,
    strict: bool,
    progress: &'a dyn Progress,
}

impl Builder<'_> {
    /// A thread takes at most `batch` targets at a time.
    fn build_all(&self, targets: Vec<&Target>, batch: usize) -> Summary {
        let targets = targets.into_par_iter().with_max_len(batch);
        let summaries = targets.fold(Summary::default, |summary, target| {
            if self.output.is_out_of_room() {
                return summary;
            }
            let summary = summary.merge(self.build_file(target));
            self.progress.file_done();
            summary
        });
        summaries.reduce(Summary::default, Summary::merge)
    }

    /// Writes a target, and from the same bytes its compressed copy if it has one.
    fn build_file(&self, target: &Target) -> Summary {
        let site = self.engine.site();
        let owner = target.locale.map(|locale| site.locales[locale].code.as_str());
        let is_page = matches!(target.content, Content::Page(..) | Content::Source(..));
        let gzip_path = self.gzip_paths.get(target.path.as_str()).copied();
        let mut summary = Summary::default();

        if let Content::Copy(file) = &target.content
            && gzip_path.is_none()
        {
            // A static file may be too large to hold in memory.
            let source = make::source_path(site, file);
            summary.count(self.output.copy(&target.path, owner, source), false);
            return summary;
        }

        let Made { bytes, diagnostics } = make(self.engine, target, self.strict);
        summary.diagnostics = diagnostics;
        let Some(bytes) = bytes else {
            summary.failed = usize::from(is_page);
            return summary;
        };

        summary.count(self.output.write(&target.path, owner, &bytes), is_page);
        if let Some(path) = gzip_path {
            let change =
                make::gzip(&bytes).and_then(|bytes| self.output.write(path, owner, &bytes));
            summary.count(change, false);
        }
        summary
    }
}
