//! Describes errors and warnings. Each has a rule and a message, and may have a place and a hint.
//!
//! ```text
//! Diagnostic::new(Rule::Config, "there is no setting `rot`")
//!     .at(&file, 0..3)
//!     .suggest("rot", ["root", "theme"])
//!
//! error[config]: there is no setting `rot`
//!  --> cms.toml:1:1
//!   |
//! 1 | rot = "/docs"
//!   | ^^^
//!   |
//!   = help: did you mean `root`?
//! ```

mod report;
mod rule;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

pub use report::{Style, printable, render_all, sort_and_dedup};
pub use rule::Rule;

use super::text::{Position, SourceFile, Span, nearest};

/// A suggestion compares a word with every candidate, so a page or catalog gets no more than this.
const MAX_SUGGESTIONS: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Warning,
    Error,
}

/// One fault or finding. It is boxed, so that a `Result` that may hold one stays small.
#[derive(Debug, Clone)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug, Clone)]
pub struct Details {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
    pub location: Option<Location>,
    pub hint: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Location {
    pub file: Arc<SourceFile>,
    pub span: Span,
}

impl Location {
    pub fn new(file: &Arc<SourceFile>, span: Span) -> Self {
        Self { file: Arc::clone(file), span }
    }

    pub fn start(&self) -> Position {
        self.file.position(self.span.start)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.start();
        write!(f, "{}:{line}:{column}", self.file.name)
    }
}

impl Diagnostic {
    /// A diagnostic with the rule's usual severity.
    pub fn new(rule: Rule, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            rule,
            severity: rule.severity(),
            message: message.into(),
            location: None,
            hint: None,
            notes: Vec::new(),
        }))
    }

    /// A failed file operation, worded as "cannot {action} {path}: {error}".
    pub fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        Self::new(Rule::Io, format!("cannot {action} {}: {error}", path.display()))
    }

    pub fn at(self, file: &Arc<SourceFile>, span: Span) -> Self {
        self.located(Location::new(file, span))
    }

    pub fn located(mut self, location: Location) -> Self {
        self.location = Some(location);
        self
    }

    /// Names a file whose text has no part in the fault.
    pub fn in_file(self, name: &str) -> Self {
        self.at(&SourceFile::new(name, ""), 0..0)
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Replaces the hint with "did you mean ...?" if a candidate is close to `word`.
    pub fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(word, candidates) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// [`Diagnostic::suggest`], unless the page or catalog has many `earlier` faults.
    pub fn suggest_if_early<'a>(
        self,
        earlier: usize,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        if earlier < MAX_SUGGESTIONS { self.suggest(word, candidates) } else { self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a note if the fault starts at or just before a space that only looks like one.
    pub fn noting_odd_space(self) -> Self {
        let rest = self.location.as_ref().and_then(|at| at.file.text.get(at.span.start..));
        let word = rest.and_then(|rest| rest.split([' ', '\n']).next()).unwrap_or("");
        if word.contains('\u{A0}') { self.note("there is a no-break space here") } else { self }
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(f, "{location}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Diagnostic {}

impl From<Diagnostic> for Vec<Diagnostic> {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic]
    }
}
