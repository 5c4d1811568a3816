//! Finds the page or file that a URL names, and gives its URL in the reader's locale.
//!
//! ```text
//! typed on a German page   written            because
//! /guide#setup             /de/guide/#setup   the guide exists in German
//! /news                    /en/news/          the news does not
//! https://example.com/     as typed           it is not the site's
//! ```

mod hashes;
mod rewrite;

use percent_encoding::percent_decode_str;

pub use hashes::Hashes;
pub use rewrite::{Finish, rewrite};

use super::plan::Availability;
use super::trail::Trail;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::split_extension;
use crate::site::config::Links;
use crate::site::{PageId, Site, encode_path};
use crate::strings::html::url;
use crate::strings::locale::LocaleId;

/// What resolving a page's links takes.
#[derive(Clone, Copy)]
pub struct Linker<'a> {
    pub availability: Availability<'a>,
    pub hashes: &'a Hashes,
    /// The page's own locale.
    pub locale: LocaleId,
    /// Where broken links are reported.
    pub trail: &'a Trail,
}

impl<'a> Linker<'a> {
    fn site(self) -> &'a Site {
        self.availability.site
    }
}

/// A URL from the host's top, and the locale of what it leads to.
pub struct Link {
    pub url: String,
    pub locale: Option<LocaleId>,
}

fn local_url(site: &Site, locale: LocaleId, path: &str) -> String {
    let mut url = String::with_capacity(path.len() + 32);
    site.write_url(&mut url, locale, path);
    url
}

/// What a URL names in the site, for a reader of `locale`. `None` if it is not the site's to change.
pub fn resolve(linker: Linker<'_>, typed: &str, locale: LocaleId) -> Option<Link> {
    let (path, rest) = url::split_path(typed);
    if path.starts_with('.')
        || path.starts_with("//")
        || path.is_empty() && !rest.is_empty()
        || url::has_scheme(path)
    {
        return None;
    }

    let mut link = match linker.site().config.output.links {
        Links::Names if path.starts_with('/') => None,
        Links::Names => Some(resolve_name(linker, path, locale)),
        Links::Prefixed | Links::Untouched => resolve_prefixed(linker, path, locale),
        Links::Paths if path.is_empty() => None,
        Links::Paths => resolve_path(linker, &percent_decode_str(path).decode_utf8_lossy(), locale),
    }?;
    link.url.push_str(rest);
    Some(link)
}

fn resolve_path(linker: Linker<'_>, path: &str, wanted: LocaleId) -> Option<Link> {
    let site = linker.site();
    if let Some(page) = site.page_at(path) {
        let locale = linker.availability.locale_for(page, wanted);
        return Some(Link { url: site.page_url(page, locale), locale: Some(locale) });
    }

    let path = path.trim_start_matches('/');
    let locale = site.asset_locale(wanted, path)?;
    Some(Link { url: local_url(site, locale, &encode_path(path)), locale: Some(locale) })
}

/// A path may start with a locale of its own. Files get no prefix, and a page that does not
/// exist is looked for in the default locale.
fn resolve_prefixed(linker: Linker<'_>, typed: &str, wanted: LocaleId) -> Option<Link> {
    let site = linker.site();
    let path = typed.trim_start_matches('/');
    let (first, rest) = path.split_once('/').unwrap_or((path, ""));
    let (wanted, path) = site.locales.exact(first).map_or((wanted, path), |named| (named, rest));

    let name = percent_decode_str(path).decode_utf8_lossy();
    let locale = match site.page_at(&name).or_else(|| site.page_at(name.strip_suffix(".html")?)) {
        Some(page) => linker.availability.locale_for(page, wanted),
        None if is_file(site, &name) => return None,
        None => site.locales.default(),
    };

    let url = local_url(site, locale, path);
    // A locale's home page is `/de`.
    let end = url.len() - usize::from(path.is_empty() && url.len() > 1);
    Some(Link { url: url[..end].into(), locale: Some(locale) })
}

/// Whether a path that names no page has an extension, or leads to a static file.
fn is_file(site: &Site, path: &str) -> bool {
    !split_extension(path).1.is_empty()
        || site.has_static(path)
        || site.has_static(&format!("{}/index.html", path.trim_end_matches('/')))
}

fn resolve_name(linker: Linker<'_>, name: &str, wanted: LocaleId) -> Link {
    let site = linker.site();
    let default = site.locales.default();

    let locale = if site.asset(default, name).is_some() {
        if site.asset(wanted, name).is_some() { wanted } else { default }
    } else if let Some(page) = page_or_index(site, name) {
        let locale = linker.availability.locale_for(page, wanted);
        // A folder's name is kept as it was typed, with or without its slash.
        if site[page].name == name {
            return Link { url: site.page_url(page, locale), locale: Some(locale) };
        }
        locale
    } else if site.has_static(name) {
        return Link { url: format!("{}/{name}", site.config.root), locale: None };
    } else {
        linker.trail.report(broken_link(linker, name));
        wanted
    };
    Link { url: local_url(site, locale, site.folder_route(name)), locale: Some(locale) }
}

/// The page with this name, or else the index of the folder with this name.
fn page_or_index(site: &Site, name: &str) -> Option<PageId> {
    site.page(name).or_else(|| {
        let index = format!("{}/{}", name.trim_end_matches('/'), site.config.pages.index);
        site.page(index.trim_start_matches('/'))
    })
}

fn broken_link(linker: Linker<'_>, path: &str) -> Diagnostic {
    let fault =
        Diagnostic::new(Rule::BrokenLink, format!("`{path}` is no page or file of this site"));
    let fault = fault.located(linker.trail.search().quoted(path));
    fault.suggest_if_early(linker.trail.fault_count(), path, linker.site().page_names())
}
