//! `cms extract` writes the source strings as catalogs.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::disk;
use crate::engine::inventory;
use crate::translate::exchange;

/// Write the source strings as catalogs, as translators should see them
#[derive(clap::Args)]
#[command(allow_missing_positional = true, after_help = "Example:\n  cms extract www strings")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// The folder to write <page>.json files to
    dir: PathBuf,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let (engine, inventory) = inventory::whole(&args.site)?;
    // The default locale's catalogs hold sources with real tags, which placeholders must not replace.
    crate::publish::out_folder::check_out_folder(engine.site(), &args.dir)?;

    let documents = exchange::documents(&engine.sources, &inventory, None)?;
    for (name, document) in inventory.catalogs.keys().zip(&documents) {
        disk::write_file(
            &args.dir.join(format!("{name}.json")),
            exchange::source_catalog(document).as_bytes(),
        )?;
    }

    let strings = documents.iter().map(|document| document.units.len()).sum();
    terminal.say(format_args!(
        "Wrote {} in {}",
        count(strings, "string"),
        count(documents.len(), "catalog")
    ));
    Ok(ExitCode::SUCCESS)
}
