//! Ids and contexts for new strings.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::target::Target;
use crate::catalog::Catalog;
use crate::diagnostic::Diagnostic;
use crate::disk::composed;
use crate::message::fingerprint;
use crate::site::config::Scope;
use crate::syntax::{Syntax, is_id};
use crate::text::slug;

const ID_WORDS: usize = 4;
const ID_CHARACTERS: usize = 32;
const HASH_DIGITS: usize = 4;
const CONTEXT_WORDS: usize = 6;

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
        let (site, catalog, mut namer) = (&target.site, target.catalog(), Self::default());
        namer.reserve_in(text, &site.config.syntax);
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
        let (catalogs, catalog) = (&self.site.config.catalogs, self.catalog());
        let mut found = Vec::new();
        if catalogs.scope == Scope::Page {
            let folders = ["includes", &self.site.config.folders.layouts, "data"];
            found.extend(folders.iter().flat_map(|folder| self.site.sources(folder)));
        }
        if catalog.as_ref().is_none_or(|own| catalogs.overrides.values().any(|name| name == own)) {
            let pages = self.site.sources("pages").into_iter();
            found.extend(pages.filter(|page| catalog.is_none() || page.catalog() == catalog));
        }
        found.retain(|other| other.path != self.path);
        found
    }
}

fn all_words(words: &str) -> String {
    slug(&words.replace(['/', '—', '–', '，', '。', '、'], " "))
}

fn stem(words: &str) -> String {
    let slug = all_words(words);
    let mut stem = String::new();
    for word in slug.split('-').take(ID_WORDS) {
        if stem.is_empty() {
            // Some scripts have no spaces, so a word may be a whole sentence.
            stem.extend(word.chars().take(ID_CHARACTERS));
        } else if stem.chars().count() + word.chars().count() < ID_CHARACTERS {
            stem.extend(["-", word]);
        } else {
            break;
        }
    }
    if stem.is_empty() { "text".into() } else { stem }
}

/// What a string is to a reader.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Title,
    Heading,
    Paragraph,
    ListItem,
    TableHeading,
    TableCell,
    ImageDescription,
    Tooltip,
    Link,
    Address,
    Button,
    Label,
    Text,
    /// The value of a key in front matter or a data file.
    Field(String),
}

impl Part {
    /// What the content of an HTML element is.
    pub fn of_element(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "title" => Self::Title,
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => Self::Heading,
            "p" => Self::Paragraph,
            "li" | "dt" | "dd" => Self::ListItem,
            "th" => Self::TableHeading,
            "td" => Self::TableCell,
            "a" => Self::Link,
            "button" => Self::Button,
            "label" | "option" | "legend" | "summary" => Self::Label,
            _ => return None,
        })
    }

    pub fn of_attribute(name: &str) -> Self {
        match &*name.to_ascii_lowercase() {
            "alt" => Self::ImageDescription,
            "title" => Self::Tooltip,
            "href" | "src" | "action" => Self::Address,
            "aria-label" | "placeholder" | "value" => Self::Label,
            _ => Self::Text,
        }
    }

    /// The note for translators, without brackets. `heading` is the plain text of the one above.
    pub fn context(&self, heading: Option<&str>) -> String {
        let (what, is_placed) = match self {
            Self::Title => ("page title", false),
            Self::Heading => ("heading", false),
            Self::Paragraph => ("paragraph", true),
            Self::ListItem => ("list item", true),
            Self::TableHeading => ("table heading", true),
            Self::TableCell => ("table cell", true),
            Self::ImageDescription => ("image description", false),
            Self::Tooltip => ("tooltip", false),
            Self::Link => ("link", true),
            Self::Address => ("address", false),
            Self::Button => ("button", true),
            Self::Label => ("label", true),
            Self::Text => ("text", true),
            Self::Field(key) => return format!("{} field", inert(key)).trim_start().into(),
        };
        match heading.map(inert).filter(|heading| is_placed && !heading.is_empty()) {
            Some(heading) => format!("{what} under {heading}"),
            None => what.into(),
        }
    }
}

/// The first words of a text, with nothing that Markdown, HTML, Jinja or a data format would read.
fn inert(text: &str) -> String {
    let is_kept = |c: char| c != '_' && is_id(c.encode_utf8(&mut [0; 4]));
    let text = text.replace(['\'', '’'], "");
    let words = text.split(|c| !is_kept(c)).filter(|word| word.contains(char::is_alphanumeric));
    let words = words.take(CONTEXT_WORDS).collect::<Vec<_>>().join(" ");
    words.chars().take(2 * ID_CHARACTERS).collect::<String>().trim_end().into()
}
