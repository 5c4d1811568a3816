//! Finds the entry of a string whose id has changed with its text.
//!
//! ```text
//! pages/about.md          We build small, fast tools.       its id is now we-build-small-5c1d22e0
//! locales/de/about.json   "we-build-small-9a41f3b7": {"original": "We build small tools.", ...}
//! ```
//!
//! No string has the entry's id, and its original is clearly like the block, so the block takes it.
//! Builds and commands all ask here, and so they agree.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cache, Content, Fragment, Role, Sources};
use crate::document::Format;
use crate::site::PageId;
use crate::site::config::Scope;
use crate::strings::catalog::Catalog;
use crate::strings::likeness;

/// From the present id of a string to the id of its entry.
type FormerIds = FxHashMap<Arc<str>, Arc<str>>;

pub(super) struct Edited {
    /// By the name of a catalog's file.
    former_ids: Cache<Arc<FormerIds>>,
    /// By the name of their catalog.
    pages: OnceLock<FxHashMap<Arc<str>, Vec<PageId>>>,
}

impl Edited {
    pub fn new() -> Self {
        Self { former_ids: Cache::new(), pages: OnceLock::new() }
    }
}

impl Sources {
    /// The id of the entry that a string takes if it has none under its own.
    /// `catalog` is the one called `name` in some locale.
    pub fn former_id(&self, name: &str, catalog: &Catalog, id: &str) -> Option<Arc<str>> {
        if !catalog.has_originals() || self.has_entry(catalog, id) {
            return None;
        }

        let file = &catalog.file().name;
        let all = self.edited.former_ids.get(file, || Arc::new(self.match_entries(name, catalog)));
        all.get(id).cloned()
    }

    /// An empty message is an entry only where it is published.
    pub fn has_entry(&self, catalog: &Catalog, id: &str) -> bool {
        let keeps_empty = self.site.config.catalogs.keep_empty;
        catalog.get(id).is_some_and(|message| keeps_empty || !message.trim().is_empty())
    }

    fn match_entries(&self, name: &str, catalog: &Catalog) -> FormerIds {
        let files = self.files_of_catalog(name);
        let mut strings: IndexMap<&str, &Content, FxBuildHasher> = IndexMap::default();
        for string in files.iter().flat_map(|file| &file.strings) {
            if let Some((id, content)) = string.id.as_ref().zip(string.content()) {
                strings.entry(id).or_insert(content);
            }
        }

        let unclaimed: IndexSet<&str> =
            catalog.ids().filter(|id| !strings.contains_key(id)).collect();
        let (old_ids, old): (Vec<&str>, Vec<&str>) = (unclaimed.into_iter())
            .filter_map(|id| Some((id, catalog.translation(id).and(catalog.original(id))?)))
            .unzip();
        if old.is_empty() {
            return FormerIds::default();
        }

        strings.retain(|id, _| !self.has_entry(catalog, id));
        let (new_ids, new): (Vec<&str>, Vec<String>) =
            strings.iter().map(|(id, content)| (*id, content.source.pattern())).unzip();

        let pairs = likeness::pair(&old, &new).into_iter();
        pairs.map(|pair| (new_ids[pair.new].into(), old_ids[pair.old].into())).collect()
    }

    /// The pages and includes whose strings may be in a catalog.
    fn files_of_catalog(&self, name: &str) -> Vec<Arc<Fragment>> {
        let site = &self.site;
        let pages = self.edited.pages.get_or_init(|| self.pages_by_catalog());
        let mut files: Vec<_> =
            pages.get(name).into_iter().flatten().map(|&it| Arc::clone(self.page(it))).collect();
        files.dedup_by(|one, other| Arc::ptr_eq(one, other));

        let includes: Vec<&str> = match site.config.catalogs.scope {
            Scope::File => {
                Vec::from_iter(name.strip_prefix("_includes/").and_then(|it| site.include(it)))
            }
            // A template can pull in any include, so only a render would tell which a page uses.
            Scope::Page => (site.files.under("includes"))
                .filter_map(|(_, path)| site.include(Format::of(path)?.0))
                .collect(),
        };
        files.extend(includes.into_iter().map(|file| self.file(file, Role::Document)));
        files
    }

    fn pages_by_catalog(&self) -> FxHashMap<Arc<str>, Vec<PageId>> {
        let mut pages: FxHashMap<Arc<str>, Vec<PageId>> = FxHashMap::default();
        for page in self.site.page_ids() {
            pages.entry(Arc::clone(&self.site[page].catalog)).or_default().push(page);
        }
        pages
    }
}
