//! `cms import` merges translators' files into the catalogs.

use std::path::PathBuf;

use super::merged::{MergeArgs, merge};
use super::terminal::{Ended, Terminal};
use crate::engine::inventory;
use crate::translate::exchange;

/// Merge translators' files into the catalogs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms import www inbox.zip --dry-run")]
pub struct Args {
    /// The site's folder
    site: PathBuf,
    /// PO, XLIFF, YAML or JSON files, or folders or ZIP archives of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The files' locale, whatever they or their paths say
    #[arg(long, value_name = "CODE", value_parser = super::export::locale_code)]
    locale: Option<String>,
    #[command(flatten)]
    merge: MergeArgs,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let (engine, inventory) = inventory::whole(&args.site)?;
    let incoming =
        exchange::read_paths(engine.site(), &inventory, &args.paths, args.locale.as_deref())?;
    merge(&engine.sources, &inventory, &incoming, &args.merge, terminal)
}
