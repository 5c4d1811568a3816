//! Sends a site's strings to Crowdin or XTM, and fetches their translations.
//!
//! ```text
//! out    the strings of `about/team`  ->  sources  ->  about/team.json in Crowdin
//!                                                      about___team.json in XTM
//! in     a ZIP with de/about/team.json  ->  Pulled  ->  merge  ->  locales/de/about/team.json
//! ```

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

use super::exchange;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::compile::Sources;
use crate::engine::inventory::Inventory;

/// Told of each step once it is done, so that a run which fails halfway shows how far it got.
pub type Report<'a> = &'a dyn Fn(String);

/// A catalog's name, and its sources as JSON.
pub struct SourceCatalog {
    name: String,
    json: String,
}

/// The catalogs that have strings.
pub fn sources(files: &Sources, inventory: &Inventory) -> Result<Vec<SourceCatalog>, Diagnostic> {
    let mut sources = Vec::new();
    for document in exchange::documents(files, inventory, None)? {
        if let Some(name) = &document.catalog
            && !document.units.is_empty()
        {
            let json = exchange::source_catalog(&document);
            sources.push(SourceCatalog { name: name.clone(), json });
        }
    }
    Ok(sources)
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Rule::Service, message)
}
