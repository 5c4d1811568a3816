//! Finds where a value is typed in a page's files, for faults that have no span of their own.

use std::sync::Arc;

use nom::Offset as _;

use super::{Job, Rendered, Use, locate};
use crate::diagnostic::Location;
use crate::render::Engine;
use crate::render::compile::{Fragment, StringDef};
use crate::site::config::Stage;
use crate::text::SourceFile;

impl Rendered {
    /// Where a string stands. One that a template named while it ran is searched for.
    pub fn locate(&self, engine: &Engine, string: &StringDef) -> Location {
        let typed = || {
            let content =
                string.content().filter(|_| engine.site().config.stage == Stage::Output)?;
            let id = string.id.as_deref().unwrap_or("*");
            locate::typed(engine, &self.fragments, id, content.source.html())
        };
        string.location.clone().or_else(typed).unwrap_or_else(|| {
            let quoted = quoted(string.id.as_deref().unwrap_or("translate"));
            let opened = format!("{}{}", engine.site().config.syntax.open, quoted[3]);
            let as_string = [" ", "[", "\n", "("].map(|next| [&opened, next].concat());
            let as_argument =
                as_string.into_iter().chain(quoted[..2].iter().map(|id| format!("({id}")));
            find(engine, &self.fragments, &as_argument.chain(quoted.clone()).collect::<Vec<_>>())
        })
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
        find(engine, &self.fragments, &quoted(value))
    }
}

/// The ways in which a value may be typed, the most telling first.
fn quoted(value: &str) -> [String; 4] {
    [format!("\"{value}\""), format!("'{value}'"), format!("({value})"), value.into()]
}

/// Where one of `needles` stands in a page's files, else the start of the first file.
fn find(engine: &Engine, fragments: &[Arc<Fragment>], needles: &[impl AsRef<str>]) -> Location {
    let templates = engine.sources.templates_in_use();
    let files = || fragments.iter().chain(&templates).map(|fragment| &fragment.file);
    let found = needles.iter().map(AsRef::as_ref).find_map(|needle| {
        files().find_map(|file| {
            let value = needle.trim_matches(['"', '\'', '(', ')']);
            let start = file.mentions(needle).next()? + needle.offset(value);
            Some(Location::new(file, start..start + value.len()))
        })
    });
    found.unwrap_or_else(|| {
        Location::new(&files().next().cloned().unwrap_or_else(|| SourceFile::new("", "")), 0..0)
    })
}

impl Job {
    /// Where one of `needles` stands in the page's files. It places what has no span of its own.
    pub fn find(&self, needles: &[&str]) -> Location {
        find(&self.engine, &self.state().fragments, needles)
    }

    /// Where a value stands in the page's files, as a quoted string if it can be found as one.
    pub fn find_quoted(&self, value: &str) -> Location {
        find(&self.engine, &self.state().fragments, &quoted(value))
    }
}
