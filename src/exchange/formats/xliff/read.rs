//! Reads XLIFF 1.x and 2.x, as translation tools write them.

use std::sync::Arc;

use super::inline::Inline;
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::exchange::{Document, Unit};
use crate::text::SourceFile;

/// A document for each `<file>`.
pub fn read(file: &Arc<SourceFile>) -> Result<Vec<Document>, Diagnostic> {
    let root = xml::parse(file)?;
    if root.name != "xliff" || root.child("file").is_none() {
        return Err(Diagnostic::new(Rule::InvalidData, "this XML is not XLIFF")
            .at(file, root.span)
            .hint("XLIFF has an <xliff> element with a <file> in it"));
    }
    let document = |element: &Element| {
        let said = |old, new| {
            element.get(old).or(root.get(new)).filter(|v| !v.is_empty()).map(String::from)
        };
        let mut document = Document {
            catalog: element.get("original").map(String::from),
            source_locale: said("source-language", "srcLang"),
            locale: said("target-language", "trgLang"),
            units: Vec::new(),
        };
        collect(file, element, &mut document);
        document
    };
    Ok(root.all("file").map(document).collect())
}

fn collect(file: &Arc<SourceFile>, parent: &Element, document: &mut Document) {
    for element in parent.elements() {
        let (unit, target) = match element.name.as_str() {
            "body" | "group" => {
                collect(file, element, document);
                continue;
            }
            // translate-toolkit keeps a PO file's header as a unit.
            _ if element.get("restype") == Some("x-gettext-domain-header") => continue,
            "trans-unit" => (trans_unit(element), element.child("target")),
            "unit" => (unit(element), element.all("segment").find_map(|s| s.child("target"))),
            _ => continue,
        };
        if document.locale.is_none() {
            document.locale = target.and_then(|target| target.get("xml:lang")).map(String::from);
        }
        let notes = element.all("notes").chain([element]).flat_map(|notes| notes.all("note"));
        let notes = notes.filter(|note| note.get("category") != Some("location"));
        document.units.push(Unit {
            id: ["resname", "name", "id"].iter().find_map(|key| element.get(key)).map(String::from),
            description: notes.map(Element::text).collect::<Vec<_>>().join("\n"),
            location: Some(Location::new(file, target.unwrap_or(element).span.clone())),
            ..unit
        });
    }
}

fn trans_unit(unit: &Element) -> Unit {
    let mut inline = Inline::new(unit);
    let source = unit.child("source").map(|source| inline.message(source));
    let Some(target) = unit.child("target") else { return Unit { source, ..Unit::default() } };
    let translation = inline.message(target);
    let state = target.get("state").unwrap_or_default();
    // Some tools approve a unit and leave its state, and `approved="no"` alone means little.
    let is_approved = unit.get("approved") == Some("yes");
    // Some fill in a target and leave it new. Others fill new targets with the source.
    let is_new = matches!(state, "new" | "needs-translation");
    let is_copy = is_new && !is_approved && source.as_ref() == Some(&translation);
    let has_gap =
        target.all("mrk").any(|mrk| mrk.get("mtype") == Some("seg") && mrk.children.is_empty());
    let needs_work = if is_new {
        // This is how translate-toolkit spells a fuzzy PO entry.
        unit.get("approved") == Some("no")
    } else {
        state.starts_with("needs-") || state == "x-needs-review"
    };
    Unit {
        source,
        is_fuzzy: has_gap || needs_work && !is_approved,
        translation: (!is_copy && !translation.is_empty()).then_some(translation),
        ..Unit::default()
    }
}

fn unit(unit: &Element) -> Unit {
    let mut inline = Inline::new(unit);
    let parts: Vec<&Element> =
        unit.elements().filter(|part| matches!(&*part.name, "segment" | "ignorable")).collect();
    let sources: Vec<String> = (parts.iter())
        .map(|part| part.child("source").map(|source| inline.message(source)).unwrap_or_default())
        .collect();
    let (mut targets, mut has_text, mut is_fuzzy) = (Vec::new(), false, false);
    for (index, (part, source)) in parts.iter().zip(&sources).enumerate() {
        let target = part.child("target");
        let order = target.and_then(|target| target.get("order")?.parse().ok());
        let text = target.map(|target| inline.message(target));
        let text = if part.name == "segment" {
            let text = text.filter(|text| !text.is_empty());
            has_text |= text.is_some();
            // A sub-state outlives the state that it was for, so only the state counts.
            is_fuzzy |= match text {
                Some(_) => part.get("state") == Some("initial"),
                None => !source.trim().is_empty(),
            };
            text
        } else {
            text
        };
        targets.push((order.unwrap_or(index + 1), text.unwrap_or_else(|| source.clone())));
    }
    targets.sort_by_key(|(order, _)| *order);
    Unit {
        source: Some(sources.concat()),
        translation: has_text.then(|| targets.into_iter().map(|(_, text)| text).collect()),
        is_fuzzy: has_text && is_fuzzy,
        ..Unit::default()
    }
}
