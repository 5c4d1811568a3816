//! Keeps the text of each loaded template, to trace errors back through its rewriting.

use std::sync::Mutex;

use minijinja::Error;
use rustc_hash::FxHashMap;

use super::{rewrite, syntax};
use crate::base::shared::lock;
use crate::base::text::{SourceMap, Span};

#[derive(Default)]
pub struct Sources(Mutex<FxHashMap<String, Source>>);

struct Source {
    text: String,
    /// One for each rewriting, the last first.
    maps: [SourceMap; 2],
}

impl Sources {
    /// The text for minijinja to compile.
    pub fn prepare(&self, name: &str, text: String) -> Result<String, Error> {
        let (parsable, first) = syntax::edits(name, &text)?.apply_mapped(&text);
        let (prepared, second) = rewrite::edits(name, &parsable).apply_mapped(&parsable);

        let source = Source { text, maps: [second, first] };
        lock(&self.0).insert(name.to_owned(), source);
        Ok(prepared)
    }

    /// The place of an error in the text that the loader returned.
    pub fn span(&self, error: &Error) -> Option<Span> {
        let sources = lock(&self.0);
        let Source { text, maps } = sources.get(error.name()?)?;

        let span = match error.range() {
            Some(range) => maps.iter().fold(range, |span, map| map.original(span)),
            // Rewriting keeps the line breaks.
            None => {
                let mut lines = text.split('\n');
                let start = lines.by_ref().take(error.line()? - 1).map(|l| l.len() + 1).sum();
                start..start + lines.next()?.len()
            }
        };
        Some(text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end))
    }
}
