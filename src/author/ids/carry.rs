//! Carries the ids that a staged file was given over to its working file, which may differ.

use rustc_hash::{FxHashMap, FxHashSet};
use similar::{DiffOp, TextDiff};

use crate::base::text::{Edits, SourceFile, Span};
use crate::strings::syntax::Syntax;

/// How alike two texts must be to count as one that was reworded, where others compete.
const MIN_LIKENESS: f32 = 0.5;
/// Rewordings are looked for among this many strings of one changed passage.
const MAX_CANDIDATES: usize = 100;
/// Of a longer string, the start is enough to tell it from its neighbours.
const MAX_COMPARED: usize = 400;

/// The edits of `old` at the matching places in `new`. One whose place is gone is left out.
pub fn carry(edits: &Edits, old: &SourceFile, new: &SourceFile, syntax: &Syntax) -> Edits {
    let diff = TextDiff::from_lines(&old.text, &new.text);
    let versions = Versions { old, new, syntax, ops: diff.ops() };

    // The surest ways go first, so that a guess cannot take a place that another string owns.
    let mut places: FxHashMap<&Span, usize> = FxHashMap::default();
    let mut taken = FxHashSet::default();
    for (span, _) in edits.iter() {
        if let Some(place) = versions.in_same_line(span).or_else(|| versions.moved(span)) {
            taken.insert(place);
            places.insert(span, place);
        }
    }

    let open = edits.iter().map(|(span, _)| span).filter(|span| !places.contains_key(span));
    for (span, place) in versions.rewordings(open.collect(), &taken) {
        if !places.contains_key(span) && taken.insert(place) {
            places.insert(span, place);
        }
    }

    let mut carried = Edits::default();
    for (span, text) in edits.iter() {
        if let Some(&start) = places.get(span) {
            carried.replace(start..start + span.len(), text);
        }
    }
    carried
}

struct Versions<'a> {
    old: &'a SourceFile,
    new: &'a SourceFile,
    syntax: &'a Syntax,
    ops: &'a [DiffOp],
}

impl Versions<'_> {
    /// The run of equal or changed lines that an offset of the old file is in.
    fn passage(&self, offset: usize) -> Option<&DiffOp> {
        let line = self.old.position(offset).line - 1;
        self.ops.get(self.ops.partition_point(|op| op.old_range().end <= line))
    }

    /// The place in a line that is unchanged, or that has only grown at its end.
    fn in_same_line(&self, span: &Span) -> Option<usize> {
        let passage = self.passage(span.start)?;
        if passage.old_range().len() != passage.new_range().len() {
            return None;
        }
        let line = self.old.position(span.start).line;
        let old_line = self.old.line_span(line);
        let new_line =
            self.new.line_span(line - passage.old_range().start + passage.new_range().start);

        let fits = self.new.text[new_line.clone()].starts_with(&self.old.text[old_line.clone()]);
        fits.then_some(new_line.start + span.start - old_line.start)
    }

    /// The place of a string that each version has exactly once.
    fn moved(&self, span: &Span) -> Option<usize> {
        let closer = &self.syntax.close;
        let end = span.end + self.old.text[span.end..].find(closer)? + closer.len();
        let string = &self.old.text[span.start..end];

        let is_single =
            [self.old, self.new].iter().all(|file| file.text.matches(string).count() == 1);
        if span.is_empty() || !is_single {
            return None;
        }
        self.new.text.find(string)
    }

    /// Pairs ids with the free strings of their changed passages, the most alike first.
    fn rewordings<'s>(
        &self,
        spans: Vec<&'s Span>,
        taken: &FxHashSet<usize>,
    ) -> Vec<(&'s Span, usize)> {
        let mut pairs = Vec::new();
        for span in spans.into_iter().filter(|span| !span.is_empty()) {
            let mut candidates = self.candidates(span);
            candidates.retain(|place| !taken.contains(place));

            let before = self.words(self.old, span.end);
            for &place in &candidates {
                let after = self.words(self.new, place + span.len());
                let likeness = TextDiff::from_chars(before, after).ratio();
                if likeness >= MIN_LIKENESS || candidates.len() == 1 {
                    pairs.push((likeness, span, place));
                }
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        pairs.into_iter().map(|(_, span, place)| (span, place)).collect()
    }

    /// Where the new side of a passage has a string that starts with the same id or `*`.
    fn candidates(&self, span: &Span) -> Vec<usize> {
        let lines = self.passage(span.start).map_or(0..0, DiffOp::new_range);
        if lines.is_empty() {
            return Vec::new();
        }
        let start = self.new.line_span(lines.start + 1).start;
        let end = self.new.line_span(lines.end).end;

        let id = &self.old.text[span.clone()];
        let found = self.new.text[start..end].match_indices(id).map(|(at, _)| start + at);
        let heads = found.filter(|&at| {
            let follows_opener = self.new.text[..at].trim_end().ends_with(&self.syntax.open);
            follows_opener && self.new.text[at + id.len()..].starts_with([' ', '\n', '['])
        });
        heads.take(MAX_CANDIDATES).collect()
    }

    /// A string's text after its id.
    fn words<'f>(&self, file: &'f SourceFile, start: usize) -> &'f str {
        let rest = &file.text[start..file.text.floor_char_boundary(start + MAX_COMPARED)];
        rest.split(&self.syntax.close).next().unwrap_or(rest)
    }
}
