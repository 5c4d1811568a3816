//! Writes the files that go to translators, and reads those that come back.
//!
//! Every format is written from a [`Document`] and read into one.
//!
//! ```text
//! pages/about.md           <<cta Read [the guide](/guide)>>
//!   outgoing, formats      msgctxt "cta"
//!                          msgid "Read <a1>the guide</a1>"
//!   a translator adds      msgstr "<a1>Die Anleitung</a1> lesen"
//!   incoming, formats      a document for `about` in `de`, with one unit
//!   finder, merge          the unit translates `cta`, and its tags fit the source
//! locales/de/about.json    gets "<a1>Die Anleitung</a1> lesen" as the message of `cta`
//! ```

mod accept;
pub mod archive;
mod edited;
mod finder;
pub mod formats;
mod incoming;
mod merge;
mod outgoing;
mod plural_forms;
mod plurals;
mod spelling;
mod updates;

pub use accept::{Choice, accept};
pub use incoming::read_paths;
pub use merge::{Action, Incoming, merge};
pub use outgoing::{documents, source_catalog};
pub(super) use updates::{Updates, file_name, open_catalog};

use crate::base::diagnostic::Location;

/// One catalog's strings, for or from a translator.
#[derive(Debug, Clone, Default)]
pub struct Document {
    /// The catalog's name, such as `about/team`. A file that was read may not say.
    pub catalog: Option<String>,
    /// BCP 47, or as a file that was read spells it.
    pub source_locale: Option<String>,
    /// The same. `None` in a template, and in a file that does not say.
    pub locale: Option<String>,
    /// gettext's formula for the index of a plural form.
    pub plural_forms: Option<plural_forms::Formula>,
    /// In page order.
    pub units: Vec<Unit>,
}

/// One entry of a file: a string, its translation, or both.
#[derive(Debug, Clone, Default)]
pub struct Unit {
    /// `None` in another tool's file, whose entries are matched by their source.
    pub id: Option<String>,
    /// With placeholders as translators type them. `None` in a format that has no sources.
    pub source: Option<String>,
    /// The fingerprint of the source that `translation` was made from, if that is known.
    pub fingerprint: Option<String>,
    /// That source itself, if it is known and is not `source`.
    pub previous: Option<String>,
    /// The context, then a line for each placeholder.
    pub description: String,
    /// Going out, where the string is in the site. Coming in, where the translation is in the file.
    pub location: Option<Location>,
    /// As it is typed in a catalog.
    pub translation: Option<String>,
    /// The translation needs review. Going out, that is because its source has changed.
    pub is_fuzzy: bool,
    /// In gettext's entry for a message with a number. `translation` is then the first form.
    pub plural: Option<Plural>,
}

#[derive(Debug, Clone)]
pub struct Plural {
    /// The source for other numbers than one.
    pub source: String,
    /// By gettext's index. One that is not translated is empty.
    pub forms: Vec<String>,
}
