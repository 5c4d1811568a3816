//! Writes the strings of one page in one language.
//!
//! For `<<cta Read <a href="/x">this</a>>>` in German, the [`Localizer`] goes through four parts:
//!
//! 1. [`Lookup`] finds `"cta": "<a1>Das hier</a1> lesen"` and matches it to the source.
//! 2. [`Tally`] counts the string as translated, for the gate.
//! 3. The string is written as `<a href="/x">Das hier</a> lesen`. Where its place in the page is
//!    not known yet it stands between marks, and [`Provenance`] remembers where it came from.
//! 4. Once the HTML around it is whole, it is escaped for its place. A translation that would be
//!    code there is refused, and the page is rendered again without it.

mod comments;
mod lookup;
mod messages;
mod output_strings;
mod provenance;
mod refusal;
mod strings;
mod tally;
mod values;

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

pub use self::lookup::{Lookup, Outcome, Resolved, Withheld, broken_message, broken_translation};
pub use self::messages::Plural;
pub use self::provenance::{Doubt, Provenance};
pub use self::refusal::Recognizer;
pub use self::tally::{Counting, Ratio, Tally, Use};
use super::compile::{Fragment, StringDef};
use super::trail::Trail;
use crate::base::shared::lock;
use crate::site::{PageId, Site};
use crate::strings::html::MarkedHtml;
use crate::strings::locale::LocaleId;

/// The page and the locale that strings are looked up for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    pub page: PageId,
    pub locale: LocaleId,
}

/// Templates hold on to it, and their values must be `Sync`, so its parts have locks although one
/// thread does the whole render. No lock is held while a template runs.
pub struct Localizer {
    pub lookup: Lookup,
    pub provenance: Provenance,
    pub tally: Tally,
    recognizer: Arc<dyn Recognizer>,
    /// What the next attempt at this page must do without.
    refused: Mutex<Withheld>,
    file: Mutex<RunningFile>,
    nested_strings: AtomicUsize,
}

/// The file whose code is running.
#[derive(Default)]
struct RunningFile {
    fragment: Option<Arc<Fragment>>,
    /// The sources that it has given to `translate`, by id.
    sources: FxHashMap<Arc<str>, Arc<StringDef>>,
}

impl Localizer {
    pub fn new(
        lookup: Lookup,
        counting: Counting,
        doubt: Doubt,
        recognizer: Arc<dyn Recognizer>,
    ) -> Arc<Self> {
        let config = &lookup.site().config;
        Arc::new(Self {
            provenance: Provenance::new(doubt, config.escaping),
            tally: Tally::new(counting, config.catalogs.gate),
            recognizer,
            refused: lookup.withheld.clone().into(),
            file: Mutex::default(),
            nested_strings: AtomicUsize::new(0),
            lookup,
        })
    }

    pub fn site(&self) -> &Site {
        self.lookup.site()
    }

    pub fn trail(&self) -> &Trail {
        &self.lookup.trail
    }

    pub fn scope(&self) -> Scope {
        self.lookup.scope
    }

    /// Says which file's code is running, since its catalog holds that code's messages.
    pub fn run_as(&self, fragment: &Arc<Fragment>) {
        lock(&self.file).fragment = Some(Arc::clone(fragment));
    }

    /// A template starts, and cannot refer to the sources that earlier ones gave to `translate`.
    pub fn start_template(&self) {
        lock(&self.file).sources.clear();
    }

    /// Writes each marked string in the form that its place needs.
    pub fn escape_in_context(&self, html: MarkedHtml) -> String {
        html.escape_in_context(self.site().config.escaping, self)
    }
}
