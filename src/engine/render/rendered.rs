//! What a render gives, and where in the page's files its strings are typed.

use std::sync::Arc;

use super::Engine;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::engine::compile::{Fragment, StringDef};
use crate::engine::localize::{Ratio, Use};
use crate::engine::trail::Search;

#[derive(Debug, Default)]
pub struct Rendered {
    pub html: String,
    pub diagnostics: Vec<Diagnostic>,
    /// Empty unless the render lists its strings.
    pub uses: Vec<Use>,
    pub(super) ratio: Ratio,
    /// The files that had a part in the page, its own first.
    pub fragments: Vec<Arc<Fragment>>,
}

impl Rendered {
    /// Where a string stands. One that was made while the page was rendered is searched for.
    pub fn locate(&self, engine: &Engine, string: &StringDef) -> Location {
        if let Some(location) = &string.location {
            return location.clone();
        }

        let search = Search::new(&engine.sources, &self.fragments);
        let id = string.id.as_deref();
        if engine.site().config.stage.scans_output()
            && let Some(content) = string.content()
            && let Some(typed) = search.typed_string(id.unwrap_or("*"), content.source.html())
        {
            return typed;
        }
        search.id(id.unwrap_or("translate"))
    }

    /// Where a string's source text stands, which may be in the default locale's catalog.
    pub fn locate_source(&self, engine: &Engine, Use { string, source, .. }: &Use) -> Location {
        let site = engine.site();
        match (site.catalog(site.locales.default(), &source.catalog), &string.id) {
            (Ok(Some(catalog)), Some(id)) if source.is_from_catalog => catalog.locate(id, None),
            _ => self.locate(engine, string),
        }
    }

    pub fn find_quoted(&self, engine: &Engine, value: &str) -> Location {
        Search::new(&engine.sources, &self.fragments).quoted(value)
    }
}
