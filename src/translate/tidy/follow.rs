//! Finds the other pages that one locale's unused entries belong to now.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_made_from;
use crate::engine::inventory::{Definition, Inventory};
use crate::strings::catalog::Catalog;
use crate::strings::likeness::{self, have_same_facts};

/// A whole site has many more texts that are alike by chance than one page has.
const ALIKE_ACROSS_PAGES: f32 = 0.85;

/// An entry that no string of its catalog uses.
pub struct Spare<'a> {
    pub name: &'a str,
    pub catalog: &'a Catalog,
    pub id: &'a str,
}

/// A string with no entry.
pub struct Wanted<'a> {
    pub name: &'a Arc<str>,
    pub id: &'a str,
    pub definition: &'a Definition,
}

/// Where a spare entry, which is given by its position, is to go.
pub struct Move<'a> {
    pub spare: usize,
    pub catalog: &'a Arc<str>,
    pub id: &'a str,
}

struct Follower<'s, 'a> {
    spare: &'s [Spare<'a>],
    wanted: &'s [Wanted<'a>],
    moves: Vec<Move<'a>>,
    /// The positions of the spare entries that have a place.
    placed: FxHashSet<usize>,
    /// The catalogs and ids that they have taken.
    filled: FxHashSet<(&'a str, &'a str)>,
}

pub fn follow<'a>(
    spare: &[Spare<'a>],
    wanted: &[Wanted<'a>],
    inventory: &'a Inventory,
) -> Vec<Move<'a>> {
    let mut follower = Follower {
        spare,
        wanted,
        moves: Vec::new(),
        placed: FxHashSet::default(),
        filled: FxHashSet::default(),
    };
    let same = same_texts(spare, wanted);

    let mut by_catalog: IndexMap<&str, Vec<usize>> = IndexMap::new();
    for (position, entry) in spare.iter().enumerate() {
        if !inventory.catalogs.contains_key(entry.name) {
            by_catalog.entry(entry.name).or_default().push(position);
        }
    }
    for entries in by_catalog.values() {
        if let Some(name) = follower.new_name(entries, &same, inventory) {
            follower.follow_page(entries, name, &same, inventory);
        }
    }

    follower.follow_same_texts(&same);
    let entries = Vec::from_iter(0..spare.len());
    follower.follow_edits(&entries, &Vec::from_iter(wanted), |old, new, likeness| {
        likeness >= ALIKE_ACROSS_PAGES && have_same_facts(old, new)
    });
    follower.moves
}

/// For each spare entry, the positions of the strings whose very text it is known to be for.
fn same_texts(spare: &[Spare<'_>], wanted: &[Wanted<'_>]) -> Vec<Vec<usize>> {
    let mut by_stamp: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    let mut by_hashed_id: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (position, string) in wanted.iter().enumerate() {
        let stamp = string.definition.content.source.fingerprint();
        if is_made_from(string.id, &stamp) {
            by_hashed_id.entry(string.id).or_default().push(position);
        }
        by_stamp.entry(stamp).or_default().push(position);
    }

    let mut all = Vec::new();
    for Spare { catalog, id, .. } in spare {
        let stamped = catalog.stamp(id).and_then(|stamp| by_stamp.get(stamp));
        // An author who gives one text two ids may want two translations.
        let mut same: IndexSet<usize> = (stamped.into_iter().flatten().copied())
            .filter(|&it| wanted[it].definition.is_plain || wanted[it].id == *id)
            .collect();
        same.extend(by_hashed_id.get(id).into_iter().flatten());

        all.push(same.into_iter().filter(|_| catalog.translation(id).is_some()).collect());
    }
    all
}

