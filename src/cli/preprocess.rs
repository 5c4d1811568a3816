//! `cms preprocess` writes translated sources for another generator.

use std::path::PathBuf;

use super::terminal::{Ended, Terminal};
use crate::publish::generate::{Options, Product};

/// Write translated Markdown and HTML sources, for another generator
#[derive(clap::Args)]
#[command(
    allow_missing_positional = true,
    after_help = "Example:\n  cms preprocess www hugo/content"
)]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// The output folder, which gets a folder for each locale
    out: PathBuf,
    /// Write a page in a locale when this share of its strings is translated, from 0 to 1
    #[arg(long, value_name = "RATIO", value_parser = super::generate::ratio)]
    min_translated: Option<f64>,
    /// Write only these locales, and leave the others' files alone
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    locale: Vec<String>,
    /// Also write pages whose names start with `_`, such as `_index.md`
    #[arg(long)]
    drafts: bool,
    /// Also delete files in the output folder that cms did not write, except .git
    #[arg(long)]
    clean: bool,
}

pub fn run(args: Args, terminal: &Terminal) -> Ended {
    let Args { site, out, min_translated, locale: locales, drafts, clean } = args;
    let product = Product::Sources;
    let options = Options { product, min_translated, locales, drafts, clean, ..Options::default() };
    super::generate::build(&site, &out, &options, terminal)
}
