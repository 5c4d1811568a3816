//! Writes PO. Lines break only where the text does, which keeps diffs small.

use std::fmt::Write as _;

use super::{CATALOG_HEADER, ESCAPES, SOURCE_LOCALE_HEADER};
use crate::translate::exchange::Document;
use crate::translate::exchange::formats::comment_lines;

pub fn write(document: &Document) -> String {
    let mut out = String::new();
    field(&mut out, "msgid", "");
    field(&mut out, "msgstr", &header(document));

    for unit in &document.units {
        out.push('\n');
        for line in comment_lines(&unit.description) {
            let _ = writeln!(out, "#. {line}");
        }
        if let Some(location) = &unit.location {
            let name = comment_lines(&location.file.name).collect::<Vec<_>>().join(" ");
            // gettext splits references at spaces, except between these two isolates.
            let name = if name.contains(' ') { format!("\u{2068}{name}\u{2069}") } else { name };
            let _ = writeln!(out, "#: {name}:{}", location.start().line);
        }
        if unit.is_fuzzy {
            out.push_str("#, fuzzy\n");
        }
        if let Some(previous) = &unit.previous {
            let mut typed = String::new();
            field(&mut typed, "msgid", previous);
            out.extend(typed.split_inclusive('\n').flat_map(|line| ["#| ", line]));
        }

        if let Some(id) = &unit.id {
            field(&mut out, "msgctxt", id);
        }
        // `msgfmt` refuses a line break at the edge of only one of the two.
        field(&mut out, "msgid", unit.source.as_deref().unwrap_or("").trim_matches('\n'));
        field(&mut out, "msgstr", unit.translation.as_deref().unwrap_or("").trim_matches('\n'));
    }
    out
}

/// It holds no date, so that the same site gives the same bytes.
fn header(document: &Document) -> String {
    let catalog = document.catalog.as_deref().unwrap_or("");
    let fields = [
        ("Project-Id-Version", catalog),
        ("PO-Revision-Date", ""),
        ("Last-Translator", ""),
        ("Language-Team", ""),
        ("Language", &gettext_code(document.locale.as_deref())),
        ("MIME-Version", "1.0"),
        ("Content-Type", "text/plain; charset=UTF-8"),
        ("Content-Transfer-Encoding", "8bit"),
        (SOURCE_LOCALE_HEADER, &gettext_code(document.source_locale.as_deref())),
        (CATALOG_HEADER, catalog),
    ];
    fields.map(|(name, value)| format!("{name}: {}\n", value.replace('\n', " "))).concat()
}

fn gettext_code(tag: Option<&str>) -> String {
    tag.unwrap_or("").replace('-', "_")
}

fn field(out: &mut String, keyword: &str, text: &str) {
    let _ = write!(out, "{keyword} ");
    if text.is_empty() || text.contains('\n') {
        out.push_str("\"\"\n");
    }

    for line in text.split_inclusive('\n') {
        out.push('"');
        for c in line.chars() {
            match ESCAPES.iter().find(|(_, meant)| *meant == c) {
                Some(&(letter, _)) => out.extend(['\\', letter]),
                None if c.is_ascii_control() => {
                    let _ = write!(out, "\\{:03o}", u32::from(c));
                }
                None => out.push(c),
            }
        }
        out.push_str("\"\n");
    }
}
