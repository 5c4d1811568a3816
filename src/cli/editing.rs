//! Gives the commands that edit sources their `--check` and `--diff` options, and their summary.

use std::path::Path;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal, count};
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::{self, Change};

#[derive(clap::Args)]
pub struct Mode {
    /// Write nothing, and fail if a file would change
    #[arg(long)]
    check: bool,
    /// Write nothing, and print the changes as a diff
    #[arg(long)]
    diff: bool,
}

impl Mode {
    /// Writes or shows the changes. An error among `diagnostics` fails the command, but the
    /// changes are still made.
    pub fn finish(
        &self,
        changes: &[Change],
        diagnostics: &[Diagnostic],
        terminal: &Terminal,
    ) -> Ended {
        self.finish_with(changes, diagnostics, terminal, || disk::replace_all(changes))
    }

    /// The same, for changes that `write` makes.
    pub fn finish_with(
        &self,
        changes: &[Change],
        diagnostics: &[Diagnostic],
        terminal: &Terminal,
        write: impl FnOnce() -> Result<(), Diagnostic>,
    ) -> Ended {
        terminal.diagnostics(diagnostics);
        let writes = !self.check && !self.diff;
        if writes {
            write()?;
        }

        for change in changes {
            let name = shown(change.path());
            if self.diff {
                terminal.print(&change.diff(&name))?;
            } else {
                terminal.print(&format!("{}\n", crate::base::diagnostic::printable(&name)))?;
            }
        }

        let verb = if writes { "changed" } else { "would change" };
        terminal.say(format_args!("{} {verb}", count(changes.len(), "file")));
        let fails =
            self.check && !changes.is_empty() || diagnostics.iter().any(Diagnostic::is_error);
        Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}

/// A path from the current folder, if it is below that.
pub fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
