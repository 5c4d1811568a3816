//! Finds the few texts that one text is worth comparing with, so that not all pairs are compared.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::words::Words;

/// The longest run of words that is looked up.
const MAX_PHRASE: usize = 3;
/// One search counts no more votes, apart from one for each of the text's phrases.
const MAX_VOTES: usize = 500;
const MAX_CANDIDATES: usize = 8;

pub struct Index {
    /// The positions of the texts that have each phrase.
    texts: FxHashMap<u64, Vec<u32>>,
    /// By text. All are 0 between searches.
    votes: Vec<u32>,
}

impl Index {
    pub fn new(all: &[Words]) -> Self {
        let mut texts: FxHashMap<u64, Vec<u32>> = FxHashMap::default();
        for (words, position) in all.iter().zip(0..) {
            for phrase in phrases(words) {
                texts.entry(phrase).or_default().push(position);
            }
        }
        Self { texts, votes: vec![0; all.len()] }
    }

    /// The texts that have the most of the rarest phrases in `words`.
    pub fn candidates(&mut self, words: &Words) -> Vec<usize> {
        let mut lists: Vec<_> = phrases(words).iter().filter_map(|it| self.texts.get(it)).collect();
        lists.sort_by_key(|list| list.len());

        let mut allowance = MAX_VOTES + lists.len();
        let mut found = Vec::new();
        for list in lists {
            let Some(left) = allowance.checked_sub(list.len()) else { break };
            allowance = left;

            for &text in list {
                let votes = &mut self.votes[text as usize];
                if *votes == 0 {
                    found.push(text as usize);
                }
                *votes += 1;
            }
        }

        let mut ranked = Vec::with_capacity(found.len());
        for text in found {
            ranked.push((Reverse(std::mem::take(&mut self.votes[text])), text));
        }
        if ranked.len() > MAX_CANDIDATES {
            ranked.select_nth_unstable(MAX_CANDIDATES);
        }
        ranked.into_iter().take(MAX_CANDIDATES).map(|(_, text)| text).collect()
    }
}

/// A hash of each different short run of words.
fn phrases(words: &Words) -> Vec<u64> {
    let runs = (1..=MAX_PHRASE).flat_map(|length| words.in_order.windows(length));
    let mut phrases: Vec<u64> =
        runs.map(|run| run.iter().fold(0, |hash: u64, word| hash.rotate_left(21) ^ word)).collect();

    phrases.sort_unstable();
    phrases.dedup();
    phrases
}
