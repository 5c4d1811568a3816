//! `cms deploy` builds the site and publishes it.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::diagnostic::{Diagnostic, printable};
use crate::publish::deploy::{self, Build, Change, Options};
use crate::publish::generate;
use crate::publish::out_folder::check_out_folder;

/// Build the site and publish it to a target in cms.toml
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms deploy pages --dry-run")]
pub struct Args {
    /// The NAME of a [deploy.NAME] table; not needed if there is only one
    target: Option<String>,
    /// The site's folder
    #[arg(long, default_value = ".")]
    site: PathBuf,
    /// Publish this existing build
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// Fail on a missing translation in a written page, and on any warning
    #[arg(long, conflicts_with = "from")]
    strict: bool,
    /// List what would change, and publish nothing
    #[arg(long)]
    dry_run: bool,
    /// Also delete files at the target that cms did not publish, except .git
    #[arg(long)]
    clean: bool,
}

struct NoProgress;

impl generate::Progress for NoProgress {}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let building = generate::Options { strict: args.strict, ..Default::default() };
    let engine = generate::load(&args.site, &building)?;
    let site = engine.site();
    let (name, destination) = deploy::choose(&site.config, args.target.as_deref())?;

    let build = if let Some(from) = &args.from {
        check_out_folder(site, from)?;
        Build::copy_of(from)?
    } else {
        let build = Build::empty()?;
        let summary = generate::generate(&engine, &build.folder(), &building, &NoProgress)?;
        terminal.diagnostics(&summary.diagnostics);
        if summary.has_errors() {
            terminal.say("The build failed. Nothing was published.");
            return Ok(ExitCode::FAILURE);
        }
        build
    };

    let options = Options { dry_run: args.dry_run, clean: args.clean };
    let changes = deploy::publish(site, &build, name, destination, options)?;
    report(changes.as_deref(), name, args.dry_run, terminal)?;
    Ok(ExitCode::SUCCESS)
}

/// `changes` is `None` if another program has published the site, and reported them itself.
fn report(
    changes: Option<&[Change]>,
    target: &str,
    dry_run: bool,
    terminal: &Terminal,
) -> Result<(), Diagnostic> {
    let verb = if dry_run { "Would publish" } else { "Published" };
    let Some(changes) = changes else {
        terminal.say(format!("{verb} to {target}"));
        return Ok(());
    };

    if dry_run || terminal.verbose {
        for change in changes {
            terminal.print(&match change {
                Change::Write(path) => format!("write {}\n", printable(path)),
                Change::Delete(path) => format!("delete {}\n", printable(path)),
            })?;
        }
    }

    let written = changes.iter().filter(|change| matches!(change, Change::Write(_))).count();
    let deleted = changes.len() - written;
    terminal
        .say(format!("{verb} to {target}: {} written, {deleted} deleted", count(written, "file")));
    Ok(())
}
