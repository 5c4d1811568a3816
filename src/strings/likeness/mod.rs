//! Tells which of some texts are edits of which others. It compares patterns, and does no I/O.
//!
//! ```text
//! old   Read <a1>the guide</a1> before you start    It costs 5 euros    Thank you
//! new   Read <a1>the guide</a1> before you begin    It costs 9 euros    Get in touch
//!       a pair                                      a pair whose        no pair
//!                                                   facts differ
//! ```

mod facts;
mod index;
#[cfg(test)]
mod tests;
mod words;

use rustc_hash::FxHashMap;

pub use self::facts::{digits, have_same_facts};
use self::index::Index;
use self::words::Words;

/// One word in four may differ. With one in three, "Install on Linux" would be "Install on Windows".
const ALIKE: f32 = 0.72;
/// Enough for a pair whose facts differ, since that is only ever shown to a translator.
const FAINTLY_ALIKE: f32 = 0.5;
/// The runner-up must differ this many times as much as the nearest text does.
const LEAD: f32 = 1.33;

/// An old text and the new one that it became, by their positions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pair {
    pub old: usize,
    pub new: usize,
    /// From 0 to 1: the share of their words that they have in common, in the same order.
    pub likeness: f32,
}

/// The pairs in which each text is clearly the nearest to the other.
pub fn pair(old: &[impl AsRef<str>], new: &[impl AsRef<str>]) -> Vec<Pair> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let old: Vec<&str> = old.iter().map(AsRef::as_ref).collect();
    let new: Vec<&str> = new.iter().map(AsRef::as_ref).collect();

    let mut pairs = mutually_nearest(&old, &new);
    pairs.retain(|it| it.likeness >= ALIKE || !have_same_facts(old[it.old], new[it.new]));
    pairs
}

fn mutually_nearest(old: &[&str], new: &[&str]) -> Vec<Pair> {
    let old_words: Vec<Words> = old.iter().map(|text| Words::of(text)).collect();
    let by_text: FxHashMap<&str, usize> = old.iter().copied().zip(0..).collect();
    let mut index = Index::new(&old_words);

    let mut for_old = vec![Nearest::default(); old.len()];
    let mut for_new = vec![Nearest::default(); new.len()];
    for (position, text) in new.iter().enumerate() {
        let words = Words::of(text);
        let mut candidates = index.candidates(&words);
        candidates.extend(by_text.get(text).filter(|same| !candidates.contains(same)));

        for candidate in candidates {
            let likeness = words.likeness(&old_words[candidate], FAINTLY_ALIKE);
            // The very same text is nearer than one that differs in case or punctuation.
            let likeness = if old[candidate] == *text { 1.0 } else { likeness.min(0.999) };
            for_new[position].consider(candidate, likeness);
            for_old[candidate].consider(position, likeness);
        }
    }

    let pairs = for_new.iter().enumerate().filter_map(|(new, nearest)| {
        let old = nearest.winner().filter(|&old| for_old[old].winner() == Some(new))?;
        Some(Pair { old, new, likeness: nearest.likeness })
    });
    pairs.collect()
}

/// The two nearest texts that one text has been compared with.
#[derive(Clone, Default)]
struct Nearest {
    position: usize,
    likeness: f32,
    runner_up: f32,
}

impl Nearest {
    fn consider(&mut self, position: usize, likeness: f32) {
        if likeness > self.likeness {
            *self = Self { position, likeness, runner_up: self.likeness };
        } else {
            self.runner_up = self.runner_up.max(likeness);
        }
    }

    fn winner(&self) -> Option<usize> {
        let is_clear = 1.0 - self.runner_up > LEAD * (1.0 - self.likeness);
        (is_clear && self.likeness >= FAINTLY_ALIKE).then_some(self.position)
    }
}
