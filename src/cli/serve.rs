//! `cms serve` starts the preview server.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::base::diagnostic::Diagnostic;
use crate::publish::serve::{self, Log, Options};

/// Preview a site in the browser, which reloads when a file changes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms serve www --port 4000")]
pub struct Args {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// Listen on this address or name; 0.0.0.0 lets other machines in
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// Listen on this port; 0 picks a free one
    #[arg(long, default_value_t = 8000)]
    port: u16,
    /// Also show two made-up locales: en_XA, accented and longer, and ar_XB, right to left
    #[arg(long)]
    pseudo: bool,
}

impl Log for Terminal {
    fn listening(&self, url: &str) {
        self.say("Serving the site. Press Ctrl+C to stop.");
        self.diagnostics(self.print(&format!("{url}\n")).err().as_slice());
    }

    fn faults(&self, diagnostics: &[Diagnostic]) {
        self.diagnostics(diagnostics);
    }
}

pub fn run(Args { site, host, port, pseudo }: Args, terminal: &Terminal) -> Ended {
    // This thread waits for requests, so its own pool would be a thread short, or have none.
    let pool = super::threads::pool(rayon::current_num_threads())?;
    serve::serve(&Options { site, host, port, pseudo }, &pool, terminal)?;
    Ok(ExitCode::SUCCESS)
}
