//! Holds an element's attributes, and reads the `{: .class #id key="value" }` lists that set them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use super::pattern;
use crate::strings::html::escape_into;

const LIST: &str = r"\{:? *([^}\n ][^}\n]*)\}";

/// Names and values sorted by name. Values may hold entities.
#[derive(Debug, Default, Clone)]
pub struct Attributes(BTreeMap<String, String>);

impl Attributes {
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.set(name, value);
        self
    }

    pub fn set(&mut self, name: &str, value: &str) {
        value.clone_into(self.value_mut(name));
    }

    pub fn add_class(&mut self, class: &str) {
        let classes = self.value_mut("class");
        if !classes.is_empty() {
            classes.push(' ');
        }
        classes.push_str(class);
    }

    fn value_mut(&mut self, name: &str) -> &mut String {
        self.0.entry(name.to_owned()).or_default()
    }

    /// Applies the text between the braces of an attribute list.
    pub fn apply(&mut self, list: &str) {
        for entry in entries(list) {
            match entry {
                Entry::Class(class) => self.add_class(class),
                Entry::Pair(name, value) => self.set(&safe_name(name), value),
            }
        }
    }

    pub fn write(&self, out: &mut String) {
        for (name, value) in &self.0 {
            out.extend([" ", name, "=\""]);
            escape_into(out, &htmlize::unescape_attribute(value.as_str()));
            out.push('"');
        }
    }
}

pub enum Entry<'a> {
    Class(&'a str),
    Pair(&'a str, &'a str),
}

/// The entries of an attribute list, up to the first that is malformed.
pub fn entries(mut list: &str) -> impl Iterator<Item = Entry<'_>> {
    static ENTRY: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^ *([^ =]+)(?:=(?:"([^"]*)"|'([^']*)'|([^ =]+)))?"#));
    std::iter::from_fn(move || {
        let found = ENTRY.captures(list)?;
        let name = found.get(1)?.as_str();
        list = &list[found.get(0)?.end()..];

        let value = (2..=4).find_map(|group| found.get(group));
        Some(match (value, name.split_at_checked(1)) {
            (Some(value), _) => Entry::Pair(name, value.as_str()),
            (None, Some((".", class))) => Entry::Class(class),
            (None, Some(("#", id))) => Entry::Pair("id", id),
            (None, _) => Entry::Pair(name, name),
        })
    })
}

/// Replaces each run of characters that a name cannot have with `_`. String tokens stay.
pub fn safe_name(name: &str) -> String {
    static FORBIDDEN: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"[^-.:0-9A-Z_a-z\u{B7}\u{C0}-\u{1FFF}\u{3001}-\u{FFFD}]+"));
    FORBIDDEN.replace_all(name, "_").into_owned()
}

/// Where an attribute list stands in relation to its element.
#[derive(Clone, Copy)]
pub enum Place {
    /// Directly after an inline element.
    After,
    /// At the end of a heading, a term or a cell.
    LineEnd,
    /// On the last line of any other block.
    OwnLine,
}

/// Removes the attribute list at `place` from `text` and gives what was between its braces.
pub fn take_list(text: &mut String, place: Place) -> Option<String> {
    static AFTER: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("^{LIST}")));
    static LINE_END: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(" +{LIST} *\n?$")));
    static OWN_LINE: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("\n *{LIST} *\n?$")));
    if !text.contains('{') {
        return None;
    }

    let found = match place {
        Place::After => AFTER.captures(text),
        Place::LineEnd => LINE_END.captures(text),
        Place::OwnLine => OWN_LINE.captures(text),
    }?;
    let range = found.get(0)?.range();
    let list = found[1].to_owned();
    text.replace_range(range, "");
    Some(list)
}
