//! Tries markings out, and keeps those that change nothing in the output.

use super::Marked;
use super::output::Output;
use super::writer::Marking;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::Edits;
use crate::document::Document;
use crate::document::segment::Segment;
use crate::site::Config;

/// The search for strings that change the output compiles a file at most this many times, and
/// as many more as fit in [`SEARCH_BYTES`]. So it is linear on any input.
const SEARCH_TRIALS: usize = 64;
const SEARCH_BYTES: usize = 64 << 20;

/// Finds the markings that together leave the output as it is.
pub struct Search<'a> {
    config: &'a Config,
    document: &'a Document,
    before: Output,
    trials: usize,
    kept: Vec<&'a Marking<'a>>,
    left: Vec<Diagnostic>,
}

impl<'a> Search<'a> {
    pub fn new(config: &'a Config, document: &'a Document, before: Output) -> Self {
        let trials = SEARCH_TRIALS + SEARCH_BYTES / (document.file.text.len() + 1);
        Self { config, document, before, trials, kept: Vec::new(), left: Vec::new() }
    }

    pub fn finish(self) -> Marked {
        let spans = self.kept.iter().map(|marking| marking.segment.span.clone()).collect();
        Marked { edits: self.edits(&[]), spans, left: self.left }
    }

    /// Tries all at once, and halves a group that fails. What is kept was always tried as a whole.
    pub fn admit(&mut self, group: &'a [Marking<'a>]) {
        if group.is_empty() {
            return;
        }
        let Some(trials) = self.trials.checked_sub(1) else {
            let why = "too many strings before it in this file would change the output";
            for marking in group {
                self.leave(marking.segment, why);
            }
            return;
        };
        self.trials = trials;

        let Some(objection) = self.objection(group) else {
            self.kept.extend(group);
            return;
        };
        if let [marking] = group {
            let why = match &marking.lost_anchor {
                Some(anchor) => format!("its anchor `{anchor}` is in use as an id"),
                None => objection,
            };
            self.leave(marking.segment, &why);
        } else {
            let (first, second) = group.split_at(group.len() / 2);
            self.admit(first);
            self.admit(second);
        }
    }

    /// Why `group` cannot be added to the markings that are kept, if it cannot.
    fn objection(&self, group: &[Marking<'_>]) -> Option<String> {
        let text = self.edits(group).apply(&self.document.file.text);
        let after = match Output::of(self.config, self.document, text) {
            Ok(after) => after,
            Err(fault) => return Some(fault_as_objection(&fault)),
        };

        if after.faults.len() > self.before.faults.len() {
            let new_fault = after.faults.iter().find(|fault| !self.was_there_before(fault));
            return new_fault.or(after.faults.last()).map(fault_as_objection);
        }
        self.before.difference(&after)
    }

    fn was_there_before(&self, fault: &Diagnostic) -> bool {
        self.before.faults.iter().any(|old| old.message == fault.message)
    }

    fn edits(&self, group: &[Marking<'_>]) -> Edits {
        let mut edits = Edits::default();
        for marking in self.kept.iter().copied().chain(group) {
            marking.write(&self.document.file.text, &self.config.syntax, &mut edits);
        }
        edits
    }

    pub fn leave(&mut self, segment: &Segment, why: &str) {
        let left = Diagnostic::new(Rule::UnmarkedText, format!("left unmarked: {why}"));
        let left = left.hint("reword it, or mark it by hand");
        self.left.push(left.at(&self.document.file, segment.span.clone()));
    }
}

fn fault_as_objection(fault: &Diagnostic) -> String {
    format!("as a string it has a fault: {}", fault.message)
}
