//! Counts a page's strings for the gate, or lists them.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::lookup::{Outcome, Resolved};
use crate::base::shared::lock;
use crate::engine::compile::StringDef;
use crate::site::config::Gate;

/// Room for the strings of a usual page, so that the table need not grow.
const USUAL_IDS: usize = 48;

/// How much of a page is translated in one locale.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ratio {
    pub translated: u32,
    pub total: u32,
}

impl Ratio {
    /// How many more translations would reach `minimum`.
    pub fn shortfall(self, minimum: f64) -> u32 {
        // The margin keeps 3 of 10 from missing 0.3 by a rounding error.
        let needed = (minimum * f64::from(self.total) - 1e-9).ceil();
        (needed as u32).saturating_sub(self.translated)
    }
}

/// A string as one render met it.
#[derive(Debug, Clone)]
pub struct Use {
    pub string: Arc<StringDef>,
    pub source: Resolved,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    Off,
    /// Once `enough` strings are found translated, the rest are not looked up.
    Ratio {
        enough: Option<u32>,
    },
    /// Telling stale translations from current ones takes a hash of each source.
    List {
        finds_stale: bool,
    },
}

pub struct Tally {
    pub counting: Counting,
    gate: Gate,
    counts: Mutex<Counts>,
}

#[derive(Default)]
struct Counts {
    /// How many uses have been found translated.
    found: u32,
    by_use: Ratio,
    /// For each hash of a catalog and an id, whether it is translated.
    by_id: FxHashMap<u64, bool>,
    uses: Vec<Use>,
}

impl Tally {
    pub fn new(counting: Counting, gate: Gate) -> Self {
        Self { counting, gate, counts: Mutex::default() }
    }

    /// Whether only a ratio is wanted, so that strings need not be written.
    pub fn is_for_gate(&self) -> bool {
        matches!(self.counting, Counting::Ratio { .. })
    }

    pub fn has_enough(&self) -> bool {
        match self.counting {
            Counting::Ratio { enough: Some(enough) } => lock(&self.counts).found >= enough,
            _ => false,
        }
    }

    pub fn count(&self, string: &Arc<StringDef>, source: &Resolved, outcome: Outcome) {
        match self.counting {
            Counting::Off => {}
            Counting::Ratio { .. } => self.add_to_ratio(string, source, outcome),
            Counting::List { .. } => {
                let used = Use { string: Arc::clone(string), source: source.clone(), outcome };
                lock(&self.counts).uses.push(used);
            }
        }
    }

    fn add_to_ratio(&self, string: &Arc<StringDef>, source: &Resolved, outcome: Outcome) {
        let mut counts = lock(&self.counts);
        counts.found += u32::from(outcome == Outcome::Translated);

        if self.gate == Gate::Uses {
            counts.by_use.total += 1;
            counts.by_use.translated += u32::from(outcome != Outcome::Missing);
            return;
        }

        let key = match &string.id {
            Some(id) => xxh3_64_with_seed(id.as_bytes(), xxh3_64(source.catalog.as_bytes())),
            None => Arc::as_ptr(string) as u64,
        };
        if counts.by_id.is_empty() {
            counts.by_id.reserve(USUAL_IDS);
        }
        *counts.by_id.entry(key).or_default() |= outcome == Outcome::Translated;
    }

    /// Takes over what `other` has counted.
    pub fn absorb(&self, other: &Self) {
        let other = std::mem::take(&mut *lock(&other.counts));
        let mut counts = lock(&self.counts);

        counts.by_use.translated += other.by_use.translated;
        counts.by_use.total += other.by_use.total;
        counts.by_id.extend(other.by_id);
        counts.uses.extend(other.uses);
    }

    pub fn ratio(&self) -> Ratio {
        let counts = lock(&self.counts);
        let translated_ids = counts.by_id.values().filter(|&&translated| translated).count();

        Ratio {
            translated: counts.by_use.translated + translated_ids as u32,
            total: counts.by_use.total + counts.by_id.len() as u32,
        }
    }

    pub fn take_uses(&self) -> Vec<Use> {
        std::mem::take(&mut lock(&self.counts).uses)
    }
}
