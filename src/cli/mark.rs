//! `cms mark` turns the plain text of pages into strings.

use std::path::PathBuf;

use rayon::prelude::*;

use super::editing::Mode;
use super::terminal::{Ended, Terminal};
use crate::author::{mark, target};

/// Turn the plain text of Markdown and HTML pages into strings, in place
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms mark pages/about.md --diff")]
pub struct Args {
    /// Pages, includes, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    mode: Mode,
}

pub fn run(args: &Args) -> Ended {
    let targets = target::find(&args.paths)?;
    let (changes, left): (Vec<_>, Vec<_>) = targets.par_iter().map(mark::mark).unzip();
    let changes: Vec<_> = changes.into_iter().flatten().collect();

    // Each text that was left is work for the author, so none is folded away.
    args.mode.finish(&changes, &left.concat(), &Terminal { verbose: true })
}
