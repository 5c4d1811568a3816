//! Finds the marked strings in a text. It reads no files.
//!
//! ```text
//! <p><<greeting[on the home page] Hello, <<name Anna>>!>></p>
//!      └──id──┘└─────context────┘ └──────content─────┘
//! ```
//!
//! A [`Scan`] of that gives one [`Str`] with the spans shown, which has `name` nested in it.
//! `grammar/strings.ebnf` is the grammar, and `grammar/strings.examples` shows it at work.

pub mod ejs;
mod head;
mod plain;
mod scanner;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use head::is_id;
use scanner::{Grammar, MAX_CONTEXT, MAX_DEPTH};

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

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

impl Host {
    /// Reads one of the template language's own tags.
    fn code(self, input: &str) -> head::Parsed<'_> {
        match self {
            Self::Jinja => head::jinja(input),
            Self::Ejs => ejs::code(input),
            Self::Html | Self::Markdown => Err(nom::Err::Error(())),
        }
    }

    /// Where the template language's own tags are in `text`.
    pub fn code_spans(self, text: &str) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for at in memchr::memchr2_iter(b'{', b'<', text.as_bytes()) {
            let is_inside_last = spans.last().is_some_and(|last| at < last.end);
            if !is_inside_last && let Ok((_, code)) = self.code(&text[at..]) {
                spans.push(at..at + code.len());
            }
        }
        spans
    }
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
    pub fn of(text: &str, part: Span, syntax: &Syntax, host: Host) -> Self {
        Grammar::new(text, syntax, host).page(&text[part])
    }

    pub fn append(&mut self, later: Self) {
        self.items.extend(later.items);
        self.faults.extend(later.faults);
    }
}

impl From<Vec<Item>> for Scan {
    fn from(items: Vec<Item>) -> Self {
        Self { items, faults: Vec::new() }
    }
}
