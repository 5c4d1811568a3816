//! Exchanges strings with Crowdin and XTM.

mod client;
pub mod crowdin;
mod endpoint;
mod languages;
mod multipart;
mod pulled;
pub mod xtm;

pub use client::{Client, Patience, Secret};
pub use endpoint::{CROWDIN, Endpoint, Vendor, XTM};
pub use pulled::Pulled;

use super::exchange::{self, Document};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::inventory::Inventory;
use crate::site::Site;

/// Told of each step once it is done, so that a run which fails halfway shows how far it got.
pub type Report<'a> = &'a dyn Fn(String);

/// A catalog's name, and its sources as JSON.
pub struct SourceCatalog {
    name: String,
    json: String,
}

/// The catalogs that have strings.
pub fn sources(site: &Site, inventory: &Inventory) -> Result<Vec<SourceCatalog>, Diagnostic> {
    let catalog = |document: &Document| {
        let name = document.catalog.clone().filter(|_| !document.units.is_empty())?;
        Some(SourceCatalog { name, json: exchange::source_catalog(document) })
    };
    Ok(exchange::documents(site, inventory, None)?.iter().filter_map(catalog).collect())
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Rule::Service, message)
}
