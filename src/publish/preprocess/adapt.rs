//! Fits a translated page to the generator that builds it: its anchors, its addresses, and the
//! keys of its front matter that tell the languages apart.

use std::sync::Arc;

use super::anchors::{self, Headings};
use super::links::Links;
use super::slug::makes_dashes;
use super::{jekyll, translated_source};
use crate::base::data::{Data, Node};
use crate::base::text::{Edits, SourceFile};
use crate::document::segment::Outline;
use crate::document::{Document, Format};
use crate::engine::render::Engine;
use crate::site::config::Generator;
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

/// mdBook's table of contents, whose headings are the titles of parts and can have no anchors.
pub const SUMMARY: &str = "SUMMARY";

pub fn adapt(engine: &Arc<Engine>, page: PageId, locale: LocaleId, translated: String) -> String {
    let site = engine.site();
    let Some(generator) = site.config.preprocess.generator else { return translated };
    if locale == site.locales.default()
        || generator == Generator::Mdbook && site[page].name == SUMMARY
    {
        return translated;
    }
    let Some(document) = parse(site, page, &translated) else { return translated };

    let outline = Outline::of(&document);
    let mut edits = Edits::default();
    // The headings of a whole-page translation need not be its source's, even if as many.
    if !outline.headings.is_empty()
        && site.whole_page(page, locale).is_none()
        && let Some(source) = source(engine, page)
    {
        let pieces = &Outline::of(&source).headings;
        let makes_dashes = makes_dashes(&site.config.preprocess);
        let source = Headings { text: &source.file.text, pieces, makes_dashes };
        let headings = Headings { text: &translated, pieces: &outline.headings, makes_dashes };
        anchors::keep(generator, source, headings, &mut edits);
    }

    if generator != Generator::Mdbook {
        let links = Links { engine, generator, page, locale };
        links.adapt_body(&translated, document.body.start, &outline, &mut edits);
        adapt_front_matter(&links, &document, &mut edits);
    }
    edits.apply(&translated)
}

/// `text` is what has been written for the page.
fn parse(site: &Site, page: PageId, text: &str) -> Option<Document> {
    let own = &site[page].document;
    let format = if super::is_kept(&site.config, own.format) { own.format } else { Format::Html };
    Document::parse(SourceFile::new(&own.file.name, text), format, site.config.dialect()).ok()
}

/// The page as the generator gets it in the default locale.
fn source(engine: &Arc<Engine>, page: PageId) -> Option<Document> {
    let site = engine.site();
    let fragment = engine.sources.page(page);
    if fragment.includes().is_empty() && fragment.strings.iter().all(|string| string.is_plain) {
        return Some(site[page].document.clone());
    }
    parse(site, page, &translated_source(engine, page, site.locales.default()).html)
}

fn adapt_front_matter(links: &Links, document: &Document, edits: &mut Edits) {
    let text = &document.file.text;
    let prefix = links.prefix(links.locale);

    // A URL that the page names for itself would be the same in every language.
    let own_url = match links.generator {
        Generator::Jekyll => {
            return jekyll::adapt(links.engine.site(), links.page, document, &prefix, edits);
        }
        Generator::Hugo => document.get("url"),
        Generator::Starlight => document.get("slug"),
        _ => None,
    };
    if let Some(node) = own_url
        && let Some(url) = node.as_str()
    {
        match url.strip_prefix('/') {
            Some(rest) => replace(text, node, &format!("/{prefix}/{rest}"), edits),
            None if links.generator == Generator::Hugo => {}
            None => replace(text, node, &format!("{prefix}/{url}"), edits),
        }
    }

    if matches!(links.generator, Generator::Starlight | Generator::Vitepress) {
        for field in &document.front_matter {
            adapt_values(links, text, &field.key, &field.node, edits);
        }
    }
}

/// The links and images of a home page's hero, and the like.
fn adapt_values(links: &Links, text: &str, key: &str, node: &Node, edits: &mut Edits) {
    match &node.value {
        Data::Map(fields) => {
            for field in fields {
                adapt_values(links, text, &field.key, &field.node, edits);
            }
        }
        Data::List(items) => {
            for item in items {
                adapt_values(links, text, key, item, edits);
            }
        }
        Data::Text(address) if ["link", "file", "light", "dark"].contains(&key) => {
            if let Some(adapted) = links.adapt(address) {
                replace(text, node, &adapted, edits);
            }
        }
        _ => {}
    }
}

/// Keeps the value's quotes. One that is spelt with escapes stays as it is.
fn replace(text: &str, node: &Node, new: &str, edits: &mut Edits) {
    let Some(old) = node.as_str().filter(|old| !old.is_empty()) else { return };
    let Some(at) = text[node.span.clone()].find(old) else { return };
    let span = node.span.start + at..node.span.start + at + old.len();

    // An alias has the span of its anchor.
    if edits.iter().all(|(other, _)| *other != span) {
        edits.replace(span, new);
    }
}
