//! `cms rename` changes a string's id everywhere.

use std::path::PathBuf;

use super::editing::Mode;
use super::terminal::{Ended, Terminal};
use crate::author::rename;
use crate::strings::syntax::is_id;

/// Change a string's id in its page and in every catalog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms rename pages/about.md intro welcome")]
pub struct Args {
    /// The file that defines the string, or a page's name
    page: PathBuf,
    /// The present id
    #[arg(value_parser = id)]
    old: String,
    /// The new id
    #[arg(value_parser = id)]
    new: String,
    #[command(flatten)]
    mode: Mode,
}

fn id(text: &str) -> Result<String, &'static str> {
    if is_id(text) { Ok(text.into()) } else { Err("an id is letters, digits, `_` and `-`") }
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let changes = rename::plan(&rename::find(&args.page)?, &args.old, &args.new)?;
    if changes.is_empty() {
        terminal.say(format_args!(
            "No string has the id `{}`, and one has `{}` already",
            args.old, args.new
        ));
    }
    args.mode.finish(&changes, &[], terminal)
}
