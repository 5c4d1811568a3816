//! For any page and any translation, `preprocess` keeps the page's blocks, makes no link or tag of
//! its own, and leaves every byte outside the segments alone.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use crate::base::diagnostic::Diagnostic;
use crate::base::text::SourceFile;
use crate::document::markdown::commonmark::OPTIONS;
use crate::document::segment::{Place, Segment, segments};
use crate::document::{Document, Format};
use crate::engine::render::{Engine, Options};
use crate::publish::preprocess::translated_source;
use crate::site::{Config, Site};

/// The first line translates every string of the page, which is the rest.
pub fn splice(bytes: &[u8]) {
    let Some(file) = super::decoded("page", bytes) else { return };
    if let Some((translation, page)) = file.text.split_once('\n') {
        check_pages(&[(page.into(), translation.into())]);
    }
}

/// Each page comes with the translation of all its strings.
pub fn check_pages(cases: &[(String, String)]) {
    let folder = tempfile::tempdir().expect("there is room for a site");
    write(folder.path(), "cms.toml", "edition = 2");

    for (number, (page, translation)) in cases.iter().enumerate() {
        let ids = segments_of(page).into_iter().filter_map(|segment| segment.message);
        let catalog: serde_json::Value = ids.map(|it| (it.id, translation.as_str())).collect();
        write(folder.path(), &format!("pages/{number}.md"), page);
        write(folder.path(), &format!("locales/de/{number}.json"), &catalog.to_string());
    }

    let site = Site::load(folder.path(), false).expect("the site loads");
    let engine = Engine::new(site, Options::default());
    for (number, (page, translation)) in cases.iter().enumerate() {
        let Some(english) = preprocessed(&engine, number, "en") else { continue };
        let Some(german) = preprocessed(&engine, number, "de") else { continue };

        // Markers and includes are not meant to come out as they are typed.
        if !["<<", ")>", "<?"].iter().any(|sign| page.contains(sign)) {
            assert_eq!(english, *page);
            let fault = difference(page, &german);
            assert_eq!(fault, None, "with {translation:?}\n{page:?} became\n{german:?}");
        }
    }
}

fn write(folder: &Path, name: &str, text: &str) {
    let path = folder.join(name);
    path.parent().map(std::fs::create_dir_all);
    std::fs::write(path, text).expect("the file can be written");
}

fn preprocessed(engine: &Arc<Engine>, number: usize, locale: &str) -> Option<String> {
    let site = engine.site();
    let source =
        translated_source(engine, site.page(&number.to_string())?, site.locales.exact(locale)?);
    (!source.diagnostics.iter().any(Diagnostic::is_error)).then_some(source.html)
}

fn document(page: &str, config: &Config) -> Option<Document> {
    Document::parse(SourceFile::new("page.md", page), Format::Markdown, config.dialect()).ok()
}

fn segments_of(page: &str) -> Vec<Segment> {
    let mut config = Config::default();
    config.auto.is_on = true;
    document(page, &config).map(|it| segments(&it, config.dialect()).segments).unwrap_or_default()
}

fn body(page: &str) -> &str {
    document(page, &Config::default()).map_or(page, |document| &page[document.body])
}

fn difference(source: &str, translated: &str) -> Option<&'static str> {
    let (blocks, addresses) = structure(body(source));
    let (new_blocks, new_addresses) = structure(body(translated));
    let is_in_source = |address: &String| addresses.contains(address) || source.contains(address);

    if blocks != new_blocks {
        Some("the blocks differ")
    } else if !new_addresses.iter().all(is_in_source) {
        Some("there is a new link")
    } else if ["{{", "{%"].iter().any(|it| translated.contains(it) && !source.contains(it)) {
        Some("there is a new tag")
    } else if !keeps_other_bytes(source, body(translated)) {
        Some("bytes outside the segments are lost")
    } else {
        None
    }
}

/// The starts and ends of blocks, and the addresses of links and images.
fn structure(markdown: &str) -> (Vec<(TagEnd, bool)>, BTreeSet<String>) {
    let mut blocks = Vec::new();
    let mut addresses = BTreeSet::new();

    for event in Parser::new_ext(markdown, OPTIONS) {
        match event {
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                addresses.insert(dest_url.into_string());
            }
            Event::Start(tag) => blocks.push((tag.to_end(), true)),
            Event::End(tag) => blocks.push((tag, false)),
            Event::Rule => blocks.push((TagEnd::Paragraph, false)),
            _ => {}
        }
    }

    use TagEnd::{Emphasis, Image, Link, Strikethrough, Strong};
    blocks.retain(|(tag, _)| !matches!(tag, Emphasis | Strong | Strikethrough | Link | Image));
    (blocks, addresses)
}

fn keeps_other_bytes(source: &str, mut translated: &str) -> bool {
    let mut at = source.len() - body(source).len();
    for segment in segments_of(source) {
        if segment.span.start < at || matches!(segment.place, Place::FrontMatter { .. }) {
            continue;
        }
        let Some((_, rest)) = translated.split_once(&source[at..segment.span.start]) else {
            return false;
        };
        translated = rest;
        at = segment.span.end;
    }
    translated.ends_with(&source[at..])
}
