//! Holds the text of a source file, and turns offsets in it into lines and columns.

mod edits;
mod index;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use edits::{Edits, SourceMap};

/// A range of bytes in a [`SourceFile`]'s text.
pub type Span = Range<usize>;

/// A decoded file. Its text has no byte-order mark, and its lines end in `\n`.
#[derive(Debug)]
pub struct SourceFile {
    /// The path that messages show: relative to the site, with `/` between folders.
    pub name: String,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
    character_counts: OnceLock<Vec<usize>>,
    words: OnceLock<Vec<(u32, u32)>>,
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
            character_counts: OnceLock::new(),
            words: OnceLock::new(),
        })
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        Position { line, column: self.distance(starts[line - 1], offset) + 1 }
    }

    /// The span of a line without its line break. Lines past the end give the last one.
    pub fn line_span(&self, line: usize) -> Span {
        let starts = self.line_starts();
        let index = line.clamp(1, starts.len()) - 1;
        starts[index]..starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let mut candidates: Vec<&str> = candidates.into_iter().collect();
    candidates.sort_unstable();
    similar::get_close_matches(word, &candidates, 1, 0.6).first().copied()
}

/// Text with each run of white space as one space, so that re-wrapping changes nothing.
pub fn unwrapped(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// Lower-case letters, digits and `_`, with `-` between words.
pub fn slug(text: &str) -> String {
    let text: String =
        text.chars().filter(|&c| counts_in_slug(c)).flat_map(char::to_lowercase).collect();
    let words = text.split(|c: char| c.is_whitespace() || c == '-').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}

fn counts_in_slug(c: char) -> bool {
    c.is_alphanumeric()
        || matches!(c, '_' | '-')
        || unicode_normalization::char::is_combining_mark(c)
        || c.is_whitespace()
}
