//! `cms theme` copies the built-in theme out for editing.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::author::scaffold;
use crate::engine::theme;

/// Work with the built-in theme
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms theme copy theme")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Copy the built-in theme out for editing
    #[command(after_help = "Example:\n  cms theme copy theme")]
    Copy {
        /// The theme's folder. No file in it is overwritten
        dir: PathBuf,
    },
}

pub fn run(Args { action: Action::Copy { dir } }: &Args, terminal: &Terminal) -> Ended {
    scaffold::write(dir, theme::FILES)?;
    terminal.say(format!(
        "Copied the theme to {}. To use it, set `theme` in cms.toml to its path from the site.",
        dir.display()
    ));
    Ok(ExitCode::SUCCESS)
}
