//! Reads the `cms-ignore` comments and keys, which silence a finding where it is.

use std::sync::Arc;

use crate::base::data::{self, Data, Field};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::SourceFile;

const KEYWORD: &str = "cms-ignore";

/// Give it findings in file order: it keeps what it has learnt of the last file.
#[derive(Default)]
pub struct Silencer {
    file: Option<Arc<SourceFile>>,
    has_keyword: bool,
    entries: Vec<Field>,
    /// The rest of each line that has `cms-ignore-file`.
    for_file: Vec<String>,
}

impl Silencer {
    pub fn is_silenced(&mut self, finding: &Diagnostic) -> bool {
        let Some(location) = &finding.location else { return false };
        if self.file.as_ref().is_none_or(|file| !Arc::ptr_eq(file, &location.file)) {
            self.read(&location.file);
        }
        if !self.has_keyword {
            return false;
        }

        self.for_file.iter().any(|rules| names(rules, finding.rule))
            || self.by_entry(location, finding.rule)
            || self.entries.is_empty() && by_comment(location, finding.rule)
    }

    fn read(&mut self, file: &Arc<SourceFile>) {
        *self = Self {
            file: Some(Arc::clone(file)),
            has_keyword: file.text.contains(KEYWORD),
            ..Self::default()
        };
        if !self.has_keyword {
            return;
        }

        for line in file.text.lines() {
            if let Some((_, rest)) = line.split_once(KEYWORD)
                && let Some(rules) = rest.strip_prefix("-file")
            {
                self.for_file.push(rules.into());
            }
        }

        if file.name.starts_with("locales/")
            && let Ok(tree) = data::json(file, 0..file.text.len())
        {
            self.entries = tree.fields().to_vec();
        }
    }

    /// JSON has no comments, so an entry has a key for it.
    fn by_entry(&self, location: &Location, rule: Rule) -> bool {
        let start = location.span.start;
        let index = self.entries.partition_point(|entry| entry.node.span.end <= start);
        let entry = self.entries.get(index).filter(|entry| entry.key_span.start <= start);

        match entry.and_then(|entry| entry.node.get(KEYWORD)).map(|rules| &rules.value) {
            Some(Data::Text(rules)) => names(rules, rule),
            Some(Data::List(rules)) => rules.iter().any(|name| name.as_str() == Some(rule.name())),
            _ => false,
        }
    }
}

/// A comment counts for its own line and, if it stands alone, for the next that is not blank.
fn by_comment(location: &Location, rule: Rule) -> bool {
    let text = &location.file.text;
    let line = location.file.line_span(location.start().line);
    let before = text[..line.start].trim_end().rsplit('\n').next().unwrap_or("");
    let stands_alone = before
        .split_once(KEYWORD)
        .is_some_and(|(opener, _)| !opener.contains(char::is_alphanumeric));

    silences(&text[line], rule) || stands_alone && silences(before, rule)
}

fn silences(line: &str, rule: Rule) -> bool {
    let Some((_, rules)) = line.split_once(KEYWORD) else { return false };
    !rules.starts_with("-file") && names(rules, rule)
}

/// Whether a list of rules names this one. A list with no words names all.
fn names(mut list: &str, rule: Rule) -> bool {
    for closer in ["-->", "#}", "%>"] {
        list = list.split(closer).next().unwrap_or(list);
    }

    let mut words = list
        .split(|c: char| !c.is_alphanumeric() && c != '-')
        .filter(|word| word.contains(char::is_alphanumeric))
        .peekable();
    words.peek().is_none() || words.any(|word| word == rule.name())
}
