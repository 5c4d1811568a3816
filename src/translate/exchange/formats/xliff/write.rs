//! Writes a document as XLIFF.

use indexmap::IndexSet;

use super::codes::{Ids, Piece, Role};
use super::xml::{attribute, escape, is_allowed};
use super::{CHARACTER_TYPE, Version};
use crate::translate::exchange::{Document, Unit};

pub fn write(document: &Document, version: Version) -> String {
    let original = attribute("original", document.catalog.as_deref().unwrap_or_default());
    let source = document.source_locale.as_deref().unwrap_or("und");
    let target = document.locale.as_deref();
    let mut lines = vec![r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_string()];

    match version {
        Version::V1_2 => {
            let locales =
                attribute("source-language", source) + &attribute("target-language", target);
            lines.push(root_start("1.2") + ">");
            lines.push(format!("  <file{original}{locales} datatype=\"html\">\n    <body>"));
            for unit in &document.units {
                push_trans_unit(&mut lines, unit);
            }
            lines.push("    </body>".into());
        }
        Version::V2_0 => {
            lines.push(
                root_start("2.0")
                    + &attribute("srcLang", source)
                    + &attribute("trgLang", target)
                    + ">",
            );
            lines.push(format!("  <file id=\"f1\"{original}>"));
            for unit in &document.units {
                push_unit(&mut lines, unit);
            }
            // The schema has no empty file.
            if document.units.is_empty() {
                lines.push("    <group id=\"empty\"/>".into());
            }
        }
    }
    lines.join("\n") + "\n  </file>\n</xliff>\n"
}

/// The root's start tag, still open for more attributes.
fn root_start(version: &str) -> String {
    format!(r#"<xliff xmlns="urn:oasis:names:tc:xliff:document:{version}" version="{version}""#)
}

/// Writes a `<trans-unit>` of XLIFF 1.2.
fn push_trans_unit(lines: &mut Vec<String>, unit: &Unit) {
    let mut content = Content::new(Version::V1_2);
    let id = unit.id.as_deref().unwrap_or_default();
    let names = attribute("id", id) + &attribute("resname", id);
    // To translate-toolkit, a translation that is not approved is fuzzy.
    let is_done = unit.translation.is_some() && !unit.is_fuzzy;
    let approved = attribute("approved", is_done.then_some("yes"));
    lines.push(format!("      <trans-unit{names}{approved} xml:space=\"preserve\">"));

    let source = content.markup(unit.source.as_deref().unwrap_or_default());
    lines.push(format!("        <source>{source}</source>"));
    if let Some(translation) = &unit.translation {
        let state = if is_done { "translated" } else { "needs-review-translation" };
        lines.push(format!(
            "        <target state=\"{state}\">{}</target>",
            content.markup(translation)
        ));
    }

    if let Some(location) = &unit.location {
        lines.extend([
            "        <context-group purpose=\"location\">".into(),
            format!(
                "          <context context-type=\"sourcefile\">{}</context>",
                escape(&location.file.name)
            ),
            format!(
                "          <context context-type=\"linenumber\">{}</context>",
                location.start().line
            ),
            "        </context-group>".into(),
        ]);
    }
    if !unit.description.is_empty() {
        lines
            .push(format!("        <note from=\"developer\">{}</note>", escape(&unit.description)));
    }
    if let Some((previous, translation)) = unit.previous.as_ref().zip(unit.translation.as_ref()) {
        let mut content = Content::new(Version::V1_2);
        lines.extend([
            "        <alt-trans alttranstype=\"previous-version\">".into(),
            format!("          <source>{}</source>", content.markup(previous)),
            format!("          <target>{}</target>", content.markup(translation)),
            "        </alt-trans>".into(),
        ]);
    }
    lines.push("      </trans-unit>".into());
}

/// Writes a `<unit>` of XLIFF 2.0.
fn push_unit(lines: &mut Vec<String>, unit: &Unit) {
    let mut content = Content::new(Version::V2_0);
    let source = content.markup(unit.source.as_deref().unwrap_or_default());
    let target = unit.translation.as_deref().map(|translation| content.markup(translation));

    let id = unit.id.as_deref().unwrap_or_default();
    lines.push(format!(
        "    <unit id=\"{}\"{} xml:space=\"preserve\">",
        token(id),
        attribute("name", id)
    ));
    push_list(lines, "notes", &notes(unit));
    let data = content
        .data
        .iter()
        .zip(1..)
        .map(|(data, n)| format!("<data id=\"d{n}\">{}</data>", escape(data)));
    push_list(lines, "originalData", &data.collect::<Vec<_>>());

    let state = match (&target, unit.is_fuzzy) {
        (None, _) => "",
        (_, true) => r#" state="initial" subState="cms:needs-review""#,
        (_, false) => r#" state="translated""#,
    };
    lines.push(format!("      <segment{state}>\n        <source>{source}</source>"));
    lines.extend(target.map(|target| format!("        <target>{target}</target>")));
    lines.push("      </segment>\n    </unit>".into());
}

/// Writes an element around the items, unless there are none.
fn push_list(lines: &mut Vec<String>, name: &str, items: &[String]) {
    if !items.is_empty() {
        let items = items.join("\n        ");
        lines.push(format!("      <{name}>\n        {items}\n      </{name}>"));
    }
}

fn notes(unit: &Unit) -> Vec<String> {
    let mut notes = Vec::new();
    if !unit.description.is_empty() {
        notes.push(note("description", &unit.description));
    }
    if let Some(previous) = &unit.previous {
        notes.push(note("previous-source", previous));
    }
    if let Some(location) = &unit.location {
        notes.push(note("location", &format!("{}:{}", location.file.name, location.start().line)));
    }
    notes
}

fn note(category: &str, text: &str) -> String {
    format!("<note category=\"{category}\">{}</note>", escape(text))
}

/// An id as an XML name token. No two ids give the same one.
fn token(id: &str) -> String {
    let mut token = String::new();
    for c in id.chars() {
        match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '_' | '.' => token.push(c),
            _ => token += &format!(":{:x}:", u32::from(c)),
        }
    }
    token
}

