//! `cms generate` builds the site, with a progress bar and a summary.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::terminal::{Ended, Terminal, count};
use crate::publish::generate::{self, Options, Progress, Summary};

/// Build a site: write each page in each locale that is complete enough
#[derive(clap::Args)]
#[command(
    allow_missing_positional = true,
    after_help = "Example:\n  cms generate www out --locale de,fr"
)]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// The output folder
    out: PathBuf,
    #[command(flatten)]
    build: BuildArgs,
}

#[derive(clap::Args)]
pub struct BuildArgs {
    /// Write a page in a locale when this share of its strings is translated, from 0 to 1
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    min_translated: Option<f64>,
    /// Build only these locales, and leave the others' files alone
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    locale: Vec<String>,
    /// Make links relative, so that the site works in any folder
    #[arg(long)]
    relative: bool,
    /// Fail on a missing translation in a written page, and on any warning
    #[arg(long)]
    strict: bool,
    /// Also build pages whose names start with `_`
    #[arg(long)]
    drafts: bool,
    /// Also build two made-up locales: en_XA, accented and longer, and ar_XB, right to left
    #[arg(long)]
    pseudo: bool,
    /// Also delete files in the output folder that cms did not write, except .git
    #[arg(long)]
    clean: bool,
}

impl From<BuildArgs> for Options {
    fn from(
        BuildArgs { min_translated, locale, relative, strict, drafts, pseudo, clean }: BuildArgs,
    ) -> Self {
        Self {
            min_translated,
            locales: locale,
            relative,
            strict,
            drafts,
            pseudo,
            clean,
            ..Self::default()
        }
    }
}

pub fn ratio(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|ratio| (0.0..=1.0).contains(ratio))
        .ok_or("it must be a number from 0 to 1, such as 0.3")
}

/// A bar that appears on a terminal once the build has taken long enough to be noticed.
struct Bar<'a> {
    bar: ProgressBar,
    terminal: &'a Terminal,
}

impl Progress for Bar<'_> {
    fn waiting_for_other_build(&self) {
        self.terminal.say("Waiting for another build into this folder to end");
    }

    fn planned(&self, files: usize) {
        self.bar.set_length(files as u64);
    }

    fn file_done(&self) {
        self.bar.inc(1);
    }
}

pub fn run(args: Args, terminal: &Terminal) -> Ended {
    build(&args.site, Some(&args.out), &args.build.into(), terminal)
}

pub fn build(site: &Path, out: Option<&Path>, options: &Options, terminal: &Terminal) -> Ended {
    let start = Instant::now();
    let style = ProgressStyle::with_template("Building {bar:30} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let progress = Bar { bar: ProgressBar::hidden().with_style(style), terminal };

    let summary = std::thread::scope(|scope| {
        // Dropping `_running` at the end of this scope wakes the other thread.
        let (_running, ended) = mpsc::channel();
        let bar = &progress.bar;
        scope.spawn(move || show_if_slow(bar, &ended));

        let engine = generate::load(site, options)?;
        let summary = generate::generate_into(&engine, out, options, &progress);
        // The process is about to end, which frees a large site faster than dropping it does.
        std::mem::forget(engine);
        summary.map_err(Vec::from)
    });
    progress.bar.finish_and_clear();

    let summary = summary?;
    terminal.diagnostics(&summary.diagnostics);
    terminal.say(describe(&summary, start.elapsed()));
    Ok(if summary.has_errors() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn show_if_slow(bar: &ProgressBar, ended: &Receiver<()>) {
    if ended.recv_timeout(Duration::from_millis(300)) == Err(RecvTimeoutError::Timeout) {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
}

fn describe(summary: &Summary, elapsed: Duration) -> String {
    let errors = summary.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let warnings = count(summary.diagnostics.len() - errors, "warning");
    if errors > 0 {
        let pages = if summary.failed > 0 {
            format!(" in {}", count(summary.failed, "page"))
        } else {
            String::new()
        };
        return format!(
            "Failed with {}{pages} and {warnings}. Nothing was written.",
            count(errors, "error")
        );
    }

    let Summary {
        written, unchanged, held_back, others_written, others_unchanged, deleted, ..
    } = summary;
    let deleted = if *deleted > 0 { format!(", {deleted} deleted") } else { String::new() };
    format!(
        "{} written, {unchanged} unchanged, {held_back} held back; {} written, {others_unchanged} unchanged{deleted}; {warnings} ({:.2} s)",
        count(*written, "page"),
        count(*others_written, "other file"),
        elapsed.as_secs_f64(),
    )
}
