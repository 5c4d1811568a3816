//! Translates a book on its way through mdBook, as one of its preprocessors.
//!
//! The book is edited as untyped JSON, since its shape differs between versions:
//!
//! ```text
//! [{"root": "…", "config": {"book": {"language": "de", "src": "src"}}},
//!  {"items": [{"PartTitle": "Basics"},                     `sections` in mdBook 0.4
//!             {"Chapter": {"name": "Sowing", "content": "# Sowing…",
//!                          "source_path": "sow.md", "sub_items": […]}}]}]
//! ```

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pulldown_cmark::{Event, HeadingLevel, Parser, Tag, TagEnd};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::preprocess::{SUMMARY, translated_source};
use crate::base::diagnostic::{self, Diagnostic, Rule};
use crate::base::text::SourceFile;
use crate::document::{Document, Format};
use crate::engine::render::{Engine, Options};
use crate::site::config::{Generator, Purpose};
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

/// The translated book, and the warnings. `folder` is the site's, if that is not the book's.
pub fn translate(
    input: &str,
    folder: Option<&Path>,
) -> Result<(String, Vec<Diagnostic>), Vec<Diagnostic>> {
    let (context, mut book): (Value, Value) = serde_json::from_str(input).map_err(not_a_book)?;
    let key = if book.get("items").is_some() { "items" } else { "sections" };
    let items = book.get_mut(key).and_then(Value::as_array_mut);
    let items = items.ok_or_else(|| not_a_book("the book has no `items` or `sections`"))?;

    // Smart punctuation changes anchors, and is on by default from mdBook 0.5.
    let html = &context["config"]["output"]["html"];
    let is_smart = html["smart-punctuation"].as_bool().unwrap_or(key == "items");

    let root = Path::new(context["root"].as_str().unwrap_or("."));
    let settings = &context["config"]["book"];
    let mut site = Site::load_with(folder.unwrap_or(root), true, |config| {
        config.preprocess.generator = Some(Generator::Mdbook);
        config.preprocess.keeps_hyphens = !is_smart;
        config.purpose = Purpose::Text;
        config.foreign.generator = Some(true);
        config.foreign.files = true;
    })?;
    let locale = locale(&site, settings["language"].as_str())?;
    let pages = Pages::new(&site, &root.join(settings["src"].as_str().unwrap_or("src")))?;

    let mut contents = Vec::new();
    find_contents(items, &site, &pages, &mut contents);
    let mut diagnostics = site.diagnostics.clone();
    for (page, content) in &contents {
        diagnostics.extend(take_content(&mut site, *page, content).err());
    }

    let engine = Engine::new(site, Options::default());
    let summary = pages.find(engine.site(), &format!("{SUMMARY}.md"));
    let (names, faults) = rayon::join(
        || summary.map(|summary| names(&engine, summary, locale, &mut diagnostics)),
        || translate_contents(&engine, contents, locale),
    );
    diagnostics.extend(faults);
    if let Some(mut names) = names {
        rename(items, &mut names, &[]);
    }
    // The process is about to end, which frees a large site faster than dropping it does.
    std::mem::forget(engine);

    diagnostic::sort_and_dedup(&mut diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    Ok((book.to_string(), diagnostics))
}

fn not_a_book(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        Rule::InvalidData,
        format!("standard input is not a book from mdBook: {reason}"),
    )
    .hint("let mdBook run this, with `command = \"cms mdbook\"` in `[preprocessor.cms]`")
}

fn locale(site: &Site, language: Option<&str>) -> Result<LocaleId, Diagnostic> {
    let Some(code) = language else { return Ok(site.locales.default()) };
    site.locales.find_alike(code).map_or_else(|| site.locales.require(code), Ok)
}

/// Finds the pages of chapters, by the start that their names have.
struct Pages(PathBuf);

impl Pages {
    fn new(site: &Site, source: &Path) -> Result<Self, Diagnostic> {
        let real = source.canonicalize().map_err(|error| Diagnostic::io("open", source, &error))?;
        let pages = site.files.layers()[0].join(&site.config.folders.pages);
        let pages = pages.canonicalize().unwrap_or(pages);

        let Ok(start) = real.strip_prefix(&pages) else {
            let message = format!("the book's {} is not in the folder of pages", source.display());
            return Err(Diagnostic::new(Rule::Config, message)
                .hint("set `pages` in `[folders]` of cms.toml to the book's `src`"));
        };
        Ok(Self(start.into()))
    }

    fn find(&self, site: &Site, file: &str) -> Option<PageId> {
        let path = self.0.join(file.replace('\\', "/"));
        let parts = path.iter().filter_map(|part| part.to_str()).filter(|&part| part != ".");
        let name = parts.collect::<Vec<_>>().join("/");
        site.page(Format::of(&crate::base::disk::composed(&name))?.0)
    }
}

