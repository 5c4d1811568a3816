//! Splits other tools' plural entries into one entry for each form, as catalogs have them.

use super::finder::Finder;
use super::plural_forms::Formula;
use super::{Document, Plural, Unit};
use crate::base::text::unwrapped;
use crate::strings::locale::{PLURAL_FORMS, plural_id};

/// Rails nests a message's forms beneath its key, which reads like one more folder.
pub fn unnest(finder: &Finder<'_>, document: &Document) -> Option<Document> {
    let name = document.catalog.as_deref().filter(|_| finder.catalog(document).is_none())?;
    if !document.units.iter().all(is_form) {
        return None;
    }

    let splits = name.match_indices('/').map(|(at, _)| (Some(&name[..at]), &name[at + 1..]));
    let (catalog, key) = splits
        .chain([(None, name)])
        .find(|(catalog, key)| !finder.with_id(*catalog, &plural_id(key, "other")).is_empty())?;

    let units = document.units.iter().map(|unit| Unit {
        id: unit.id.as_deref().map(|form| plural_id(key, form)),
        ..unit.clone()
    });
    Some(Document {
        catalog: catalog.map(String::from),
        units: units.collect(),
        ..document.clone()
    })
}

fn is_form(unit: &Unit) -> bool {
    unit.id.as_deref().is_some_and(|id| PLURAL_FORMS.contains(&id))
}

/// A gettext entry's forms for a language, or why they cannot be told apart.
pub fn split(
    finder: &Finder<'_>,
    document: &Document,
    unit: &Unit,
    plural: &Plural,
    language: &str,
) -> Result<Vec<Unit>, &'static str> {
    let formula = (document.plural_forms.clone())
        .or_else(|| Formula::assumed(plural.forms.len()))
        .ok_or("the file has no valid `Plural-Forms` header to say which form is which")?;
    let key = unwrapped(unit.source.as_deref().unwrap_or_default());
    let indexes = formula.indexes(language, plural.forms.len());

    let mut units = Vec::new();
    for &(form, index) in &indexes {
        let id = plural_id(&key, form);
        if let Some(target) = finder.with_id(None, &id).first() {
            units.push(form_unit(
                unit,
                Some(id),
                target.source().pattern(),
                plural.forms.get(index),
            ));
        }
    }
    if !units.is_empty() {
        return Ok(units);
    }

    // The site has the two texts as ordinary strings. Of three or more forms, none is the plural.
    let other = index_of(&indexes, "other");
    let singular = index_of(&indexes, "one").or(other).unwrap_or(0);
    units.push(form_unit(unit, unit.id.clone(), key, plural.forms.get(singular)));
    if let Some(index) = other
        && plural.forms.len() == 2
    {
        units.push(form_unit(unit, None, plural.source.clone(), plural.forms.get(index)));
    }
    Ok(units)
}

/// One form of a plural entry, as an entry of its own.
fn form_unit(whole: &Unit, id: Option<String>, source: String, form: Option<&String>) -> Unit {
    Unit { id, source: Some(source), translation: form.cloned(), plural: None, ..whole.clone() }
}

fn index_of(indexes: &[(&str, usize)], wanted: &str) -> Option<usize> {
    indexes.iter().find(|(form, _)| *form == wanted).map(|&(_, index)| index)
}
