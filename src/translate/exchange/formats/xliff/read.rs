//! Reads XLIFF 1.x and 2.x, as translation tools write them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::inline::Inline;
use super::xml::{self, Element};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::SourceFile;
use crate::translate::exchange::{Document, Unit};

/// A document for each `<file>`.
pub fn read(file: &Arc<SourceFile>) -> Result<Vec<Document>, Diagnostic> {
    let root = xml::parse(file)?;
    if root.name != "xliff" || root.child("file").is_none() {
        return Err(Diagnostic::new(Rule::InvalidData, "this XML is not XLIFF")
            .at(file, root.span)
            .hint("XLIFF has an <xliff> element with a <file> in it"));
    }

    let mut documents = Vec::new();
    for element in root.all("file") {
        let mut document = Document {
            catalog: element.get("original").map(String::from),
            source_locale: language(element.get("source-language"), root.get("srcLang")),
            locale: language(element.get("target-language"), root.get("trgLang")),
            ..Document::default()
        };
        collect_units(file, element, &mut document);
        documents.push(document);
    }
    Ok(documents)
}

/// XLIFF 1 names its languages on each `<file>`, and XLIFF 2 on the root.
fn language(on_file: Option<&str>, on_root: Option<&str>) -> Option<String> {
    on_file.or(on_root).filter(|tag| !tag.is_empty()).map(String::from)
}

fn collect_units(file: &Arc<SourceFile>, parent: &Element, document: &mut Document) {
    for element in parent.elements() {
        let (unit, target) = match element.name.as_str() {
            "body" | "group" => {
                collect_units(file, element, document);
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

/// Reads a `<trans-unit>` of XLIFF 1.
fn trans_unit(unit: &Element) -> Unit {
    let mut inline = Inline::new(unit);
    let source = unit.child("source").map(|source| inline.message(source));
    let Some(target) = unit.child("target") else { return Unit { source, ..Unit::default() } };
    let (translated, has_gap) = compare_segments(unit, target);
    inline.fill_gaps_from(unit.child("seg-source"));
    let translation = inline.message(target);

    let state = target.get("state").unwrap_or_default();
    // Some tools approve a unit and leave its state, and `approved="no"` alone means little.
    let is_approved = unit.get("approved") == Some("yes");
    // Some fill in a target and leave it new. Others fill new targets with the source.
    let is_new = matches!(state, "new" | "needs-translation");
    let is_copy = is_new && !is_approved && source.as_ref() == Some(&translation);
    let needs_work = if is_new {
        // This is how translate-toolkit spells a fuzzy PO entry.
        unit.get("approved") == Some("no")
    } else {
        state.starts_with("needs-") || state == "x-needs-review"
    };

    Unit {
        source,
        is_fuzzy: has_gap
            || is_rejected(unit, target)
            || !is_approved && (needs_work || is_unconfirmed(unit, target)),
        translation: (translated && !is_copy && !translation.is_empty()).then_some(translation),
        ..Unit::default()
    }
}

/// Whether any segment is translated, and whether any is not. A target may have no segments.
fn compare_segments(unit: &Element, target: &Element) -> (bool, bool) {
    let targets = target.segments();
    let sources = unit.child("seg-source").map(Element::segments).unwrap_or_default();
    if targets.is_empty() {
        return (true, false);
    }

    let filled: FxHashSet<Option<&str>> =
        targets.iter().filter(|one| !one.is_blank()).map(|one| one.get("mid")).collect();
    let expected = if sources.is_empty() { &targets } else { &sources };
    let has_gap = expected.iter().any(|segment| {
        let needs_text = sources.is_empty() || !segment.is_blank();
        needs_text && !filled.contains(&segment.get("mid"))
    });
    (!filled.is_empty() || !target.is_blank(), has_gap)
}

/// Trados keeps the status of each segment apart from it.
fn trados_segments(unit: &Element) -> impl Iterator<Item = &Element> {
    unit.all("sdl:seg-defs").flat_map(|definitions| definitions.all("sdl:seg"))
}

fn is_rejected(unit: &Element, target: &Element) -> bool {
    says_rejected(target.get("state-qualifier"))
        || says_rejected(unit.get("mq:status"))
        || trados_segments(unit).any(|segment| says_rejected(segment.get("conf")))
}

fn says_rejected(status: Option<&str>) -> bool {
    status.is_some_and(|status| status.to_ascii_lowercase().starts_with("rejected"))
}

/// Whether a tool filled the target in, or a translator began it, and nobody confirmed it.
fn is_unconfirmed(unit: &Element, target: &Element) -> bool {
    let is_suggested = matches!(
        target.get("state-qualifier"),
        Some("fuzzy-match" | "mt-suggestion" | "tm-suggestion")
    );
    let is_reviewed = matches!(target.get("state"), Some("final" | "signed-off"));
    let in_trados = trados_segments(unit).any(|segment| match segment.get("conf") {
        Some(status) => matches!(status, "Draft" | "Unspecified"),
        None => segment.get("origin").is_some(),
    });
    let in_memoq = matches!(
        unit.get("mq:status"),
        Some(
            "NotStarted"
                | "PartiallyEdited"
                | "PreTranslated"
                | "AssembledFromFragments"
                | "MachineTranslated"
        )
    );
    let in_phrase = unit.get("m:confirmed") == Some("0");
    is_suggested && !is_reviewed || in_trados || in_memoq || in_phrase
}

/// Reads a `<unit>` of XLIFF 2.
fn unit(unit: &Element) -> Unit {
    let mut inline = Inline::new(unit);
    let parts: Vec<&Element> =
        unit.elements().filter(|part| matches!(&*part.name, "segment" | "ignorable")).collect();
    let sources: Vec<String> = (parts.iter())
        .map(|part| part.child("source").map(|source| inline.message(source)).unwrap_or_default())
        .collect();

    let mut targets = Vec::new();
    let mut has_text = false;
    let mut is_fuzzy = false;
    for (index, (part, source)) in parts.iter().zip(&sources).enumerate() {
        let target = part.child("target");
        let order = target.and_then(|target| target.get("order")?.parse().ok());
        let mut text = target.map(|target| inline.message(target));
        if part.name == "segment" {
            let needs_text = part.child("source").is_some_and(|source| !source.is_blank());
            // The merge judges a whole target that has only tags, but cannot see into a segment.
            let is_blank = parts.len() > 1 && needs_text && target.is_some_and(Element::is_blank);
            text = text.filter(|text| !text.is_empty() && !is_blank);
            has_text |= text.is_some();
            // A sub-state outlives the state that it was for, so only the state counts.
            is_fuzzy |= match text {
                Some(_) => part.get("state") == Some("initial"),
                None => !source.trim().is_empty(),
            };
        }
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
