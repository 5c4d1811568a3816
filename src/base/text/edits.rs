//! Replaces parts of a text, and traces a place in the result back to the original.

use super::Span;

/// Replacements for parts of one text. They may be added in any order, and must not overlap.
#[derive(Debug, Default, Clone)]
pub struct Edits(Vec<(Span, String)>);

/// Leads from offsets in an edited text back to the original.
#[derive(Debug, Default, Clone)]
pub struct SourceMap(Vec<Replaced>);

#[derive(Debug, Clone)]
struct Replaced {
    old: Span,
    new: Span,
}

impl Edits {
    /// Edits that turn `old` into `new`, and keep the lines that the two share.
    pub fn between(old: &str, new: &str) -> Self {
        let old_lines: Vec<&str> = old.split_inclusive('\n').collect();
        let new_lines: Vec<&str> = new.split_inclusive('\n').collect();
        let changes =
            similar::capture_diff_slices(similar::Algorithm::Patience, &old_lines, &new_lines);

        let mut edits = Self::default();
        let mut at = 0;
        for change in changes {
            let length: usize = old_lines[change.old_range()].iter().map(|line| line.len()).sum();
            if change.tag() != similar::DiffTag::Equal {
                edits.replace(at..at + length, new_lines[change.new_range()].concat());
            }
            at += length;
        }
        edits
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.0.push((span, text.into()));
    }

    /// Insertions at one offset come out in the order in which they were added.
    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.replace(at..at, text);
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Span, String)> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply(self, text: &str) -> String {
        self.apply_mapped(text).0
    }

    /// An edit that overlaps an earlier one is dropped.
    pub fn apply_mapped(mut self, text: &str) -> (String, SourceMap) {
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        let mut out = String::with_capacity(text.len());
        let mut map = Vec::with_capacity(self.0.len());
        let mut copied = 0;

        for (old, replacement) in self.0 {
            let Some(between) = text.get(copied..old.start) else { continue };
            out.push_str(between);
            let new = out.len()..out.len() + replacement.len();
            out.push_str(&replacement);
            copied = old.end;
            map.push(Replaced { old, new });
        }

        out.push_str(text.get(copied..).unwrap_or(""));
        (out, SourceMap(map))
    }
}

impl SourceMap {
    /// The original of a span. An end that lies in replaced text widens to all that was replaced.
    pub fn original(&self, span: Span) -> Span {
        let up_to_start = self.0.partition_point(|edit| edit.new.start <= span.start);
        let start = match self.0[..up_to_start].last() {
            Some(edit) if span.start < edit.new.end => edit.old.start,
            Some(edit) => edit.old.end + (span.start - edit.new.end),
            None => span.start,
        };

        let before_end = self.0.partition_point(|edit| edit.new.start < span.end);
        let end = match self.0[..before_end].last() {
            Some(edit) => edit.old.end + span.end.saturating_sub(edit.new.end),
            None => span.end,
        };

        start..end.max(start)
    }
}
