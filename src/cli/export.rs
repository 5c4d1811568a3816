//! `cms export` writes files for translators.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk;
use crate::engine::inventory;
use crate::site::is_locale_code;
use crate::strings::locale::Locales;
use crate::translate::exchange;
use crate::translate::exchange::formats::Format;

/// Write files for translators, one for each page and locale
#[derive(clap::Args)]
#[command(
    allow_missing_positional = true,
    after_help = "Example:\n  cms export www outbox --format po --locale de,fr"
)]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// The folder to write <locale>/<page>.<ext> files to
    dir: PathBuf,
    /// The files' format
    #[arg(long, value_enum, default_value = "po")]
    format: Format,
    /// Only these locales, which the site need not have yet
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = locale_code)]
    locale: Vec<String>,
}

pub(super) fn locale_code(code: &str) -> Result<String, &'static str> {
    if is_locale_code(code) { Ok(code.into()) } else { Err("expected a code such as de or pt_BR") }
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let (engine, inventory) = inventory::whole(&args.site)?;
    let site = engine.site();
    crate::publish::out_folder::check_out_folder(site, &args.dir)?;

    let mut files = Vec::new();
    for code in chosen_codes(args, &site.locales)? {
        let folder = args.dir.join(code.unwrap_or(""));
        let documents = exchange::documents(&engine.sources, &inventory, code)?;
        for (name, document) in inventory.catalogs.keys().zip(documents) {
            let path = folder.join(format!("{name}.{}", args.format.extension()));
            files.push((path, args.format.write(&document)));
        }
    }

    for (path, text) in &files {
        disk::write_file(path, text.as_bytes())?;
    }
    terminal.say(format_args!("Wrote {}", count(files.len(), "file")));
    Ok(ExitCode::SUCCESS)
}

/// The locales to export, spelt as the site spells them. `None` stands for a template.
fn chosen_codes<'a>(
    args: &'a Args,
    locales: &'a Locales,
) -> Result<Vec<Option<&'a str>>, Diagnostic> {
    let mut codes: Vec<Option<&str>> = if args.format == Format::Pot {
        vec![None]
    } else if args.locale.is_empty() {
        let others = locales.ids().filter(|&id| id != locales.default());
        others.map(|id| Some(locales[id].code.as_str())).collect()
    } else {
        let spelt =
            args.locale.iter().map(|code| locales.find(code).map_or(code, |id| &locales[id].code));
        spelt.map(|code| Some(code.as_str())).collect()
    };
    codes.sort_unstable();
    codes.dedup();

    if codes.is_empty() || codes.contains(&Some(&locales[locales.default()].code)) {
        let fault =
            Diagnostic::new(Rule::Config, "the default locale has no translations to export");
        return Err(fault.hint("name another with --locale, or pass --format pot for templates"));
    }
    Ok(codes)
}
