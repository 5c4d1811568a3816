//! A site's strings as documents for translators.

use serde_json::{Map, Value, json};

use super::{Document, Unit};
use crate::base::diagnostic::Diagnostic;
use crate::engine::inventory::{Definition, Inventory, Strings};
use crate::site::Site;
use crate::strings::locale::{LocaleId, language_tag, plural_forms, split_plural};
use crate::strings::message::fingerprint;

/// A document for each catalog, with the locale's own translations. With `None` they are templates.
/// The site need not have the locale yet.
pub fn documents(
    site: &Site,
    inventory: &Inventory,
    code: Option<&str>,
) -> Result<Vec<Document>, Diagnostic> {
    let tag = |locale: LocaleId| site.locales[locale].tag.clone();
    let locale = code.and_then(|code| site.locales.find(code));
    let own_tag = code.map(language_tag);
    let forms: Vec<&str> = match &own_tag {
        Some(tag) => plural_forms(tag),
        None => site.locales.ids().flat_map(|id| plural_forms(&tag(id))).collect(),
    };
    let document = |(name, strings): (&std::sync::Arc<str>, &Strings)| {
        let catalog = locale.map(|locale| site.catalog(locale, name)).transpose()?.flatten();
        let units = strings.iter().filter_map(|(id, definitions)| {
            let definition = definitions
                .first()
                .filter(|_| split_plural(id).is_none_or(|(_, form)| forms.contains(&form)))?;
            let source = definition.content.source.pattern();
            let translation = catalog
                .and_then(|catalog| catalog.get(id))
                .filter(|message| !message.trim().is_empty());
            let current = fingerprint(&source);
            let stamp = translation.and(catalog).and_then(|catalog| catalog.stamp(id));
            Some(Unit {
                id: Some(id.to_string()),
                is_fuzzy: stamp.is_some_and(|stamp| stamp != current),
                fingerprint: Some(stamp.map_or(current, String::from)),
                source: Some(source),
                description: describe(definition),
                location: Some(definition.location.clone()),
                translation: translation.map(String::from),
                plural: None,
            })
        });
        let source_locale = Some(tag(site.locales.default()));
        Ok(Document {
            catalog: Some(name.to_string()),
            source_locale,
            locale: own_tag.clone(),
            plural_forms: None,
            units: units.collect(),
        })
    };
    inventory.catalogs.iter().map(document).collect()
}

fn describe(definition: &Definition) -> String {
    let legend =
        definition.content.source.legend().map(|(name, meaning)| format!("<{name}> is {meaning}"));
    definition.context.iter().cloned().chain(legend).collect::<Vec<_>>().join("\n")
}

/// A document's sources as a catalog's JSON.
pub fn source_catalog(document: &Document) -> String {
    let entry = |unit: &Unit| {
        let mut entry = json!({ "message": unit.source.as_ref()? });
        if !unit.description.is_empty() {
            entry["description"] = unit.description.as_str().into();
        }
        Some((unit.id.clone()?, entry))
    };
    format!("{:#}\n", Value::Object(document.units.iter().filter_map(entry).collect::<Map<_, _>>()))
}
