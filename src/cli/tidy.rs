//! `cms tidy` moves catalog entries to where their strings are now.

use std::path::PathBuf;

use super::editing::Mode;
use super::terminal::{Ended, Terminal, count};
use crate::engine::inventory;
use crate::translate::tidy;

/// Move translations to their strings' present ids and pages
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms tidy www --diff")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// Also delete the entries that no string uses
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    mode: Mode,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let (engine, inventory) = inventory::whole(&args.site)?;
    let plan = tidy::plan(&engine.sources, &inventory, args.prune)?;

    let ended = args.mode.finish_with(&plan.changes, &[], terminal, || plan.write());
    if ended.is_ok() && plan.unused > 0 && !args.prune {
        let unused = count(plan.unused, "unused translation");
        terminal.say(format_args!("{unused} kept; --prune deletes what is unused"));
    }
    ended
}
