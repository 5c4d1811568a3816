//! The files that a render has passed through, and the faults that it met there.
//!
//! What a template computes has no span, so its faults are placed by searching those files.

use std::sync::{Arc, Mutex};

use nom::Offset as _;
use rustc_hash::FxHashSet;

use super::compile::{Fragment, Sources};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::shared::lock;
use crate::base::text::SourceFile;
use crate::strings::html;
use crate::strings::syntax::Syntax;

/// How many places with the same id are compared. It keeps a page of unnamed strings cheap.
const MAX_CANDIDATES: usize = 500;

pub struct Trail {
    pub sources: Arc<Sources>,
    fragments: Mutex<Vec<Arc<Fragment>>>,
    diagnostics: Mutex<Vec<Diagnostic>>,
}

impl Trail {
    pub fn new(sources: Arc<Sources>, diagnostics: Vec<Diagnostic>) -> Self {
        Self { sources, fragments: Mutex::default(), diagnostics: diagnostics.into() }
    }

    /// Notes that a file has a part in the page, and reports its faults.
    pub fn enter(&self, fragment: &Arc<Fragment>) {
        let mut fragments = lock(&self.fragments);
        if !fragments.iter().rev().any(|known| Arc::ptr_eq(known, fragment)) {
            fragments.push(Arc::clone(fragment));
            lock(&self.diagnostics).extend_from_slice(&fragment.diagnostics);
        }
    }

    /// The files that have had a part in the page so far, its own first.
    pub fn fragments(&self) -> Vec<Arc<Fragment>> {
        lock(&self.fragments).clone()
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        lock(&self.diagnostics).push(diagnostic);
    }

    pub fn fault_count(&self) -> usize {
        lock(&self.diagnostics).len()
    }

    pub fn first_error(&self) -> Option<Diagnostic> {
        lock(&self.diagnostics).iter().find(|fault| fault.is_error()).cloned()
    }

    pub fn take_fragments(&self) -> Vec<Arc<Fragment>> {
        std::mem::take(&mut lock(&self.fragments))
    }

    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.diagnostics))
    }

    pub fn search(&self) -> Search<'_> {
        Search::new(&self.sources, &lock(&self.fragments))
    }
}

/// A search of a page's files, and then of the site's templates.
pub struct Search<'a> {
    syntax: &'a Syntax,
    files: Vec<Arc<SourceFile>>,
}

impl<'a> Search<'a> {
    pub fn new(sources: &'a Sources, fragments: &[Arc<Fragment>]) -> Self {
        let templates = sources.templates_in_use();
        let files = fragments.iter().chain(&templates).map(|it| Arc::clone(&it.file));
        Self { syntax: &sources.site.config.syntax, files: files.collect() }
    }

    /// The start of the page's own file.
    pub fn start(&self) -> Location {
        let file = self.files.first().cloned().unwrap_or_else(|| SourceFile::new("", ""));
        Location::new(&file, 0..0)
    }

    /// Where the first of `needles` that can be found stands, else the start.
    pub fn any(&self, needles: &[impl AsRef<str>]) -> Location {
        let found = needles.iter().find_map(|needle| self.first(needle.as_ref()));
        found.unwrap_or_else(|| self.start())
    }

    /// Where a value stands, as a quoted string if it can be found as one.
    pub fn quoted(&self, value: &str) -> Location {
        self.any(&spellings(value))
    }

    /// Where a string with this id is written, or named in a call.
    pub fn id(&self, id: &str) -> Location {
        let open = &self.syntax.open;
        let as_string = [" ", "[", "\n", "("].map(|next| format!("{open}{id}{next}"));
        let as_argument = [format!("(\"{id}\""), format!("('{id}'")];

        self.any(&[&as_string[..], &as_argument, &spellings(id)].concat())
    }

    /// Of the places that open a string with `id`, the one whose words are most like `html`'s.
    /// Markdown and templates have changed the text, so it cannot be searched for as it is.
    pub fn typed_string(&self, id: &str, html: &str) -> Option<Location> {
        let head = &format!("{}{id}", self.syntax.open);
        let text = html::text_of(html);
        let wanted = words(&text);

        let candidates = self.files.iter().flat_map(|file| {
            file.mentions(head).filter_map(move |at| {
                Some((file, at, self.content_after_head(&file.text[at + head.len()..])?))
            })
        });
        let (file, at, _) = candidates
            .take(MAX_CANDIDATES)
            .min_by_key(|(.., content)| words(content).symmetric_difference(&wanted).count())?;
        Some(Location::new(file, at..at + head.len()))
    }

    fn content_after_head<'t>(&self, rest: &'t str) -> Option<&'t str> {
        let content = match rest.strip_prefix('[') {
            Some(context) => context.split_once(']')?.1,
            None => rest.strip_prefix(char::is_whitespace)?,
        };
        Some(content.split_once(self.syntax.close.as_str())?.0)
    }

    fn first(&self, needle: &str) -> Option<Location> {
        let value = needle.trim_matches(['"', '\'', '(', ')']);
        self.files.iter().find_map(|file| {
            let start = file.mentions(needle).next()? + needle.offset(value);
            Some(Location::new(file, start..start + value.len()))
        })
    }
}

/// The ways in which a value may be typed, the most telling first.
fn spellings(value: &str) -> [String; 4] {
    [format!("\"{value}\""), format!("'{value}'"), format!("({value})"), value.into()]
}

fn words(text: &str) -> FxHashSet<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}
