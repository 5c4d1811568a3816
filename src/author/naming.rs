//! Makes up ids for new strings from their first words, and avoids the ids that are in use.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::target::Target;
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::composed;
use crate::document::segment::id::{all_words, stem};
use crate::site::config::Scope;
use crate::strings::catalog::Catalog;
use crate::strings::message::fingerprint;
use crate::strings::syntax::{Syntax, is_id};

const HASH_DIGITS: usize = 4;

/// Hands out ids that are not in use.
#[derive(Debug, Default, Clone)]
pub struct Namer {
    taken: FxHashSet<String>,
    /// For each stem, the last number that was tried after it.
    numbers: FxHashMap<String, usize>,
}

impl Namer {
    /// Avoids the ids in `text`, in the file's catalogs in every locale, and in the other sources
    /// that share those. A catalog that cannot be read is a fault, since its ids are unknown.
    pub fn for_file(target: &Target, text: &str) -> Result<Self, Diagnostic> {
        let site = &target.site;
        let catalog = target.catalog();
        let mut namer = Self::for_text(text, &site.config.syntax);

        for file in site.read_catalogs(catalog.as_deref())? {
            match Catalog::parse(file.clone()) {
                Ok(parsed) => parsed.ids().for_each(|id| namer.reserve(id)),
                // One broken catalog of some page must not stop work on every include.
                Err(_) if catalog.is_none() => {
                    file.text.split('"').filter(|id| is_id(id)).for_each(|id| namer.reserve(id));
                }
                Err(fault) => return Err(fault),
            }
        }

        for other in target.sharers() {
            namer.reserve_in(&other.read()?.source.text, &site.config.syntax);
        }
        Ok(namer)
    }

    /// Avoids the ids in `text` alone.
    pub fn for_text(text: &str, syntax: &Syntax) -> Self {
        let mut namer = Self::default();
        namer.reserve_in(text, syntax);
        namer
    }

    pub fn reserve(&mut self, id: &str) {
        self.taken.insert(composed(id).into());
    }

    /// Takes all that looks like an id, in code and comments too: it may be restored one day.
    fn reserve_in(&mut self, text: &str, syntax: &Syntax) {
        for (at, opener) in text.match_indices(&syntax.open) {
            let rest = text[at + opener.len()..].trim_start_matches(['<', '{']).trim_start();
            let end = rest.find(|c: char| !is_id(c.encode_utf8(&mut [0; 4])));
            self.reserve(&rest[..end.unwrap_or(rest.len())]);
        }

        for call in CALL.captures_iter(text) {
            self.reserve(&call["id"]);
        }
    }

    /// Takes exactly this id, if it is free.
    pub fn claim(&mut self, id: &str) -> bool {
        is_id(id) && self.taken.insert(composed(id).into())
    }

    /// A new id from the first words of plain text.
    pub fn name(&mut self, words: &str) -> String {
        self.numbered(stem(words))
    }

    /// The same, with a hash of the words if the id has no room for all of them. Another branch
    /// is then unlikely to give this id to a text that merely starts as this one does.
    pub fn distinct_name(&mut self, words: &str) -> String {
        let stem = stem(words);
        if stem == all_words(words) {
            return self.numbered(stem);
        }
        self.numbered(format!("{stem}-{}", &fingerprint(words)[..HASH_DIGITS]))
    }

    fn numbered(&mut self, stem: String) -> String {
        let mut id = stem.clone();
        while !self.claim(&id) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            id = format!("{stem}-{number}");
        }
        id
    }
}

/// A template's call that names a string, with the arguments after the id.
pub static CALL: LazyLock<Regex> = LazyLock::new(|| {
    let call = r#"\b(?<call>translate|get_string|has_string)\(\s*["'](?<id>[\w-]+)["']\s*"#;
    let page = r#"(?:,\s*(?:page\s*=\s*)?["'](?<page>[^"']*)["']\s*)?(?<end>\))?"#;
    Regex::new(&[call, page].concat()).expect("the pattern is valid")
});

impl Target {
    /// The other sources whose strings may be in this file's catalog.
    pub fn sharers(&self) -> Vec<Self> {
        let catalogs = &self.site.config.catalogs;
        let catalog = self.catalog();

        let mut found = Vec::new();
        if catalogs.scope == Scope::Page {
            let folders = ["includes", &self.site.config.folders.layouts, "data"];
            found.extend(folders.iter().flat_map(|folder| self.site.sources(folder)));
        }
        if catalog.as_ref().is_none_or(|own| catalogs.overrides.values().any(|name| name == own)) {
            let pages = self.site.pages().into_iter();
            found.extend(pages.filter(|page| catalog.is_none() || page.catalog() == catalog));
        }

        found.retain(|other| other.path != self.path);
        found
    }
}
