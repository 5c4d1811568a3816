//! A whole build: plan the files, render them on all cores, and put them in the output folder.

mod extras;
pub mod output;
pub mod targets;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use self::output::{Change, Commit, Output};
use self::targets::{Content, Target};
use crate::catalog::LocaleId;
use crate::diagnostic::{self, Diagnostic, Rule, Severity};
use crate::render::{self, Engine, Outcome, Use};
use crate::site::Site;

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub min_translated: Option<f64>,
    /// Only these locales are built. Empty for all.
    pub locales: Vec<String>,
    pub relative: bool,
    /// Missing translations and warnings fail the build.
    pub strict: bool,
    pub drafts: bool,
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

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn load(folder: &Path, options: &Options) -> Result<Arc<Engine>, Vec<Diagnostic>> {
    let mut site = Site::load(folder, options.drafts)?;
    site.config.min_translated = options.min_translated.unwrap_or(site.config.min_translated);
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
    let plan = engine.plan();
    let (mut targets, conflicts) = targets::list(engine);
    targets.retain(|target| target.locale.is_none_or(is_built));
    progress.planned(targets.len());

    let output = Output::open(out, || progress.waiting_for_other_build())?;
    let build = |summary: Summary, target: &Target| {
        let summary = summary.merge(build_file(engine, &output, target, options.strict));
        progress.file_done();
        summary
    };
    let mut summary =
        targets.par_iter().fold(Summary::default, build).reduce(Summary::default, Summary::merge);
    let cells =
        site.page_ids().flat_map(|page| site.locales.ids().map(move |locale| (page, locale)));
    summary.held_back =
        cells.filter(|&(page, locale)| is_built(locale) && plan.is_held_back(page, locale)).count();
    summary.diagnostics.extend(site.diagnostics.iter().cloned().chain(conflicts));
    if options.strict {
        summary.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Error);
    }
    // These are about pages that are not written, so they never fail a build.
    summary.diagnostics.extend_from_slice(&plan.diagnostics);
    diagnostic::sort_and_dedup(&mut summary.diagnostics);
    if !summary.has_errors() {
        let owners: Vec<String> =
            only.iter().map(|&locale| site.locales[locale].code.clone()).collect();
        summary.deleted = output.commit(&Commit {
            clean: options.clean,
            only_owners: (!only.is_empty()).then_some(&owners),
        })?;
    }
    Ok(summary)
}

fn build_file(engine: &Arc<Engine>, output: &Output, target: &Target, strict: bool) -> Summary {
    let site = engine.site();
    let owner = target.locale.map(|locale| site.locales[locale].code.as_str());
    let mut summary = Summary::default();
    let change = match &target.content {
        Content::Page(page, locale) => {
            let rendered = if target.is_at_top {
                engine.render_at_top(*page)
            } else {
                engine.render(*page, *locale)
            };

            let missing =
                rendered.uses.iter().filter(|used| strict && used.outcome == Outcome::Missing);
            let code = &site.locales[*locale].code;
            summary.diagnostics = missing
                .map(|used| {
                    missing_translation(code, used).located(rendered.locate(engine, &used.string))
                })
                .collect();
            summary.diagnostics.extend(rendered.diagnostics);
            if summary.has_errors() || strict && !summary.diagnostics.is_empty() {
                summary.failed = 1;
                return summary;
            }
            output.write(&target.path, owner, rendered.html.as_bytes())
        }
        Content::Copy(file) => {
            output.copy(&target.path, owner, site.files.path(file).unwrap_or(Path::new(file)))
        }
        Content::Text(text) => output.write(&target.path, owner, text.as_bytes()),
    };
    match (change, &target.content) {
        (Ok(Change::Written), Content::Page(..)) => summary.written = 1,
        (Ok(Change::Unchanged), Content::Page(..)) => summary.unchanged = 1,
        (Ok(Change::Written), _) => summary.others_written = 1,
        (Ok(Change::Unchanged), _) => summary.others_unchanged = 1,
        (Err(fault), _) => summary.diagnostics.push(fault),
    }
    summary
}

fn missing_translation(locale: &str, used: &Use) -> Diagnostic {
    let (message, hint) = match &used.string.id {
        Some(id) => (
            format!("`{id}` is not translated into {locale}"),
            format!("add it to locales/{locale}/{}.json", used.source.catalog),
        ),
        None => {
            ("this string has no id, so it cannot be translated".into(), "run `cms ids`".into())
        }
    };
    Diagnostic::new(Rule::MissingTranslation, message).hint(hint)
}

/// Refuses an output folder whose files could be mistaken for the site's, or replace them.
pub fn check_out_folder(site: &Site, out: &Path) -> Result<(), Diagnostic> {
    let resolved = resolve(out).map_err(|error| Diagnostic::io("find", out, &error))?;
    let sources = |layer: &PathBuf| {
        let folders = site.config.source_folders().into_iter().map(|folder| layer.join(folder));
        folders.map(|folder| resolve(&folder).unwrap_or(folder)).collect::<Vec<_>>()
    };
    let layers = site.files.layers();
    let reason = if layers.iter().any(|layer| layer.starts_with(&resolved)) {
        "is the site, or holds it"
    } else if layers
        .iter()
        .flat_map(sources)
        .any(|folder| resolved.starts_with(&folder) || folder.starts_with(&resolved))
    {
        "lies in one of the site's source folders"
    } else {
        return Ok(());
    };
    let fault =
        Diagnostic::new(Rule::UnsafePath, format!("the output folder {} {reason}", out.display()));
    Err(fault.hint("choose a folder beside the site, such as `out`"))
}

/// The canonical form of a path whose last parts may not exist yet.
fn resolve(path: &Path) -> std::io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            std::path::Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    Ok(resolved)
}