impl<'a> Follower<'_, 'a> {
    fn place(&mut self, spare: usize, catalog: &'a Arc<str>, id: &'a str) {
        if self.filled.insert((catalog, id)) {
            self.placed.insert(spare);
            self.moves.push(Move { spare, catalog, id });
        }
    }

    /// The catalog that an unused one has become: the one with the most of its texts, if that has
    /// most of its texts or ids. Ids alone prove little, since many pages have a `title`.
    fn new_name(
        &self,
        entries: &[usize],
        same: &[Vec<usize>],
        inventory: &Inventory,
    ) -> Option<&'a Arc<str>> {
        let mut votes: FxHashMap<&'a Arc<str>, FxHashSet<usize>> = FxHashMap::default();
        for &entry in entries {
            for &string in &same[entry] {
                votes.entry(self.wanted[string].name).or_default().insert(entry);
            }
        }

        let most = votes.values().map(FxHashSet::len).max()?;
        let mut leaders = votes.iter().filter(|(_, voters)| voters.len() == most);
        let (&name, voters) = leaders.next().filter(|_| leaders.next().is_none())?;

        let at_home = entries.iter().filter(|&entry| {
            voters.contains(entry) || inventory.get(name, self.spare[*entry].id).is_some()
        });
        (2 * at_home.count() >= entries.len()).then_some(name)
    }

    /// Takes a renamed page's entries along, but for those whose texts went to other pages.
    fn follow_page(
        &mut self,
        entries: &[usize],
        name: &'a Arc<str>,
        same: &[Vec<usize>],
        inventory: &Inventory,
    ) {
        for &entry in entries {
            if inventory.get(name, self.spare[entry].id).is_some() {
                self.place(entry, name, self.spare[entry].id);
            }
        }
        for &entry in entries {
            for &string in same[entry].iter().filter(|&&it| self.wanted[it].name == name) {
                self.place(entry, name, self.wanted[string].id);
            }
        }

        let rest: Vec<usize> = entries.iter().copied().filter(|&it| same[it].is_empty()).collect();
        let strings: Vec<_> = self.wanted.iter().filter(|string| string.name == name).collect();
        self.follow_edits(&rest, &strings, |_, _, _| true);
    }

    /// Where several entries are for one text and differ, none is taken.
    fn follow_same_texts(&mut self, same: &[Vec<usize>]) {
        let mut offers: IndexMap<usize, Vec<usize>> = IndexMap::new();
        for (entry, strings) in same.iter().enumerate() {
            for &string in strings.iter().filter(|_| !self.placed.contains(&entry)) {
                offers.entry(string).or_default().push(entry);
            }
        }

        for (string, entries) in offers {
            let first = self.spare[entries[0]].message();
            if entries.iter().all(|&entry| self.spare[entry].message() == first) {
                self.place(entries[0], self.wanted[string].name, self.wanted[string].id);
            }
        }
    }

    /// `is_sure` gets an old text, a new one and their likeness.
    fn follow_edits(
        &mut self,
        entries: &[usize],
        strings: &[&Wanted<'a>],
        is_sure: impl Fn(&str, &str, f32) -> bool,
    ) {
        let (entries, old): (Vec<usize>, Vec<&str>) = (entries.iter())
            .filter(|entry| !self.placed.contains(entry))
            .filter_map(|&entry| Some((entry, self.spare[entry].original()?)))
            .unzip();
        if old.is_empty() {
            return;
        }

        let (strings, new): (Vec<&Wanted<'a>>, Vec<String>) = (strings.iter())
            .filter(|it| it.definition.is_plain && !self.filled.contains(&(&**it.name, it.id)))
            .map(|&string| (string, string.definition.content.source.pattern()))
            .unzip();

        for pair in likeness::pair(&old, &new) {
            if is_sure(old[pair.old], &new[pair.new], pair.likeness) {
                self.place(entries[pair.old], strings[pair.new].name, strings[pair.new].id);
            }
        }
    }
}

impl<'a> Spare<'a> {
    fn message(&self) -> Option<&'a str> {
        self.catalog.translation(self.id)
    }

    fn original(&self) -> Option<&'a str> {
        self.message().and(self.catalog.original(self.id))
    }
}
