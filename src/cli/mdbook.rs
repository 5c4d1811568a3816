//! `cms mdbook` is a preprocessor that mdBook runs.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::base::diagnostic::Diagnostic;
use crate::publish::mdbook;

/// Translate a book for mdBook, which runs this as a preprocessor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms mdbook supports html\n\n\
    In book.toml:\n  [preprocessor.cms]\n  command = \"cms mdbook\"\n  before = [\"links\"]")]
pub struct Args {
    /// The site's folder [default: the book's]
    #[arg(long, value_name = "FOLDER")]
    site: Option<PathBuf>,
    #[command(subcommand)]
    question: Option<Question>,
}

#[derive(clap::Subcommand)]
enum Question {
    /// Exit with 0, since every renderer is supported
    #[command(after_help = "Example:\n  cms mdbook supports html")]
    Supports {
        /// The renderer's name
        renderer: String,
    },
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    if args.question.is_some() {
        return Ok(ExitCode::SUCCESS);
    }

    let input = std::io::read_to_string(std::io::stdin())
        .map_err(|error| Diagnostic::io("read", Path::new("standard input"), &error))?;
    let (book, warnings) = mdbook::translate(&input, args.site.as_deref())?;

    terminal.diagnostics(&warnings);
    terminal.print(&book)?;
    Ok(ExitCode::SUCCESS)
}
