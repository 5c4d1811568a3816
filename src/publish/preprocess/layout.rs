//! Says which files another generator gets, and where.
//!
//! ```text
//! for          the default locale    German
//! none         en/a/p.md             de/a/p.md
//! hugo         a/p.md                a/p.de.md
//! vitepress    a/p.md                de/a/p.md
//! docusaurus   docs/a/p.md           i18n/de/docusaurus-plugin-content-docs/current/a/p.md
//! ```

use rustc_hash::FxHashSet;

use super::splice::is_kept;
use crate::base::diagnostic::Diagnostic;
use crate::document::Format;
use crate::engine::render::Engine;
use crate::engine::targets::{self, Content, Target};
use crate::site::config::Generator;
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

const DOCUSAURUS_DOCS: &str = "docusaurus-plugin-content-docs/current";

/// The files to write, each path once, and the conflicts between them.
///
/// `beside` is the site's own folder that they go into, if they do. It is empty or ends in `/`.
pub fn targets(engine: &Engine, beside: Option<&str>) -> (Vec<Target>, Vec<Diagnostic>) {
    let site = engine.site();
    let mut targets = Vec::new();

    // Beside the sources, the default locale's files are the sources.
    for locale in site.locales.ids().filter(|&id| beside.is_none() || id != site.locales.default())
    {
        for (name, content) in files(engine, locale) {
            let path = format!("{}{}", beside.unwrap_or_default(), path(site, locale, &name));
            targets.push(Target { path, locale: Some(locale), is_at_top: false, content });
        }
    }

    let conflicts = targets::drop_conflicts(site, &mut targets);
    (targets, conflicts)
}

/// A locale's files, by their names in the folder of pages.
fn files(engine: &Engine, locale: LocaleId) -> Vec<(String, Content)> {
    let site = engine.site();
    let mut files = Vec::new();

    for page in site.page_ids() {
        if let Some(language) = language_of(engine, page, locale) {
            files.push((file_name(site, page), Content::Source(page, language)));
        }
    }
    let has_pages = !files.is_empty();

    let mut localized = FxHashSet::default();
    for (file, name) in site.assets(locale) {
        localized.insert(name);
        files.push((name.into(), Content::Copy(file.into())));
    }
    for (file, name) in site.files_beside_pages().filter(|_| site.config.foreign.files) {
        if has_pages && !localized.contains(name) && needs_copy(site, locale, name) {
            files.push((name.into(), Content::Copy(file.into())));
        }
    }
    files
}

/// The language of the text that `locale` gets for a page, if it gets the page.
pub fn language_of(engine: &Engine, page: PageId, locale: LocaleId) -> Option<LocaleId> {
    let site = engine.site();
    if engine.plan().is_written(page, locale) {
        return Some(locale);
    }

    let is_needed = match site.config.preprocess.generator? {
        // Zola loses the pages of a section that has no index in their language.
        Generator::Zola => site[page].name.rsplit('/').next() == Some("_index"),
        // Imports, links to files and chapters must all be found in the locale's own folder.
        Generator::Docusaurus | Generator::Mdbook => true,
        _ => false,
    };
    is_needed.then(|| site.locales.default())
}

/// Whether a locale's pages cannot use the default locale's copy of a file that is not a page.
fn needs_copy(site: &Site, locale: LocaleId, name: &str) -> bool {
    let settings = &site.config.preprocess;
    if locale == site.locales.default() {
        return true;
    }

    match settings.generator {
        // These fall back to the default locale's files.
        Some(Generator::Jekyll | Generator::Mkdocs) => false,
        Some(Generator::Vitepress) if name.starts_with("public/") => false,
        _ if settings.path.as_ref().is_some_and(|pattern| !has_locale_folder(pattern)) => false,
        Some(Generator::Hugo | Generator::Zola) => settings.path.is_some(),
        _ => true,
    }
}

fn has_locale_folder(pattern: &str) -> bool {
    pattern.rsplit_once('/').is_some_and(|(folders, _)| folders.contains("{locale}"))
}

/// A page's name, with the extension of what is written for it.
pub fn file_name(site: &Site, page: PageId) -> String {
    let config = &site.config;
    let document = &site[page].document;
    let typed = document.file.name.rsplit('.').next().unwrap_or_default();

    let has_own_format = Format::of(&document.file.name).is_some_and(|it| it.1 == document.format);
    let keeps_name = config.auto.is_on || config.preprocess.generator.is_some();
    let extension = match is_kept(config, document.format) {
        true if has_own_format && keeps_name => typed,
        true => document.format.extension(),
        false => Format::Html.extension(),
    };
    format!("{}.{extension}", site[page].name)
}

/// Where a locale's copy of the file `name` goes.
pub fn path(site: &Site, locale: LocaleId, name: &str) -> String {
    let settings = &site.config.preprocess;
    let code = &site.locales[locale].code;
    if let Some(pattern) = &settings.path {
        return fill(pattern, code, name);
    }

    let is_default = locale == site.locales.default();
    match settings.generator {
        None | Some(Generator::Mdbook) => format!("{code}/{name}"),
        Some(Generator::Docusaurus) if is_default => format!("{}{name}", pages_prefix(site)),
        Some(Generator::Docusaurus) => format!("i18n/{code}/{DOCUSAURUS_DOCS}/{name}"),
        Some(_) if is_default => name.into(),
        Some(Generator::Hugo | Generator::Zola | Generator::Mkdocs) => {
            fill("{path}.{locale}.{ext}", code, name)
        }
        Some(Generator::Jekyll) => {
            let (collection, rest) = name.split_at(collection_end(name));
            format!("{collection}{code}/{rest}")
        }
        Some(Generator::Starlight | Generator::Vitepress) => format!("{code}/{name}"),
    }
}

/// A file must stay in its collection, such as `_posts/`. 0 if it is in none.
fn collection_end(name: &str) -> usize {
    let mut end = 0;
    for folder in name.split_inclusive('/').filter(|part| part.ends_with('/')) {
        end += folder.len();
        if folder.starts_with('_') {
            return end;
        }
    }
    0
}

/// The folder of pages, as the start of a path in the site.
pub fn pages_prefix(site: &Site) -> String {
    match site.config.folders.pages.as_str() {
        "" => String::new(),
        folder => format!("{folder}/"),
    }
}

fn fill(pattern: &str, code: &str, name: &str) -> String {
    let pattern = pattern.replace("{locale}", code);
    let (pattern, stem, extension) = match name.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => (pattern, stem, extension),
        _ => (pattern.replace(".{ext}", ""), name, ""),
    };

    // A file's name may have braces too, so nothing that is put in is read again.
    let parts: Vec<_> = pattern.split("{path}").map(|it| it.replace("{ext}", extension)).collect();
    parts.join(stem)
}
