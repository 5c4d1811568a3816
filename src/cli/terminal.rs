//! Prints results on standard output, and messages on standard error.
//!
//! A closed pipe is no fault: the reader has seen enough.

use std::fmt::Display;
use std::io::Write as _;
use std::process::ExitCode;

use anstream::ColorChoice;

use crate::base::diagnostic::{self, Diagnostic, Style};

/// How a command ended. Faults that it has not printed itself are the `Err`.
pub type Ended = Result<ExitCode, Vec<Diagnostic>>;

/// How many warnings of one rule are shown without `--verbose`.
const WARNINGS_PER_RULE: usize = 3;

pub struct Terminal {
    pub verbose: bool,
}

impl Terminal {
    /// A line on standard error.
    pub fn say(&self, message: impl Display) {
        let _ = writeln!(anstream::stderr(), "{}", diagnostic::printable(&message.to_string()));
    }

    /// A result on standard output, byte for byte.
    pub fn print(&self, text: &str) -> Result<(), Diagnostic> {
        written(std::io::stdout().lock(), text)
    }

    /// A result that is in colour on a terminal.
    pub fn print_styled(&self, render: impl FnOnce(Style) -> String) -> Result<(), Diagnostic> {
        match anstream::stdout() {
            out if out.current_choice() == ColorChoice::Never => self.print(&render(Style::Plain)),
            out => written(std::io::BufWriter::new(out.lock()), &render(Style::Coloured)),
        }
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) {
        let per_rule = if self.verbose { usize::MAX } else { WARNINGS_PER_RULE };
        let _ = anstream::stderr()
            .write_all(diagnostic::render_all(diagnostics, per_rule, Style::Coloured).as_bytes());
    }
}

/// "1 page", "2 pages".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn written(mut out: impl std::io::Write, text: &str) -> Result<(), Diagnostic> {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write to", "standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}
