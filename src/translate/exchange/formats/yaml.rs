//! Writes and reads Rails-style YAML, whose keys nest as locale, catalog and id.
//! Notes, sources and fingerprints have no place in that tree, so they go in comments.

use std::fmt::Write as _;
use std::sync::Arc;

use super::{comment_lines, is_unprintable};
use crate::base::data::{self, Data, Field};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::{SourceFile, Span};
use crate::strings::message::fingerprint;
use crate::translate::exchange::incoming::is_locale_shaped;
use crate::translate::exchange::{Document, Unit};

const FINGERPRINT: &str = "# fingerprint:";
const FUZZY: &str = "# fuzzy:";

pub fn write(document: &Document) -> String {
    let locale = quoted(document.locale.as_deref().unwrap_or(""));
    let catalog = quoted(document.catalog.as_deref().unwrap_or(""));
    let mut out = format!("{locale}:\n  {catalog}:\n");

    for (index, unit) in document.units.iter().enumerate() {
        if index > 0 {
            out.push('\n');
        }
        write_unit(&mut out, unit);
    }
    out
}

fn write_unit(out: &mut String, unit: &Unit) {
    let source = unit.source.as_deref().unwrap_or("");
    for (label, text) in [("note", unit.description.as_str()), ("source", source)] {
        for line in comment_lines(text) {
            let _ = writeln!(out, "    # {label}: {line}");
        }
    }

    // That of the source shown here, as it is what the translator works from.
    let _ = writeln!(out, "    {FINGERPRINT} {}", fingerprint(source));
    if unit.is_fuzzy {
        let _ = writeln!(out, "    {FUZZY} the source has changed; review, then delete this line");
    }

    let id = quoted(unit.id.as_deref().unwrap_or(""));
    let translation = quoted(unit.translation.as_deref().unwrap_or(""));
    let _ = writeln!(out, "    {id}: {translation}");
}

/// Everything is quoted, because to YAML 1.1 a bare `no` is false and `1:30` is 90.
fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if is_unprintable(c) => {
                let _ = write!(out, "\\u{:04X}", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out + "\""
}

pub fn read(file: &Arc<SourceFile>) -> Result<Vec<Document>, Diagnostic> {
    let root = data::yaml(file, 0..file.text.len())?;
    if !matches!(root.value, Data::Map(_) | Data::Null) {
        return Err(misshapen(file, root.span));
    }

    let mut reader = Reader { file, read_to: 0, documents: Vec::new() };
    for field in root.fields() {
        if !is_locale_shaped(&field.key) || !matches!(field.node.value, Data::Map(_) | Data::Null) {
            return Err(misshapen(file, field.key_span.clone()));
        }
        reader.catalog(&field.key, None, field.node.fields())?;
    }
    Ok(reader.documents)
}

fn misshapen(file: &Arc<SourceFile>, span: Span) -> Diagnostic {
    Diagnostic::new(Rule::InvalidData, "expected a locale with its translations beneath it")
        .at(file, span)
        .hint("start the file with a line such as `de:`, and indent the rest")
}

/// What follows `label` in the last line of `text` that starts with it.
fn last_comment<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    text.lines().rev().find_map(|line| line.trim().strip_prefix(label))
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    /// Comments before this offset belong to earlier entries.
    read_to: usize,
    documents: Vec<Document>,
}

impl Reader<'_> {
    /// Nested keys are the folders of a catalog's name. The YAML reader bounds their depth.
    fn catalog(
        &mut self,
        locale: &str,
        name: Option<String>,
        fields: &[Field],
    ) -> Result<(), Diagnostic> {
        let mut units = Vec::new();
        for Field { key, key_span, node } in fields {
            let before = self.file.text.get(self.read_to..key_span.start).unwrap_or("");
            self.read_to = self.read_to.max(key_span.end);

            let translation = match &node.value {
                Data::Map(fields) => {
                    let inner = match &name {
                        Some(name) => format!("{name}/{key}"),
                        None => key.clone(),
                    };
                    self.catalog(locale, Some(inner), fields)?;
                    continue;
                }
                Data::List(_) => {
                    let message = format!("`{key}` is a list, not a text");
                    return Err(Diagnostic::new(Rule::InvalidData, message)
                        .at(self.file, node.span.clone())
                        .hint("put the translation in double quotes"));
                }
                Data::Null => None,
                Data::Text(text) => Some(text.clone()),
                // `1.50` is meant as it is typed.
                _ => self.file.text.get(node.span.clone()).map(String::from),
            };

            units.push(Unit {
                id: Some(key.clone()),
                fingerprint: last_comment(before, FINGERPRINT).map(|stamp| stamp.trim().into()),
                is_fuzzy: last_comment(before, FUZZY).is_some(),
                location: Some(Location::new(self.file, key_span.clone())),
                translation,
                ..Unit::default()
            });
        }

        let locale = Some(locale.into());
        self.documents.push(Document { catalog: name, locale, units, ..Document::default() });
        Ok(())
    }
}
