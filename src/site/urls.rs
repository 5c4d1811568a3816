//! Works out where a page is written, and the URL that leads there.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::config::Paths;
use super::{Page, PageId, Site};
use crate::strings::locale::LocaleId;

const UNSAFE_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'\'')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'`')
    .add(b'&');

/// Browsers take these in a link, but a sitemap's or a feed's address must be a valid URI.
const UNSAFE_IN_URI: &AsciiSet =
    &CONTROLS.add(b'[').add(b']').add(b'|').add(b'^').add(b'{').add(b'}').add(b'\\');

pub const NOT_FOUND_PAGE: &str = "404";
/// What static hosts send for an address that has no file.
pub const NOT_FOUND_FILE: &str = "404.html";

impl Site {
    /// The site's own 404 page.
    pub fn not_found_page(&self) -> Option<PageId> {
        self.page(NOT_FOUND_PAGE).filter(|_| self.config.output.not_found_page)
    }

    /// The folder of a locale's files in the output: empty, or a name and `/`.
    pub fn locale_prefix(&self, locale: LocaleId) -> [&str; 2] {
        let is_prefixed = self.config.prefix_default_locale || locale != self.locales.default();
        if is_prefixed { [&self.locales[locale].code, "/"] } else { ["", ""] }
    }

    /// A route without the name of the page that stands for its folder.
    pub fn folder_route<'a>(&self, route: &'a str) -> &'a str {
        match route.strip_suffix(self.config.pages.index.as_str()) {
            Some(folder) if folder.is_empty() || folder.ends_with('/') => {
                folder.trim_end_matches('/')
            }
            _ => route,
        }
    }

    pub fn output_path(&self, page: PageId, locale: LocaleId) -> String {
        self.path_below(self.locale_prefix(locale), page)
    }

    /// Where the second copy of a default-locale page is written, if the site has such copies.
    pub fn top_path(&self, page: PageId) -> Option<String> {
        if self.not_found_page() == Some(page) {
            let is_taken = self.has_static(NOT_FOUND_FILE)
                || self.output_path(page, self.locales.default()) == NOT_FOUND_FILE;
            return (!is_taken).then(|| NOT_FOUND_FILE.into());
        }

        let has_copies = self.config.output.default_at_top && self.config.prefix_default_locale;
        has_copies.then(|| self.path_below(["", ""], page))
    }

    fn path_below(&self, [code, slash]: [&str; 2], page: PageId) -> String {
        let page = &self[page];
        let route = page.route.as_str();

        match (self.config.output.paths, self.folder_route(route)) {
            _ if page.route_is_file => [code, slash, route].concat(),
            (Paths::Bare, _) if route.is_empty() => {
                [code, slash, &self.config.pages.index].concat()
            }
            (Paths::Bare, _) => [code, slash, route].concat(),
            (Paths::Html, _) if route.is_empty() => [code, slash, "index.html"].concat(),
            (Paths::Html, _) => [code, slash, route, ".html"].concat(),
            (Paths::Folders, "") => [code, slash, "index.html"].concat(),
            (Paths::Folders, folder) => [code, slash, folder, "/index.html"].concat(),
        }
    }

    /// A page's URL below its locale's folder.
    pub(super) fn local_url(&self, page: &Page) -> String {
        let route = if page.route_is_file { &page.route } else { self.folder_route(&page.route) };
        let is_folder =
            !page.route_is_file && !route.is_empty() && self.config.output.paths == Paths::Folders;
        encode_path(route) + if is_folder { "/" } else { "" }
    }

    /// Writes the URL of a path below a locale's folder.
    pub fn write_url(&self, out: &mut String, locale: LocaleId, path: &str) {
        let [code, slash] = self.locale_prefix(locale);
        out.extend([&self.config.root, "/", code, slash, path]);
    }

    pub fn write_page_url(&self, out: &mut String, page: PageId, locale: LocaleId) {
        self.write_url(out, locale, &self.local_urls[page.index()]);
    }

    /// The page's URL from the host's top, with `root`.
    pub fn page_url(&self, page: PageId, locale: LocaleId) -> String {
        let mut url = String::with_capacity(64);
        self.write_page_url(&mut url, page, locale);
        url
    }

    /// A URL from the host's top with `site_url` before it, which may end in `root` too.
    pub fn absolute_url(&self, url: &str) -> Option<String> {
        let base = self.config.site_url.as_ref()?.trim_end_matches('/');
        let has_path = base.split('/').count() > 3;

        let mut absolute =
            base.strip_suffix(&self.config.root).filter(|_| has_path).unwrap_or(base).to_owned();
        absolute.extend(utf8_percent_encode(url, UNSAFE_IN_URI));
        Some(absolute)
    }
}

pub fn encode_path(path: &str) -> String {
    utf8_percent_encode(path, UNSAFE_IN_PATH).to_string()
}
