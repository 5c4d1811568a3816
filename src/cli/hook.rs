//! `cms hook` installs the git hook that gives strings their ids.

use std::process::ExitCode;

use super::editing::shown;
use super::terminal::{Ended, Terminal};
use crate::author::hook::{self, Installed};

/// Set up the git hook that gives new strings their ids
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms hook install")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Install the pre-commit hook in the current repository
    #[command(after_help = "Example:\n  cms hook install")]
    Install,
}

pub fn run(Args { action: Action::Install }: &Args, terminal: &Terminal) -> Ended {
    terminal.say(match hook::install()? {
        Installed::Now(path) => format!("Installed {}", shown(&path)),
        Installed::Before(path) => format!("{} already runs cms", shown(&path)),
    });
    Ok(ExitCode::SUCCESS)
}