/// Writes one unit's source, and then its target.
struct Content<'a> {
    version: Version,
    ids: Ids,
    data: IndexSet<&'a str>,
}

impl<'a> Content<'a> {
    fn new(version: Version) -> Self {
        Self { version, ids: Ids::default(), data: IndexSet::new() }
    }

    fn markup(&mut self, message: &'a str) -> String {
        let mut out = String::new();
        let mut forbidden = 0;
        for piece in self.ids.pieces(message) {
            match piece {
                Piece::Code { data, role, id } => out += &self.code(data, role, id),
                Piece::Text(text) => self.push_text(&mut out, text, &mut forbidden),
            }
        }
        out
    }

    /// Each character that XML forbids becomes a code. `forbidden` counts them, for their ids.
    fn push_text(&self, out: &mut String, text: &str, forbidden: &mut usize) {
        for run in text.split_inclusive(|c| !is_allowed(c)) {
            let allowed = run.trim_end_matches(|c| !is_allowed(c));
            *out += &escape(allowed);

            for hex in run[allowed.len()..].chars().map(u32::from) {
                *forbidden += 1;
                *out += &match self.version {
                    Version::V1_2 => {
                        format!("<x id=\"c{forbidden}\" ctype=\"{CHARACTER_TYPE}{hex:04X}\"/>")
                    }
                    Version::V2_0 => format!("<cp hex=\"{hex:04X}\"/>"),
                };
            }
        }
    }

    fn code(&mut self, data: &'a str, role: Role, id: usize) -> String {
        let (old, new) = match role {
            Role::Open => ("bpt", "sc id"),
            Role::Close => ("ept", "ec startRef"),
            Role::Alone => ("ph", "ph id"),
        };
        match self.version {
            Version::V1_2 => format!("<{old} id=\"{id}\">{}</{old}>", escape(data)),
            Version::V2_0 => {
                let number = self.data.insert_full(data).0 + 1;
                format!("<{new}=\"{id}\" dataRef=\"d{number}\"{}/>", attribute("disp", data))
            }
        }
    }
}
