//! Decides which text keeps an id that a file gives to several, as a merge of two branches can.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::author::target::Target;
use crate::author::target::uses::Use;
use crate::base::diagnostic::{Diagnostic, Location, Rule, Severity};
use crate::base::disk;
use crate::base::text::SourceFile;
use crate::engine::compile::{Content, Fragment};
use crate::strings::catalog::Catalog;

/// An id, and the texts that must give it up.
pub struct Clash {
    /// For each such text: its definitions, and the references to those.
    pub losers: Vec<Vec<Use>>,
    pub warnings: Vec<Diagnostic>,
}

/// One of the texts that share an id.
struct Rival<'a> {
    content: &'a Content,
    location: &'a Location,
    uses: Vec<Use>,
}

pub fn find(target: &Target, fragment: &Fragment) -> Result<Vec<Clash>, Diagnostic> {
    if fragment.diagnostics.iter().all(|fault| fault.rule != Rule::ConflictingId) {
        return Ok(Vec::new());
    }

    let files = target.site.read_catalogs(target.catalog().as_deref())?;
    let catalogs: Vec<Catalog> = files.into_iter().flat_map(Catalog::parse).collect();
    let mut clashes = Vec::new();
    for (id, definitions) in definitions(fragment) {
        if definitions.len() > 1 {
            let rivals = rivals(&definitions, target.uses(&fragment.file, id)?);
            clashes.extend(decide(target, id, rivals, &catalogs));
        }
    }
    Ok(clashes)
}

type Definitions<'a> = Vec<(&'a Content, &'a Location)>;

/// By id, in the order of the file.
fn definitions(fragment: &Fragment) -> IndexMap<&str, Definitions<'_>> {
    let mut by_id: IndexMap<&str, Definitions<'_>> = IndexMap::new();
    for string in &fragment.strings {
        if let Some(id) = &string.id
            && let Some(content) = string.content()
            && let Some(at) = &string.location
        {
            by_id.entry(id).or_default().push((content, at));
        }
    }
    for definitions in by_id.values_mut() {
        definitions.sort_by_key(|(_, location)| location.span.start);
    }
    by_id
}

/// Groups the uses of an id by their text. A reference belongs to the definition before it.
fn rivals<'a>(definitions: &Definitions<'a>, uses: Vec<Use>) -> Vec<Rival<'a>> {
    let mut by_text: IndexMap<String, Rival<'a>> = IndexMap::new();
    let mut definitions = definitions.iter();
    let mut current = None;
    for found in uses.into_iter().filter(|found| found.path.is_none()) {
        if found.content.is_some() {
            current = definitions.next();
        }
        let Some(&(content, location)) = current else { continue };
        let rival = Rival { content, location, uses: Vec::new() };
        by_text.entry(content.comparable()).or_insert(rival).uses.push(found);
    }
    by_text.into_values().collect()
}

/// The text that most translations were made from keeps the id. In doubt the first one does.
fn decide(
    target: &Target,
    id: &str,
    mut rivals: Vec<Rival<'_>>,
    catalogs: &[Catalog],
) -> Option<Clash> {
    if rivals.len() < 2 {
        return None;
    }

    let translated = catalogs.iter().filter(|catalog| catalog.get(id).is_some());
    let origins: Vec<(&Catalog, Option<usize>)> =
        translated.map(|catalog| (catalog, origin(target, id, &rivals, catalog))).collect();
    // Of equals, `max_by_key` gives the last, so the rivals are offered in reverse.
    let keeper = (0..rivals.len()).rev().max_by_key(|&rival| votes(&origins, rival))?;
    let kept = rivals.remove(keeper);

    let doubtful = origins.iter().filter(|(_, origin)| *origin != Some(keeper));
    let warnings = doubtful.map(|(catalog, _)| {
        let message =
            format!("`{id}` named several texts, and this may translate one that has a new id");
        Diagnostic::new(Rule::ConflictingId, message)
            .with_severity(Severity::Warning)
            .located(catalog.locate(id, None))
            .note(format!("at {} it stays: {}", kept.location, kept.content.comparable()))
            .hint("if it translates another text, give it that text's id")
    });
    Some(Clash {
        warnings: warnings.collect(),
        losers: rivals.into_iter().map(|rival| rival.uses).collect(),
    })
}

/// How many translations were made from a rival.
fn votes(origins: &[(&Catalog, Option<usize>)], rival: usize) -> usize {
    origins.iter().filter(|(_, origin)| *origin == Some(rival)).count()
}

/// The rival that a translation was made from: by its stamp, or else by git's history.
fn origin(target: &Target, id: &str, rivals: &[Rival<'_>], catalog: &Catalog) -> Option<usize> {
    let stamp = catalog.stamp(id);
    let stamped =
        rivals.iter().position(|rival| stamp == Some(&rival.content.source.fingerprint()));
    if stamped.is_some() {
        return stamped;
    }

    let then = target.uses(&file_when_translated(target, id, catalog)?, id).ok()?;
    let texts: Vec<&String> = then.iter().filter_map(|found| found.content.as_ref()).collect();
    let [text] = texts[..] else { return None };
    rivals.iter().position(|rival| rival.uses[0].content.as_ref() == Some(text))
}

fn file_when_translated(target: &Target, id: &str, catalog: &Catalog) -> Option<Arc<SourceFile>> {
    let repository = target.site.repository()?;
    let catalog_path = target.site.root.canonicalize().ok()?.join(&catalog.file().name);
    let path = target.path.canonicalize().ok()?;
    let bytes = repository.file_when_changed(&path, &catalog_path, &format!("\"{id}\""))?;
    disk::decode(&target.name, bytes).ok()
}
