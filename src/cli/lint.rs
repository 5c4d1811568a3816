//! `cms lint` checks a site and prints the findings.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::terminal::{Ended, Terminal, count};
use crate::author::lint;
use crate::author::lint::format::{Format, Paths};
use crate::base::diagnostic::Diagnostic;
use crate::engine::render::Engine;
use crate::runtime::javascript::Trust;

/// Check a site's sources and catalogs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms lint www")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Report only what has come in since this git commit, branch or tag
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Run none of the site's plugins or scripts, as for a stranger's change
    #[arg(long)]
    no_exec: bool,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let loaded = lint::load(&args.site, if args.no_exec { Trust::NoExec } else { Trust::RunCode });
    let findings = match &loaded {
        Ok(engine) => findings(engine, args.since.as_deref(), terminal)?,
        Err(faults) => faults.clone(),
    };

    let paths = Paths::new(&args.site, loaded.as_ref().ok().map(|engine| &engine.site().files));
    terminal.print_styled(|style| args.format.render(&findings, &paths, style))?;

    let errors = findings.iter().filter(|finding| finding.is_error()).count();
    terminal.say(format_args!(
        "{}, {}",
        count(errors, "error"),
        count(findings.len() - errors, "warning")
    ));

    let fails = errors > 0 || args.strict && !findings.is_empty();
    // The process is about to end, which frees a large site faster than dropping it does.
    std::mem::forget((findings, loaded.as_ref().ok().cloned()));
    Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn findings(
    engine: &Arc<Engine>,
    since: Option<&str>,
    terminal: &Terminal,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let Some(revision) = since else { return Ok(lint::lint(engine).findings) };

    let comparison = lint::since::compare(engine, revision)?;
    terminal.say(match comparison.old {
        Some(old) => format!("left out {} that {revision} has too", count(old, "finding")),
        None => format!("no site loads from this folder at {revision}, so every finding is new"),
    });
    Ok(comparison.findings)
}
