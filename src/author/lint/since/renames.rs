//! Finds renamed files by their content. Git cannot, until the new name is in its index.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::site::Files;

/// A word in more files than this tells little about which one is meant, and costs time.
const MAX_FILES_PER_WORD: usize = 200;

/// From a file's name to the name that it had.
pub struct Renames(FxHashMap<String, String>);

impl Renames {
    /// Two files pair off if they share half of their words.
    pub fn find(old: &Files, new: &Files) -> Self {
        let (gone, added) = (only_in(old, new), only_in(new, old));
        let mut holders: FxHashMap<(&str, &str), Vec<usize>> = FxHashMap::default();
        for (index, (name, words)) in gone.iter().enumerate() {
            for word in words {
                holders.entry((locale(name), word)).or_default().push(index);
            }
        }
        holders.retain(|_, files| files.len() <= MAX_FILES_PER_WORD);
        let mut pairs = Vec::new();
        for (name, words) in &added {
            let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
            let files = words.iter().filter_map(|word| holders.get(&(locale(name), word.as_str())));
            files.flatten().for_each(|&index| *shared.entry(index).or_default() += 1);
            for (index, count) in shared {
                let percent = 100 * count / words.len().max(gone[index].1.len());
                pairs.extend((percent >= 50).then_some((Reverse(percent), *name, index)));
            }
        }
        pairs.sort_unstable();
        let (mut renames, mut is_taken) = (FxHashMap::default(), vec![false; gone.len()]);
        for (_, name, index) in pairs {
            if !renames.contains_key(name) && !std::mem::replace(&mut is_taken[index], true) {
                renames.insert(name.to_owned(), gone[index].0.to_owned());
            }
        }
        Self(renames)
    }

    pub fn old_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// Catalogs share their ids across locales, so each is compared only within its own.
fn locale(name: &str) -> &str {
    name.strip_prefix("locales/").and_then(|rest| rest.split('/').next()).unwrap_or("")
}

/// The text files that `other` lacks, each with its words.
fn only_in<'a>(files: &'a Files, other: &Files) -> Vec<(&'a str, BTreeSet<String>)> {
    let names = files.sources();
    let with_words = |name: &'a str| {
        let file = files.read(name).ok()?;
        Some((name, file.text.split_whitespace().map(String::from).collect()))
    };
    names.filter(|name| !other.contains(name)).filter_map(with_words).collect()
}
