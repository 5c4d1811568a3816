//! Shows a string's tags to translators as placeholders, and puts the tags back. It does no I/O.
//!
//! ```text
//! source    Read <a href="/guide">the guide</a>
//! pattern   Read <a1>the guide</a1>
//! message   <a1>Die Anleitung</a1> lesen
//! result    <a href="/guide">Die Anleitung</a> lesen
//! ```
//!
//! A [`Source`] is a string's content as HTML, with its tags numbered. A [`Translation`] is a
//! message read against that source. Both are lists of [`Part`]s, and one writer turns either
//! into HTML, so that every tag and attribute in the result comes from the source or a short list.

mod foreign;
mod lexer;
mod pattern;
mod pseudo;
mod review;
mod source;
#[cfg(test)]
mod tests;
mod translation;
mod variables;
mod write;

pub use pattern::{fingerprint, has_numbered_placeholder, placeholder_spans};
pub use pseudo::Pseudo;
pub use review::Remark;
pub use source::{Source, SourceFault};
pub use translation::{Broken, Translation};
pub use variables::variables;

/// Matching a translation takes time for each placeholder of its source.
pub const MAX_PLACEHOLDERS: usize = 1000;

/// The attributes that a translation may set on a placeholder.
pub const TRANSLATED_ATTRIBUTES: [&str; 3] = ["title", "alt", "aria-label"];

/// The tags that a translation may add. An `<a>` has no address, so it leads nowhere.
pub const OWN_TAGS: [&str; 13] =
    ["a", "em", "strong", "i", "b", "span", "code", "sup", "sub", "small", "abbr", "bdi", "br"];

/// Attribute names with values as they were typed.
pub type Attributes<'a> = Vec<(&'static str, &'a str)>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part<'a> {
    /// Text as it was typed, with its entities.
    Text(&'a str),
    /// The source's fix at this index.
    Fix(usize),
    /// The source's element at this index, with translated attributes.
    Start(usize, Attributes<'a>),
    End(usize),
    /// A tag that the translator added.
    OwnStart(&'static str, Attributes<'a>),
    OwnEnd(&'static str),
}
