//! Leads from a string that was found in finished HTML back to where it is typed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::Location;
use crate::html;
use crate::render::Engine;
use crate::render::compile::Fragment;
use crate::syntax::Syntax;

/// How many places with the same id are compared. It keeps a page of unnamed strings cheap.
const MAX_CANDIDATES: usize = 500;

fn words(text: &str) -> FxHashSet<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// Of the places that open a string with `id`, the one whose words are most like `html`'s.
/// Markdown and templates have changed the text, so it cannot be searched for as it is.
pub fn typed(engine: &Engine, files: &[Arc<Fragment>], id: &str, html: &str) -> Option<Location> {
    let Syntax { open, close, .. } = &engine.site().config.syntax;
    let (head, text) = (format!("{open}{id}"), html::text_of(html));
    let (wanted, templates) = (words(&text), engine.sources.templates_in_use());
    let places = files.iter().chain(&templates).flat_map(|fragment| {
        let text = &fragment.file.text;
        fragment.file.mentions(&head).filter_map(|at| {
            let rest = &text[at + head.len()..];
            let content = match rest.strip_prefix('[') {
                Some(context) => context.split_once(']')?.1,
                None => rest.strip_prefix(char::is_whitespace)?,
            };
            Some((&fragment.file, at, content.split_once(close.as_str())?.0))
        })
    });
    let (file, at, _) = places
        .take(MAX_CANDIDATES)
        .min_by_key(|(.., content)| words(content).symmetric_difference(&wanted).count())?;
    Some(Location::new(file, at..at + head.len()))
}
