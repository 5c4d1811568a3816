//! Makes the addresses in a translated page lead where they should, as far as the generator does
//! not see to that.
//!
//! ```text
//! /guide/#sow            /de/guide/#sow           the guide exists in German
//! @/guide.md             @/guide.de.md            the same, for Zola
//! ../assets/bean.png     ../../assets/bean.png    the page lies one folder deeper than its source
//! ```

use std::sync::LazyLock;

use percent_encoding::percent_decode_str;
use regex::Regex;

use super::layout::{file_name, language_of, pages_prefix, path};
use crate::base::text::{Edits, Span};
use crate::document::Format;
use crate::document::segment::Outline;
use crate::engine::render::Engine;
use crate::site::config::Generator;
use crate::site::{PageId, Site};
use crate::strings::html::{self, Token};
use crate::strings::locale::LocaleId;

/// The address in `](address`, `![text](address` or `[label]: address`.
static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)^(?:\]\(|!\[.*\]\(|\[.*?\]:)\s*<?([^\s<>()]+)").expect("the pattern is valid")
});
/// A relative import in the lines that start an MDX page, or a Vue script.
static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?m)^(?:import|import\s.*from|\}\s*from)\s*["'](\.[^"'\n]*)["']"#)
        .expect("the pattern is valid")
});

/// The page whose addresses are read.
pub struct Links<'a> {
    pub engine: &'a Engine,
    pub generator: Generator,
    pub page: PageId,
    pub locale: LocaleId,
}

impl Links<'_> {
    pub fn adapt_body(&self, text: &str, body: usize, outline: &Outline, edits: &mut Edits) {
        let mut addresses = Vec::new();
        for span in &outline.links {
            let found = ADDRESS.captures(&text[span.clone()]).and_then(|found| found.get(1));
            addresses.extend(found.map(|it| span.start + it.start()..span.start + it.end()));
        }
        for span in &outline.html {
            addresses.extend(attribute_addresses(text, span));
        }
        addresses.extend(imports(text, body));

        addresses.sort_by_key(|span| span.start);
        addresses.dedup_by(|later, earlier| later.start < earlier.end);
        for span in addresses {
            if let Some(address) = self.adapt(&text[span.clone()]) {
                edits.replace(span, address);
            }
        }
    }

    /// `None` if the address is right as it is.
    pub fn adapt(&self, address: &str) -> Option<String> {
        let (path, rest) = address.split_at(address.find(['#', '?']).unwrap_or(address.len()));
        if path.is_empty() || path.starts_with("//") || path.contains([':', '{', '\\']) {
            return None;
        }

        let adapted = match path.strip_prefix("@/") {
            Some(file) => self.zola_file(file),
            None if path.starts_with('/') => self.prefixed(path),
            None => self.rebased(path),
        };
        Some(adapted? + rest)
    }

    fn site(&self) -> &Site {
        self.engine.site()
    }

    fn has(&self, page: PageId) -> bool {
        language_of(self.engine, page, self.locale).is_some()
    }

    fn zola_file(&self, file: &str) -> Option<String> {
        let page = self.site().page(Format::of(file)?.0)?;
        (self.generator == Generator::Zola && self.has(page))
            .then(|| format!("@/{}", path(self.site(), self.locale, file)))
    }

    fn prefixed(&self, path: &str) -> Option<String> {
        let site = self.site();
        let falls_back = match self.generator {
            Generator::Jekyll | Generator::Docusaurus | Generator::Mdbook => return None,
            Generator::Mkdocs | Generator::Starlight => true,
            Generator::Hugo | Generator::Zola | Generator::Vitepress => false,
        };

        let below_root = below(path, &site.config.root).unwrap_or(path);
        let root = &path[..path.len() - below_root.len()];
        let default = format!("/{}", self.prefix(site.locales.default()));
        let local = below(below_root, &default).unwrap_or(below_root);

        let page = page_at(site, local)?;
        (falls_back || self.has(page))
            .then(|| format!("{root}/{}{local}", self.prefix(self.locale)))
    }

    /// A locale as the generator spells it in URLs.
    pub fn prefix(&self, locale: LocaleId) -> String {
        let code = &self.site().locales[locale].code;
        match self.generator {
            Generator::Hugo | Generator::Starlight => code.to_lowercase(),
            _ => code.clone(),
        }
    }

    /// The way from the translated file to a file that has no copy in the locale's folder.
    fn rebased(&self, relative: &str) -> Option<String> {
        let site = self.site();
        let reads_files = matches!(
            self.generator,
            Generator::Docusaurus | Generator::Starlight | Generator::Vitepress
        );
        if !reads_files || site.config.preprocess.path.is_some() {
            return None;
        }

        let name = file_name(site, self.page);
        // Starlight leaves a link to the browser, for which the page is a folder.
        let as_url = resolve(&format!("{}/", site[self.page].name), relative);
        if self.generator == Generator::Starlight && page_at(site, &as_url).is_some() {
            return None;
        }

        let wanted = resolve(&name, relative);
        let is_held_back = self.generator == Generator::Vitepress
            && page_at(site, &wanted).is_some_and(|page| !self.has(page));
        if !wanted.starts_with("../") && !is_held_back {
            return None;
        }

        let up = "../".repeat(path(site, self.locale, &name).matches('/').count());
        let is_from_site = self.generator == Generator::Docusaurus;
        let pages = if is_from_site { pages_prefix(site) } else { String::new() };
        Some(up + &resolve(&pages, &wanted))
    }
}

/// What follows `folder` in `path`, with its `/`.
fn below<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
    path.strip_prefix(folder).filter(|rest| rest.starts_with('/'))
}

/// `relative` as seen from the folder of the file `from`. It starts with `../` if it leads out.
fn resolve(from: &str, relative: &str) -> String {
    let mut parts: Vec<&str> = from.split('/').collect();
    parts.pop();

    for part in relative.split('/').filter(|&part| part != ".") {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}

/// The page that a path names, with or without an extension.
fn page_at(site: &Site, path: &str) -> Option<PageId> {
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let path = Format::of(&path).map_or(&*path, |(stem, _)| stem).trim_matches('/');

    let indexes = ["_index", "README"].map(|index| format!("{path}/{index}"));
    let mut indexes = indexes.iter().map(|name| name.trim_start_matches('/'));
    site.page_at(path).or_else(|| indexes.find_map(|name| site.page(name)))
}

fn attribute_addresses(text: &str, within: &Span) -> Vec<Span> {
    let mut addresses = Vec::new();
    for (span, token) in html::tokens(&text[within.clone()]) {
        let Token::Start(tag) = token else { continue };
        let start = within.start + span.start;

        for attribute in tag.attributes().filter(|it| ["href", "src"].contains(&it.name)) {
            addresses.push(start + attribute.value_span.start..start + attribute.value_span.end);
        }
    }
    addresses
}

/// Imports after the first fence are left alone, since they may be examples.
fn imports(text: &str, body: usize) -> Vec<Span> {
    let fences = ["```", "~~~"].map(|fence| text[body..].find(fence));
    let end = fences.into_iter().flatten().min().map_or(text.len(), |length| body + length);

    let found = IMPORT.captures_iter(&text[body..end]).filter_map(|found| found.get(1));
    found.map(|path| body + path.start()..body + path.end()).collect()
}
