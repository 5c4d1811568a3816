//! `cms render` prints one page in one locale.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use super::terminal::{Ended, Terminal};
use crate::base::diagnostic::{self, Diagnostic};
use crate::base::disk::{self, read_file};
use crate::base::text::SourceFile;
use crate::document::Format;
use crate::publish::single;

/// Print one page in one locale, without building the rest
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cms render www/pages/about.md --locale de\n  cms render - --locale de --catalog de.json < note.md"
)]
pub struct Args {
    /// A page of a site, a lone file, or `-` for standard input
    file: PathBuf,
    /// The locale to print it in
    #[arg(long, value_name = "CODE")]
    locale: String,
    /// Treat the file as a lone one, with its translations in this catalog
    #[arg(long, value_name = "FILE")]
    catalog: Option<PathBuf>,
    /// The format of a lone file [default: by its extension, else md]
    #[arg(long, value_name = "md|html|tmpl|ejs", value_parser = format)]
    format: Option<Format>,
}

fn format(extension: &str) -> Result<Format, &'static str> {
    Format::of(&format!("page.{extension}"))
        .map(|it| it.1)
        .ok_or("it must be md, html, tmpl or ejs")
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let is_piped = args.file == Path::new("-");
    let site = single::site_of(&args.file).filter(|_| !is_piped && args.catalog.is_none());
    let mut rendered = if let Some((root, name)) = site {
        single::page(&root, &name, &args.locale)?
    } else {
        let file = if is_piped {
            disk::decode("<stdin>", disk::read_stream("<stdin>", std::io::stdin(), 0)?)?
        } else {
            read(&args.file)?
        };
        let format = args.format.or(Format::of(&file.name).map(|it| it.1));
        let catalog = args.catalog.as_deref().map(read).transpose()?;
        single::lone(&file, format.unwrap_or(Format::Markdown), catalog.as_ref(), &args.locale)?
    };

    if rendered.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(rendered.diagnostics);
    }

    diagnostic::sort_and_dedup(&mut rendered.diagnostics);
    terminal.diagnostics(&rendered.diagnostics);
    terminal.print(&rendered.html)?;
    Ok(ExitCode::SUCCESS)
}

fn read(path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
    read_file(&path.to_string_lossy(), path)
}
