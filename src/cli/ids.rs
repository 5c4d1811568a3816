//! `cms ids` gives an id to each string that has none.

use std::path::{Path, PathBuf};

use super::editing::Mode;
use super::terminal::{Ended, Terminal};
use crate::author::ids::staged::Staged;
use crate::author::{ids, target};

/// Give an id and a context to each string that has no id
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms ids www/pages/about.md --diff")]
pub struct Args {
    /// Files or folders [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    mode: Mode,
    /// Name the strings in what git has staged, and copy the ids to the working files
    #[arg(long)]
    staged: bool,
    /// Pass over files that are in no site
    #[arg(long)]
    skip_others: bool,
}

pub fn run(mut args: Args, terminal: &Terminal) -> Ended {
    if args.staged {
        return run_staged(&args, terminal);
    }

    if args.paths.is_empty() {
        args.paths.push(".".into());
    }
    if args.skip_others {
        args.paths.retain(|path| !is_file_in_no_site(path));
    }

    let (changes, faults) = ids::plan(&target::find(&args.paths)?);
    args.mode.finish(&changes, &faults, terminal)
}

fn run_staged(args: &Args, terminal: &Terminal) -> Ended {
    let within: Result<Vec<_>, _> = args.paths.iter().map(|path| target::absolute(path)).collect();
    let staged = Staged::plan(&within?)?;

    // A commit that is refused leaves the index as it was.
    if !staged.faults.is_empty() {
        return Err(staged.faults);
    }
    args.mode.finish_with(&staged.changes, &staged.warnings, terminal, || staged.write())
}

fn is_file_in_no_site(path: &Path) -> bool {
    target::absolute(path).is_ok_and(|path| path.is_file() && target::root_of(&path).is_none())
}
