//! `cms lint`

use std::path::PathBuf;
use std::process::ExitCode;

use super::Ended;
use super::terminal::{Terminal, count};
use crate::{diagnostic, lint, survey};

/// Check a site's sources and catalogs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms lint www")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let findings = survey::load(&args.site)
        .map_or_else(|faults| faults, |engine| lint::lint(&engine).findings);
    terminal.print_styled(&diagnostic::render_all(&findings, usize::MAX))?;
    let errors = findings.iter().filter(|finding| finding.is_error()).count();
    terminal.say(format_args!(
        "{}, {}",
        count(errors, "error"),
        count(findings.len() - errors, "warning")
    ));
    Ok(if errors > 0 || args.strict && !findings.is_empty() {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}
