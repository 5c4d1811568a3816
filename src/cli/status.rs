//! `cms status` shows how much of the site is translated.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::author::status::{Detail, Status};
use crate::base::diagnostic::{Diagnostic, Rule, printable};
use crate::engine::render::{self, Engine};
use crate::site::Site;
use crate::site::config::Purpose;

/// Show how complete each locale and page is, and what the gate holds back
#[derive(clap::Args)]
#[command(after_help = "With --verbose, every missing string is listed.\n\n\
                        Example:\n  cms status www --locale de --verbose")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// Show only these locales
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    locale: Vec<String>,
    /// Print JSON, with the missing strings, instead of tables
    #[arg(long)]
    json: bool,
    /// Write a heat map to this file instead of printing tables
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let site = Site::load_with(&args.site, false, |config| config.purpose = Purpose::Text)?;
    let only: Vec<_> =
        args.locale.iter().map(|code| site.locales.require(code)).collect::<Result<_, _>>()?;
    let engine = Engine::new(site, render::Options { record: true, ..Default::default() });
    let (status, errors) = Status::measure(&engine, &only);

    if let Some(path) = &args.html {
        status.write_html(path)?;
        terminal.say(format_args!("Wrote {}", path.display()));
    }
    if args.json {
        let json = serde_json::to_string_pretty(&status)
            .map_err(|error| Diagnostic::new(Rule::Io, format!("cannot write JSON: {error}")))?;
        terminal.print(&(json + "\n"))?;
    } else if args.html.is_none() {
        let detail = if terminal.verbose { Detail::Strings } else { Detail::Summary };
        terminal.print(&printable(&status.text(detail)))?;
    }

    if errors.is_empty() { Ok(ExitCode::SUCCESS) } else { Err(errors) }
}