/// A chapter that is no page, such as one that another preprocessor made, is left as it is.
fn find_contents<'a>(
    items: &'a mut [Value],
    site: &Site,
    pages: &Pages,
    found: &mut Vec<(PageId, &'a mut String)>,
) {
    for chapter in items.iter_mut().filter_map(|item| item.get_mut("Chapter")?.as_object_mut()) {
        // `path` says `index.md` for a `README.md`.
        let file = ["source_path", "path"].iter().find_map(|&key| chapter.get(key)?.as_str());
        let page = file.and_then(|file| pages.find(site, file));

        for (key, value) in chapter {
            match (key.as_str(), value) {
                ("content", Value::String(content)) => found.extend(page.zip(Some(content))),
                ("sub_items", Value::Array(items)) => find_contents(items, site, pages, found),
                _ => {}
            }
        }
    }
}

/// Earlier preprocessors may have changed a chapter, and their work must not be lost.
fn take_content(site: &mut Site, page: PageId, content: &str) -> Result<(), Diagnostic> {
    let Document { file, format, .. } = &site[page].document;
    if file.text != content {
        let file = SourceFile::new(&file.name, content);
        let document = Document::parse(file, *format, site.config.dialect())?;
        site.replace_document(page, document);
    }
    Ok(())
}

fn translate_contents(
    engine: &Arc<Engine>,
    contents: Vec<(PageId, &mut String)>,
    locale: LocaleId,
) -> Vec<Diagnostic> {
    let diagnostics = contents.into_par_iter().flat_map_iter(|(page, content)| {
        let translated = translated_source(engine, page, locale);
        *content = translated.html;
        translated.diagnostics
    });
    diagnostics.collect()
}

/// The translations of each name in `SUMMARY.md`, in order, by whether it is the title of a part.
type Names = FxHashMap<(bool, String), VecDeque<String>>;

fn names(
    engine: &Arc<Engine>,
    summary: PageId,
    locale: LocaleId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Names {
    let file = &engine.site()[summary].document.file;
    let translated = translated_source(engine, summary, locale);
    diagnostics.extend(translated.diagnostics);

    let typed = entries(&file.text);
    let translations = entries(&translated.html);
    let mut names = Names::default();
    if typed.len() != translations.len() {
        let message = "the chapters keep their names, since the translation has other links";
        diagnostics.push(Diagnostic::new(Rule::IgnoredFile, message).in_file(&file.name));
        return names;
    }

    for (entry, (_, translation)) in typed.into_iter().zip(translations) {
        names.entry(entry).or_default().push_back(translation);
    }
    names
}

/// The titles of parts and the names of chapters, as mdBook reads them.
fn entries(summary: &str) -> Vec<(bool, String)> {
    let mut entries = Vec::new();
    let mut open: Option<(bool, String)> = None;
    let mut has_started = false;

    for event in Parser::new(summary) {
        match (event, &mut open) {
            // A heading before all else is the summary's own title.
            (Event::Start(Tag::Heading { level: HeadingLevel::H1, .. }), _) => {
                open = has_started.then(|| (true, String::new()));
                has_started = true;
            }
            (Event::Start(Tag::Link { .. }), None) => {
                open = Some((false, String::new()));
                has_started = true;
            }
            (Event::Text(text) | Event::Code(text), Some((_, name))) => name.push_str(&text),
            (Event::SoftBreak, Some((_, name))) => name.push(' '),
            (Event::End(TagEnd::Link), Some((false, _))) | (Event::End(TagEnd::Heading(_)), _) => {
                entries.extend(open.take());
            }
            _ => {}
        }
    }
    entries
}

fn rename(items: &mut [Value], names: &mut Names, parents: &[Value]) {
    for item in items {
        if let Some(title) = item.get_mut("PartTitle") {
            translate_name(title, true, names);
        }
        let Some(chapter) = item.get_mut("Chapter").and_then(Value::as_object_mut) else {
            continue;
        };
        let Some(name) = chapter.get_mut("name") else { continue };

        translate_name(name, false, names);
        let line = [parents, std::slice::from_ref(name)].concat();
        chapter.insert("parent_names".into(), parents.into());
        if let Some(Value::Array(items)) = chapter.get_mut("sub_items") {
            rename(items, names, &line);
        }
    }
}

fn translate_name(name: &mut Value, is_part: bool, names: &mut Names) {
    let typed = name.as_str().and_then(|typed| names.get_mut(&(is_part, typed.into())));
    if let Some(translation) = typed.and_then(VecDeque::pop_front) {
        *name = translation.into();
    }
}
