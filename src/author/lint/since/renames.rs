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
        let gone = only_in(old, new);
        let added = only_in(new, old);

        let mut renames = FxHashMap::default();
        let mut is_taken = vec![false; gone.len()];
        for (_, name, index) in alike_pairs(&gone, &added) {
            if !renames.contains_key(name) && !is_taken[index] {
                is_taken[index] = true;
                renames.insert(name.to_owned(), gone[index].0.to_owned());
            }
        }
        Self(renames)
    }

    pub fn old_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// A file's name, and the words in it.
type FileWords<'a> = (&'a str, BTreeSet<String>);

/// The files that share half of their words, the most alike first. Each pair has that percentage,
/// the name of the added file and an index in `gone`.
fn alike_pairs<'a>(
    gone: &[FileWords<'_>],
    added: &[FileWords<'a>],
) -> Vec<(Reverse<usize>, &'a str, usize)> {
    let mut holders: FxHashMap<(&str, &str), Vec<usize>> = FxHashMap::default();
    for (index, (name, words)) in gone.iter().enumerate() {
        for word in words {
            holders.entry((locale(name), word)).or_default().push(index);
        }
    }
    holders.retain(|_, files| files.len() <= MAX_FILES_PER_WORD);

    let mut pairs = Vec::new();
    for (name, words) in added {
        let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
        let files = words.iter().filter_map(|word| holders.get(&(locale(name), word.as_str())));
        for &index in files.flatten() {
            *shared.entry(index).or_default() += 1;
        }

        for (index, count) in shared {
            let percent = 100 * count / words.len().max(gone[index].1.len());
            if percent >= 50 {
                pairs.push((Reverse(percent), *name, index));
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

/// Catalogs share their ids across locales, so each is compared only within its own.
fn locale(name: &str) -> &str {
    name.strip_prefix("locales/").and_then(|rest| rest.split('/').next()).unwrap_or("")
}

/// The text files that `other` lacks, each with its words.
fn only_in<'a>(files: &'a Files, other: &Files) -> Vec<FileWords<'a>> {
    let mut found = Vec::new();
    for name in files.sources().filter(|name| !other.contains(name)) {
        if let Ok(file) = files.read(name) {
            found.push((name, file.text.split_whitespace().map(String::from).collect()));
        }
    }
    found
}
