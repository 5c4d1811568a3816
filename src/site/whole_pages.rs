//! Finds the pages that are translated as a whole, and knows whether their sources have changed.
//!
//! ```text
//! pages/terms.md                     the source
//! locales/de/pages/terms.md          the German page
//! locales/de/pages/terms.md.stamp    the source's fingerprint when `cms accept` last ran
//! locales/de/pages/terms.json        the catalog of another page, pages/pages/terms.md
//! ```
//!
//! The stamp has a file of its own, so that no command ever edits the translation.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::contents::Site;
use super::page::{Layout, PageId, STAMP_EXTENSION, WholePage, own_layout};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::document::{Document, Format};
use crate::strings::locale::LocaleId;
use crate::strings::message::fingerprint;

/// Whether the file at `path` in a locale's folder is a whole page or its stamp, and so no asset.
pub(super) fn is_whole_page_file(config: &Config, path: &str) -> bool {
    page_at(config, path.strip_suffix(STAMP_EXTENSION).unwrap_or(path)).is_some()
}

/// The name and format of the page that `path` in a locale's folder translates.
fn page_at<'a>(config: &Config, path: &'a str) -> Option<(&'a str, Format)> {
    config.format_of(path.strip_prefix("pages/").filter(|_| config.pages.whole_translations)?)
}

/// The same for a file's full name, with its locale's folder first.
fn page_in_file<'a>(config: &Config, file: &'a str) -> Option<(&'a str, &'a str, Format)> {
    let (folder, path) = file.strip_prefix("locales/")?.split_once('/')?;
    let (name, format) = page_at(config, path)?;
    Some((folder, name, format))
}

impl Site {
    /// What stands for `page` in `locale`: its own whole page, or that of a locale that it falls
    /// back to. A nearer locale that has a catalog for the page translates it string by string.
    pub fn whole_page(&self, page: PageId, locale: LocaleId) -> Option<&WholePage> {
        let whole = self.nearest_whole_page(page, locale)?;
        (self.config.catalogs.publish_stale || !whole.is_stale()).then_some(whole)
    }

    /// The same, even if it is stale and the site publishes nothing that is.
    pub fn nearest_whole_page(&self, page: PageId, locale: LocaleId) -> Option<&WholePage> {
        let page = &self[page];
        if page.whole_pages.is_empty() {
            return None;
        }

        for step in std::iter::once(locale).chain(self.locales[locale].chain.iter().copied()) {
            let own = page.whole_pages.iter().find(|whole| whole.locale == step);
            if own.is_some() || self.has_catalog(step, &page.catalog) {
                return own.map(Arc::as_ref);
            }
        }
        None
    }

    /// The file that `page` is made from in `locale`.
    pub fn document_in(&self, page: PageId, locale: LocaleId) -> &Document {
        self.whole_page(page, locale).map_or(&self[page].document, |whole| &whole.document)
    }

    pub fn layout_in(&self, page: PageId, locale: LocaleId) -> &Layout {
        let own = self.whole_page(page, locale).and_then(|whole| whole.layout.as_ref());
        own.unwrap_or(&self[page].layout)
    }

    /// Each whole page once, with the page that it translates.
    pub fn whole_pages(&self) -> impl Iterator<Item = (PageId, &WholePage)> {
        let pages = self.page_ids().filter(|&page| self[page].origin.is_none());
        pages.flat_map(|page| self[page].whole_pages.iter().map(move |whole| (page, &**whole)))
    }

    pub fn whole_page_in_file(&self, file: &str) -> Option<(PageId, &WholePage)> {
        let page = self.page(page_in_file(&self.config, file)?.1)?;
        let whole = self[page].whole_pages.iter().find(|whole| whole.document.file.name == file)?;
        Some((page, whole))
    }

    /// Gives each page its whole pages. Generated pages, which are made later, share them.
    pub(super) fn read_whole_pages(&mut self) {
        if !self.config.pages.whole_translations {
            return;
        }

        let (found, faults) = self.find_whole_pages();
        self.diagnostics.extend(faults);
        for (page, whole) in found {
            self.pages[page.index()].whole_pages.push(Arc::new(whole));
        }
    }

    fn find_whole_pages(&self) -> (Vec<(PageId, WholePage)>, Vec<Diagnostic>) {
        let loaded: FxHashMap<&str, PageId> = self.page_names().zip(self.page_ids()).collect();
        let sources = self.files.among_pages(&self.config);
        let known: FxHashSet<&str> =
            sources.filter_map(|(file, _)| self.config.page_name(file)).collect();

        // Of two files for one page, that of the higher layer is used.
        let mut files: Vec<&str> = self.files.under("locales").map(|(file, _)| file).collect();
        files.retain(|file| page_in_file(&self.config, file).is_some());
        files.sort_by_key(|file| self.files.layer(file));

        let mut taken = FxHashMap::default();
        let mut found = Vec::new();
        let mut faults = Vec::new();
        for file in files {
            let Some((folder, name, format)) = page_in_file(&self.config, file) else { continue };
            let Some(locale) = self.locales.exact(folder) else { continue };
            let Some(&page) = loaded.get(name) else {
                // A draft, or a page with an error, is not loaded and is still there.
                faults.extend((!known.contains(name)).then(|| orphan(file, name, &known)));
                continue;
            };

            if let Some(warning) = self.objection(file, locale) {
                faults.push(warning);
                continue;
            }

            let first = *taken.entry((page, locale)).or_insert(file);
            if first == file {
                match self.read_whole_page(file, format, page, locale, &mut faults) {
                    Ok(whole) => found.push((page, whole)),
                    Err(fault) => faults.push(fault),
                }
            } else if self.files.layer(first) == self.files.layer(file) {
                faults.push(self.conflict("the same page", first, file));
            }
        }
        (found, faults)
    }

    /// Why a file that names a page is not used for it.
    fn objection(&self, file: &str, locale: LocaleId) -> Option<Diagnostic> {
        let (message, hint) = if locale == self.locales.default() {
            ("the default locale shows the page itself", "move this text into the page")
        } else if self.config.cannot_build(file) {
            ("this page is left out, since cms cannot build MDX", "write it in Markdown")
        } else {
            return None;
        };
        Some(Diagnostic::new(Rule::IgnoredFile, message).in_file(file).hint(hint))
    }

    fn read_whole_page(
        &self,
        file: &str,
        format: Format,
        page: PageId,
        locale: LocaleId,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<WholePage, Diagnostic> {
        let document = Document::parse(self.files.read(file)?, format, self.config.dialect())?;
        let layout = match own_layout(&document, &self.config) {
            Err(fault) if self.config.passes_over_keys() => {
                warnings.extend(self.passed_over(fault));
                None
            }
            layout => layout?,
        };

        let source_stamp = fingerprint(&self[page].document.file.text);
        let mut whole = WholePage { locale, document, layout, stamp: None, source_stamp };
        let stamp_file = whole.stamp_file();
        if self.files.contains(&stamp_file) {
            whole.stamp = Some(self.files.read(&stamp_file)?.text.trim().into());
        }
        Ok(whole)
    }
}

fn orphan(file: &str, name: &str, pages: &FxHashSet<&str>) -> Diagnostic {
    Diagnostic::new(Rule::IgnoredFile, format!("there is no page `{name}` for this to translate"))
        .in_file(file)
        .hint("name it after its page, or delete it")
        .suggest(name, pages.iter().copied())
}
