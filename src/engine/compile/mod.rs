//! Compiles each source file once, into a form that does not depend on the locale.
//!
//! Each string is swapped for a numbered token, the text is converted to HTML, and the HTML is cut
//! at the tokens. That leaves pieces of finished HTML, with holes for a render to fill:
//!
//! ```text
//! source     Hi. <<cta Read [the guide](/guide)>>
//! converted  <p>Hi. ⟦0⟧</p>
//! pieces     Html("<p>Hi. "), String(cta), Html("</p>\n")
//! cta        Read <a href="/guide">the guide</a>
//! ```
//!
//! A template is not cut. Each of its strings becomes a call that prints the string.

mod anchors;
mod compiler;
mod edited;
mod localized_keys;
mod markup;
mod messages;
mod plain;
mod sources;
mod template;
#[cfg(test)]
mod tests;
mod value;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(super) use sources::Cache;
pub use sources::{Role, Sources, compile_data, compile_document, plain_fields};
pub use value::LocalizedValue;

use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::marks;
use crate::base::text::{SourceFile, SourceMap, unwrapped};
use crate::document::segment::id::is_plain_id;
use crate::document::segment::{CommentLayout, Segments, segments};
use crate::document::{Dialect, Document};
use crate::strings::html::Spelling;
use crate::strings::message::Source;

/// A compiled page, include, template or data file.
#[derive(Debug)]
pub struct Fragment {
    pub file: Arc<SourceFile>,
    pub body: Body,
    /// The catalog of its strings. `None` for that of whichever page uses the file.
    pub catalog: Option<Arc<str>>,
    /// The front matter, or a data file's content.
    pub data: LocalizedValue,
    /// Every string in the file, nested ones before the one around them.
    pub strings: Vec<Arc<StringDef>>,
    pub diagnostics: Vec<Diagnostic>,
    /// The first of `strings` that gives each id its content.
    defined: OnceLock<FxHashMap<Arc<str>, usize>>,
    includes: OnceLock<Vec<String>>,
    segments: OnceLock<Segments>,
}

#[derive(Debug)]
pub enum Body {
    Markup {
        pieces: Vec<Piece>,
        abbreviations: Vec<[Vec<Piece>; 2]>,
    },
    /// The template's name, its text with calls in place of strings, and the way back to the file.
    Jinja {
        name: String,
        text: String,
        map: SourceMap,
    },
    /// The same for EJS.
    Ejs {
        name: String,
        text: String,
        map: SourceMap,
    },
}

/// Finished HTML, or a hole for a string or an include.
///
/// In a hole that is `in_text`, HTML can be written as it is if the fragment itself stands in text.
#[derive(Debug, Clone)]
pub enum Piece {
    Html(String),
    String { string: Arc<StringDef>, in_text: bool },
    Include { name: String, in_text: bool },
}

/// One occurrence of a string in a source.
#[derive(Debug)]
pub struct StringDef {
    /// `None` until `cms ids` names it.
    pub id: Option<Arc<str>>,
    pub context: Option<String>,
    pub form: Form,
    /// It has no marker, so its id is made from its text unless a comment gives it one.
    pub is_plain: bool,
    /// Set if it is a comment in fenced code.
    pub comment: Option<Arc<CommentLayout>>,
    /// What is written if the reference resolves to nothing. With `None` that is an error.
    pub literal: Option<String>,
    /// `None` for the catalog of whichever page uses it.
    pub catalog: Option<Arc<str>>,
    /// `None` for one that a template made while it ran.
    pub location: Option<Location>,
}

#[derive(Debug)]
pub enum Form {
    Inline(Arc<Content>),
    /// With the definition that stands before it in its file, if there is one.
    Reference(Option<Arc<StringDef>>),
    Path(Arc<str>),
}

/// A string's text in the default locale.
#[derive(Debug)]
pub struct Content {
    pub source: Source,
    /// What the tokens in the source stand for, by their numbers.
    pub nested: Vec<(usize, Nested)>,
}

#[derive(Debug, Clone)]
pub enum Nested {
    String(Arc<StringDef>),
    /// The value at this position among those that the template passes.
    Expression(usize),
}

impl Content {
    /// What two definitions of `id` must agree in. A made-up id does not depend on links' addresses.
    pub fn text_to_translate(&self, id: &str) -> String {
        if is_plain_id(id) { self.source.pattern() } else { self.comparable() }
    }

    /// The source as HTML that two definitions can be compared by.
    pub fn comparable(&self) -> String {
        let mut html = String::new();
        self.source.write(&mut html, Spelling::Canonical);

        let mut text = String::new();
        marks::expand(&mut text, &html, |text, _| text.push('…'));
        unwrapped(&text)
    }
}

/// The fault of an id that is defined with two different texts.
pub fn conflicting_id(
    id: &str,
    first: (&Content, &Location),
    again: (&Content, &Location),
) -> Diagnostic {
    Diagnostic::new(Rule::ConflictingId, format!("`{id}` is defined again with different text"))
        .located(again.1.clone())
        .note(format!("here it is: {}", again.0.comparable()))
        .note(format!("at {} it is: {}", first.1, first.0.comparable()))
        .hint("both get one translation; give one of them another id, as `cms ids` does within a file")
}

impl StringDef {
    pub fn content(&self) -> Option<&Arc<Content>> {
        match &self.form {
            Form::Inline(content) => Some(content),
            Form::Reference(_) | Form::Path(_) => None,
        }
    }
}

impl Fragment {
    /// The segments of `document`, which this was compiled from.
    pub fn segments(&self, document: &Document, dialect: Dialect<'_>) -> &Segments {
        self.segments.get_or_init(|| segments(document, dialect))
    }

    /// The first string in the file that gives `id` a text.
    pub fn definition(&self, id: &str) -> Option<&Arc<StringDef>> {
        let defined = self.defined.get_or_init(|| {
            let strings = self.strings.iter().enumerate().rev();
            let inline = strings.filter(|(_, string)| string.content().is_some());
            inline.filter_map(|(index, string)| Some((string.id.clone()?, index))).collect()
        });
        defined.get(&*crate::base::disk::composed(id)).map(|&index| &self.strings[index])
    }

    /// The names that its markup includes.
    pub fn includes(&self) -> &[String] {
        self.includes.get_or_init(|| {
            let names = self.pieces().iter().filter_map(|piece| match piece {
                Piece::Include { name, .. } => Some(name.clone()),
                _ => None,
            });
            names.collect()
        })
    }

    pub fn pieces(&self) -> &[Piece] {
        match &self.body {
            Body::Markup { pieces, .. } => pieces,
            Body::Jinja { .. } | Body::Ejs { .. } => &[],
        }
    }
}
