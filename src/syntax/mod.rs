//! The string parser: text in, strings with spans out. No I/O.
//!
//! `grammar/strings.ebnf` is the grammar, and `grammar/strings.examples` shows it at work.

pub mod ejs;
mod head;
mod scanner;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use head::is_id;
use scanner::{MAX_CONTEXT, MAX_DEPTH};

use crate::diagnostic::{Diagnostic, Rule};
use crate::text::{SourceFile, Span};

/// How a site writes its strings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Syntax {
    pub open: String,
    pub close: String,
    /// Strings are found in code, comments, styles and scripts too. What then looks like a
    /// string but is none is text, and a backslash does not escape the opener.
    pub everywhere: bool,
}

impl Default for Syntax {
    fn default() -> Self {
        Self { open: "<<".into(), close: ">>".into(), everywhere: false }
    }
}

/// The language of the text around the strings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Host {
    Html,
    Markdown,
    Jinja,
    Ejs,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Item {
    String(Box<Str>),
    /// A backslash and the opener.
    Escape {
        span: Span,
        in_script: bool,
    },
    /// A template's tag inside a string.
    Code(Span),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Str {
    /// From the opener to the closer.
    pub span: Span,
    /// The id, or the `*` of a string that has none.
    pub id: Span,
    pub context: Option<Span>,
    pub body: Body,
    /// What the content holds besides text and tags.
    pub nested: Vec<Item>,
    /// The string stands inside a tag or a script.
    pub in_markup: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Body {
    /// Trimmed, and not empty.
    Content(Span),
    Reference,
    /// A reference to the catalog at this path.
    Path(Span),
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Self::String(string) => string.span.clone(),
            Self::Escape { span, .. } | Self::Code(span) => span.clone(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    Unclosed,
    TooDeep,
    UnclosedContext,
    BadId,
    BadPath,
    NoContent,
}

impl Fault {
    pub fn diagnostic(&self, file: &Arc<SourceFile>, syntax: &Syntax) -> Diagnostic {
        let Syntax { open, close, .. } = syntax;
        let literal = format!("for the characters themselves, write `\\{open}`");
        let (message, hint) = match self.kind {
            FaultKind::Unclosed => (
                "this string is never closed",
                format!("end it with `{close}`, in Markdown within its block; {literal}"),
            ),
            FaultKind::TooDeep => (
                "this string is never closed, or holds too many others",
                format!("end it with `{close}`; strings nest at most {MAX_DEPTH} deep"),
            ),
            FaultKind::UnclosedContext => (
                "this context is never closed",
                format!("end it with `]` and a space, within {MAX_CONTEXT} bytes"),
            ),
            FaultKind::BadId => (
                "a space must follow a string's id",
                format!("an id is letters, digits, `_` and `-`; {literal}"),
            ),
            FaultKind::BadPath => (
                "this reference is malformed",
                format!("write `{open}id(path){close}`, with no spaces"),
            ),
            FaultKind::NoContent => {
                ("a string with no id needs content", format!("write `{open}* some text{close}`"))
            }
        };
        let rule = if matches!(self.kind, FaultKind::Unclosed | FaultKind::TooDeep) {
            Rule::UnclosedString
        } else {
            Rule::MalformedString
        };
        Diagnostic::new(rule, message).at(file, self.span.clone()).hint(hint)
    }
}

/// What a scan found, in the order of the text. After a fault it goes on.
#[derive(Debug, Default)]
pub struct Scan {
    pub items: Vec<Item>,
    pub faults: Vec<Fault>,
}

impl Scan {
    /// Scans one part of `text`. Spans count from the start of `text`.
    pub fn add(&mut self, text: &str, part: Span, syntax: &Syntax, host: Host) {
        scanner::Scanner::new(&text[..part.end], syntax, host).scan(&text[part], self);
    }

    pub fn of(text: &str, part: Span, syntax: &Syntax, host: Host) -> Self {
        let mut scan = Self::default();
        scan.add(text, part, syntax, host);
        scan
    }
}

/// A template's text with `gap` in place of each Jinja tag.
pub fn without_jinja(mut template: &str, gap: &str) -> String {
    let mut text = String::new();
    while let Some(at) = template.find('{') {
        let (after, kept) = head::jinja(&template[at..])
            .map_or((&template[at + 1..], "{"), |(after, _)| (after, gap));
        text.extend([&template[..at], kept]);
        template = after;
    }
    text + template
}
