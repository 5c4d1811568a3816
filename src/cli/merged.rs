//! Merges incoming translations, writes the catalogs and reports what changed. Both `cms import` and
//! `cms sync` end this way.

use std::fmt::Write as _;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::diagnostic::printable;
use crate::base::disk;
use crate::engine::compile::Sources;
use crate::engine::inventory::Inventory;
use crate::translate::exchange::{self, Action, Incoming};

#[derive(clap::Args)]
pub struct MergeArgs {
    /// Also take translations that are marked as needing review
    #[arg(long)]
    pub fuzzy: bool,
    /// Say what would be done, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub fn merge(
    sources: &Sources,
    inventory: &Inventory,
    incoming: &[Incoming],
    args: &MergeArgs,
    terminal: &Terminal,
) -> Ended {
    let merge = exchange::merge(sources, inventory, incoming, args.fuzzy)?;
    if !args.dry_run {
        disk::replace_all(&merge.changes)?;
    }

    let mut lines = String::new();
    for (action, file, id) in &merge.actions {
        let verb = if *action == Action::Added { "added" } else { "changed" };
        let _ = writeln!(lines, "{verb} {file}: {}", id.escape_debug());
    }
    terminal.print(&printable(&lines))?;
    terminal.diagnostics(&merge.skipped);

    let added = merge.actions.iter().filter(|(action, ..)| *action == Action::Added).count();
    let changed = merge.actions.len() - added;
    let skipped = merge.skipped.len();
    let files = count(merge.changes.len(), "catalog");
    let outcome = if args.dry_run { "would be written" } else { "written" };
    terminal.say(format_args!(
        "{added} added, {changed} changed, {} unchanged, {skipped} skipped; {files} {outcome}",
        merge.unchanged
    ));
    if merge.actions.is_empty() && !merge.changes.is_empty() {
        terminal.say("Only the stamps change, which say what source each entry translates.");
    }
    Ok(ExitCode::SUCCESS)
}
