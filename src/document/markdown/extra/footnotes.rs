//! Collects a document's footnotes, and writes the links between them and their references.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt::Write;

use super::outline::Segment;
use crate::base::marks::{STASH_END, STASH_START};
use crate::strings::html::escape_into;

/// The list of footnotes replaces a paragraph with this text.
pub const PLACE_MARKER: &str = "///Footnotes Go Here///";

/// Footnotes are numbered in the order of their definitions.
#[derive(Default)]
pub struct Footnotes {
    notes: Vec<(String, Vec<Segment>)>,
    indices: HashMap<String, usize>,
}

/// A place in the output that can be filled in only when all references are known.
pub enum Slot {
    Reference { note: usize, rank: Rank },
    BackLinks { note: usize },
}

/// Python-Markdown counts references in an element's children first, and then goes into those
/// children from last to first. This is the path to a reference's element, without the element.
pub type Rank = Vec<Reverse<usize>>;

impl Footnotes {
    /// The index of this footnote, which is added if it is new.
    pub fn index_for(&mut self, label: &str) -> usize {
        *self.indices.entry(label.to_owned()).or_insert_with(|| {
            self.notes.push((label.to_owned(), Vec::new()));
            self.notes.len() - 1
        })
    }

    pub fn index_of(&self, label: &str) -> Option<usize> {
        self.indices.get(label).copied()
    }

    pub fn set_body(&mut self, index: usize, body: Vec<Segment>) {
        self.notes[index].1 = body;
    }

    pub fn take_bodies(&mut self) -> Vec<Segment> {
        self.notes.iter_mut().flat_map(|(_, body)| std::mem::take(body)).collect()
    }

    /// Replaces each placeholder in `html` with the links for the slot of that number.
    pub fn fill(&self, html: &str, slots: &[Slot]) -> String {
        let (counts, ordinals) = self.count_references(slots);

        let mut out = String::with_capacity(html.len());
        for part in html.split(STASH_END) {
            let (before, number) = part.split_once(STASH_START).unwrap_or((part, ""));
            out.push_str(before);
            match number.parse::<usize>().ok().and_then(|index| Some((index, slots.get(index)?))) {
                Some((index, &Slot::Reference { note, .. })) => {
                    let id = self.reference_id(note, ordinals[index]);
                    let label = self.label(note);
                    let number = note + 1;
                    _ = write!(
                        out,
                        r##"<sup id="{id}"><a class="footnote-ref" href="#fn:{label}">{number}</a></sup>"##
                    );
                }
                Some((_, &Slot::BackLinks { note })) => {
                    let title = format!("Jump back to footnote {} in the text", note + 1);
                    for ordinal in 1..=counts[note].max(1) {
                        let id = self.reference_id(note, ordinal);
                        _ = write!(
                            out,
                            r##"<a class="footnote-backref" href="#{id}" title="{title}">&#8617;</a>"##
                        );
                    }
                }
                None => {}
            }
        }
        out
    }

    /// How many references each note has, and for each slot which of them it is, from one.
    fn count_references(&self, slots: &[Slot]) -> (Vec<usize>, Vec<usize>) {
        let mut references: Vec<_> = (slots.iter().enumerate())
            .filter_map(|(index, slot)| match slot {
                Slot::Reference { note, rank } => Some((rank, index, *note)),
                Slot::BackLinks { .. } => None,
            })
            .collect();
        references.sort();

        let mut counts = vec![0; self.notes.len()];
        let mut ordinals = vec![0; slots.len()];
        for (_, index, note) in references {
            counts[note] += 1;
            ordinals[index] = counts[note];
        }
        (counts, ordinals)
    }

    fn label(&self, note: usize) -> String {
        let mut label = String::new();
        escape_into(&mut label, &self.notes[note].0.replace([STASH_START, STASH_END], ""));
        label
    }

    fn reference_id(&self, note: usize, ordinal: usize) -> String {
        let ordinal = if ordinal > 1 { ordinal.to_string() } else { String::new() };
        format!("fnref{ordinal}:{}", self.label(note))
    }
}
