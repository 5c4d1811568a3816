//! `cms preprocess` writes translated sources for another generator.

use std::path::PathBuf;

use super::terminal::{Ended, Terminal};
use crate::publish::generate::{Options, Product};

/// Write translated Markdown and HTML sources, for another generator
#[derive(clap::Args)]
#[command(
    override_usage = "cms preprocess [OPTIONS] [[SITE] OUT]",
    after_help = "Example:\n  cms preprocess www hugo/content"
)]
pub struct Args {
    /// The site's folder, which is the current one unless OUT follows
    #[arg(value_name = "SITE")]
    first: Option<PathBuf>,
    /// The output folder. With `[preprocess] for` and no OUT, files go beside the sources
    #[arg(value_name = "OUT")]
    second: Option<PathBuf>,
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
    let Args { first, second, min_translated, locale: locales, drafts, clean } = args;
    let (site, out) = match (first, second) {
        (Some(site), Some(out)) => (site, Some(out)),
        (out, _) => (".".into(), out),
    };

    let product = Product::Sources;
    let options = Options { product, min_translated, locales, drafts, clean, ..Options::default() };
    super::generate::build(&site, out.as_deref(), &options, terminal)
}
