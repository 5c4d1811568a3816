//! `cms accept` stamps translations as right for their present sources.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk;
use crate::engine::inventory;
use crate::translate::exchange;

/// Declare translations right for their present sources, so that they are not stale
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms accept www --page pricing --id plan-name")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// Only these locales
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    locale: Vec<String>,
    /// Only this page's catalog, or a shared one such as _includes/footer
    #[arg(long, value_name = "NAME")]
    page: Option<String>,
    /// Only these ids
    #[arg(long, value_name = "ID")]
    id: Vec<String>,
    /// Say what would be stamped, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    let (engine, inventory) = inventory::whole(&args.site)?;
    let site = engine.site();

    let locales: Vec<_> =
        args.locale.iter().map(|code| site.locales.require(code)).collect::<Result<_, _>>()?;
    let page = args.page.as_deref().map(|page| site.config.catalog_of(page));
    let named = args.page.as_deref().and_then(|name| site.page(name));
    let has_whole_pages = named.is_some_and(|page| !site[page].whole_pages.is_empty());
    if let Some(page) =
        page.filter(|page| !has_whole_pages && !inventory.catalogs.contains_key(*page))
    {
        let fault = Diagnostic::new(Rule::Config, format!("no strings belong to `{page}`"));
        return Err(fault.suggest(page, inventory.catalogs.keys().map(|name| &**name)).into());
    }

    let choice = exchange::Choice { locales: &locales, catalog: page, ids: &args.id };
    let mut accepted = exchange::accept(&engine.sources, &inventory, &choice)?;
    accepted.add_whole_pages(site, |locale, name| {
        (locales.is_empty() || locales.contains(&locale))
            && args.page.as_deref().is_none_or(|page| page == name)
            && args.id.is_empty()
    })?;

    let mut files = count(accepted.changes.len(), "catalog");
    if !accepted.stamp_files.is_empty() {
        files += &format!(" and {}", count(accepted.stamp_files.len(), "whole page"));
    }
    if !args.dry_run {
        accepted.changes.append(&mut accepted.stamp_files);
        disk::replace_all(&accepted.changes)?;
    }

    terminal.diagnostics(&Vec::from_iter(accepted.left.iter().map(|(file, id)| left(file, id))));

    let verb = if args.dry_run { "Would stamp" } else { "Stamped" };
    let stale = count(accepted.stale, "stale translation");
    terminal.say(format_args!(
        "{verb} {stale} and {} that had no stamp, in {files}",
        accepted.unstamped
    ));
    Ok(ExitCode::SUCCESS)
}

fn left(file: &str, id: &str) -> Diagnostic {
    let message = format!("`{id}` is not stamped: a number, a negation or a tag has changed");
    Diagnostic::new(Rule::Stale, message)
        .in_file(file)
        .hint(format!("once its translation is right, pass `--id {id}`"))
}
