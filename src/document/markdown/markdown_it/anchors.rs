//! Gives headings the ids that CMintS gives them: that of their first string, or else a slug.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Setup;
use crate::base::text::Edits;
use crate::strings::syntax::{Body, Host, Item, Scan, Syntax};

/// The ids of one document.
pub struct Anchors {
    /// `None` if strings have already become tokens. `pages.heading_anchors` then gives the ids.
    syntax: Option<Syntax>,
    /// For each id in use, the last number that was tried after it.
    taken: FxHashMap<String, usize>,
}

impl Anchors {
    pub fn new(setup: Setup<'_>) -> Self {
        Self { syntax: setup.typed_strings.cloned(), taken: FxHashMap::default() }
    }

    /// The id of the next heading, given its text without tags.
    pub fn next(&mut self, title: &str) -> Option<String> {
        let scan = Scan::of(title, 0..title.len(), self.syntax.as_ref()?, Host::Html);
        let string_id = scan.items.iter().find_map(|item| match item {
            Item::String(string) => {
                Some(title[string.id.clone()].to_owned()).filter(|id| id != "*")
            }
            _ => None,
        });
        let base = string_id.unwrap_or_else(|| slug(&without_heads(title, &scan.items)));

        let mut anchor = base.clone();
        while self.taken.contains_key(&anchor) {
            let last = self.taken.entry(base.clone()).and_modify(|last| *last += 1).or_insert(1);
            anchor = format!("{base}-{last}");
        }
        self.taken.insert(anchor.clone(), 1);
        Some(anchor)
    }
}

/// A title with only the content of its strings, so that its anchor can become their id.
fn without_heads(title: &str, items: &[Item]) -> String {
    let mut edits = Edits::default();
    for item in items {
        if let Item::String(string) = item
            && let Body::Content(content) = &string.body
        {
            edits.replace(item.span(), &title[content.clone()]);
        }
    }
    edits.apply(title)
}

pub fn slug(title: &str) -> String {
    let mut text = String::new();
    for c in title.nfc().flat_map(char::to_lowercase) {
        match spelling(c) {
            Some(letters) => text.push_str(letters),
            None if c == '-' || c.is_whitespace() => text.push(' '),
            None => text.extend(
                c.nfd().filter(|&c| c.is_ascii_alphanumeric() || "*_+~.()'\"!:@".contains(c)),
            ),
        }
    }
    text.split_whitespace().collect::<Vec<_>>().join("-")
}

fn spelling(c: char) -> Option<&'static str> {
    const RUSSIAN: [&str; 32] = [
        "a", "b", "v", "g", "d", "e", "zh", "z", "i", "j", "k", "l", "m", "n", "o", "p", "r", "s",
        "t", "u", "f", "h", "c", "ch", "sh", "sh", "u", "y", "", "e", "yu", "ya",
    ];
    Some(match c {
        'а'..='я' => RUSSIAN[c as usize - 'а' as usize],
        'ё' => "yo",
        'є' => "ye",
        'і' => "i",
        'ї' => "yi",
        'ґ' => "g",
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'ø' => "o",
        'ł' => "l",
        '&' => "and",
        '|' => "or",
        '<' => "less",
        '>' => "greater",
        '$' => "dollar",
        '%' => "percent",
        _ => return None,
    })
}
