//! Reads a catalog's own JSON, which is what translation services send back.

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::text::SourceFile;
use crate::strings::catalog::Catalog;
use crate::translate::exchange::{Document, Unit};

pub fn read(file: Arc<SourceFile>) -> Result<Document, Diagnostic> {
    let catalog = Catalog::parse(file)?;
    let units = catalog.fields().iter().map(|field| Unit {
        id: Some(field.key.clone()),
        fingerprint: catalog.stamp(&field.key).map(String::from),
        previous: catalog.original(&field.key).map(String::from),
        location: Some(Location::new(catalog.file(), field.key_span.clone())),
        translation: catalog.get(&field.key).map(String::from),
        ..Unit::default()
    });
    Ok(Document { units: units.collect(), ..Document::default() })
}
