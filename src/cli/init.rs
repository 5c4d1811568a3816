//! `cms init` writes a small example site.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::author::scaffold;

/// Start a small site in English, German and Arabic
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms init www")]
pub struct Args {
    /// The new site's folder. No file in it is overwritten
    dir: PathBuf,
}

pub fn run(Args { dir }: &Args, terminal: &Terminal) -> Ended {
    scaffold::write(dir, scaffold::SITE)?;
    terminal.say(format!(
        "Created a site in {}. Its example translations are model-written.\n\
         To see it, run `cms serve` in that folder.",
        dir.display()
    ));
    Ok(ExitCode::SUCCESS)
}
