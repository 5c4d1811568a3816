//! Turns a site's strings into documents for translators.

use serde_json::{Map, Value, json};

use super::{Document, Unit};
use crate::base::diagnostic::Diagnostic;
use crate::engine::compile::Sources;
use crate::engine::inventory::{Definition, Inventory};
use crate::strings::catalog::Catalog;
use crate::strings::locale::{language_tag, plural_forms, split_plural};
use crate::strings::message::fingerprint;

/// A document for each catalog, with the locale's own translations. With `None` they are templates.
/// The site need not have the locale yet.
pub fn documents(
    sources: &Sources,
    inventory: &Inventory,
    code: Option<&str>,
) -> Result<Vec<Document>, Diagnostic> {
    let site = &sources.site;
    let locale = code.and_then(|code| site.locales.find(code));
    let own_tag = code.map(language_tag);
    let forms: Vec<&str> = match &own_tag {
        Some(tag) => plural_forms(tag),
        None => site.locales.ids().flat_map(|id| plural_forms(&site.locales[id].tag)).collect(),
    };

    let mut documents = Vec::new();
    for (name, strings) in &inventory.catalogs {
        let catalog = match locale {
            Some(locale) => site.catalog(locale, name)?,
            None => None,
        };

        let mut units = Vec::new();
        for (id, definitions) in strings {
            let Some(definition) = definitions.first() else { continue };
            if split_plural(id).is_none_or(|(_, form)| forms.contains(&form)) {
                let former_id = catalog.and_then(|catalog| sources.former_id(name, catalog, id));
                units.push(unit(id, former_id.as_deref().unwrap_or(id), definition, catalog));
            }
        }

        documents.push(Document {
            catalog: Some(name.to_string()),
            source_locale: Some(site.locales[site.locales.default()].tag.clone()),
            locale: own_tag.clone(),
            plural_forms: None,
            units,
        });
    }
    Ok(documents)
}

/// `entry` is the id that the string's translation has in the catalog.
fn unit(id: &str, entry: &str, definition: &Definition, catalog: Option<&Catalog>) -> Unit {
    let source = definition.content.source.pattern();
    let current = fingerprint(&source);
    let translation = catalog.and_then(|catalog| catalog.translation(entry));
    let stamp = translation.and(catalog).and_then(|catalog| catalog.stamp(entry));
    let is_fuzzy = stamp.is_some_and(|stamp| stamp != current);
    let previous = catalog.filter(|_| is_fuzzy).and_then(|catalog| catalog.original(entry));

    Unit {
        id: Some(id.to_string()),
        is_fuzzy,
        previous: previous.map(String::from),
        fingerprint: Some(stamp.map_or(current, String::from)),
        source: Some(source),
        description: describe(definition),
        location: Some(definition.location.clone()),
        translation: translation.map(String::from),
        plural: None,
    }
}

fn describe(definition: &Definition) -> String {
    let legend =
        definition.content.source.legend().map(|(name, meaning)| format!("<{name}> is {meaning}"));
    definition.context.iter().cloned().chain(legend).collect::<Vec<_>>().join("\n")
}

/// A document's sources as a catalog's JSON.
pub fn source_catalog(document: &Document) -> String {
    let mut entries = Map::new();
    for unit in &document.units {
        let Some(id) = &unit.id else { continue };
        let Some(source) = &unit.source else { continue };

        let mut entry = json!({ "message": source });
        if !unit.description.is_empty() {
            entry["description"] = unit.description.as_str().into();
        }
        entries.insert(id.clone(), entry);
    }
    format!("{:#}\n", Value::Object(entries))
}
