//! The one pass over a finished page's URLs.

use std::borrow::Cow;
use std::sync::OnceLock;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::job::Job;
use crate::catalog::LocaleId;
use crate::diagnostic::{Diagnostic, Rule};
use crate::disk::split_extension;
use crate::html::{self, Attribute, Tag, Token, marks, url};
use crate::site::config::Links;
use crate::site::{Site, encode_path};

/// Whether the HTML is a whole page, whose URLs can be made relative and given hashes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    Yes,
    No,
}

/// A URL from the host's top, and the locale of what it leads to.
pub struct Link {
    pub url: String,
    pub locale: Option<LocaleId>,
}

/// Hashes of the files that pages can load, by their URLs. Each is worked out when it is needed.
pub struct Hashes(FxHashMap<String, (String, OnceLock<Option<u64>>)>);

impl Hashes {
    pub fn new(site: &Site) -> Self {
        let mut files = FxHashMap::default();
        if site.config.output.cache_busting {
            let mut add =
                |url: String, file: &str| files.insert(url, (file.to_owned(), OnceLock::new()));
            for (file, path) in site.files.under(&site.config.folders.static_files) {
                add(format!("{}/{path}", site.config.root), file);
            }
            for locale in site.locales.ids() {
                site.assets(locale)
                    .for_each(|(file, path)| drop(add(local_url(site, locale, path), file)));
            }
        }
        Self(files)
    }

    fn get(&self, site: &Site, url: &str) -> Option<u64> {
        let (file, hash) = self.0.get(&*percent_decode_str(url).decode_utf8_lossy())?;
        *hash.get_or_init(|| {
            site.files.read_bytes(file).ok().map(|bytes| xxhash_rust::xxh3::xxh3_64(&bytes) >> 24)
        })
    }
}

fn local_url(site: &Site, locale: LocaleId, path: &str) -> String {
    let mut url = String::with_capacity(path.len() + 32);
    site.write_url(&mut url, locale, path);
    url
}

/// What a URL names in the site, for a reader of `locale`. `None` if it is not the site's to change.
pub fn resolve(job: &Job, typed: &str, locale: LocaleId) -> Option<Link> {
    let (path, rest) = url::split_path(typed);
    if path.starts_with('.')
        || path.starts_with("//")
        || path.is_empty() && !rest.is_empty()
        || url::has_scheme(path)
    {
        return None;
    }
    let mut link = match job.site().config.output.links {
        Links::Names if path.starts_with('/') => None,
        Links::Names => Some(resolve_name(job, path, locale)),
        Links::Prefixed | Links::Untouched => resolve_prefixed(job, path, locale),
        Links::Paths if path.is_empty() => None,
        Links::Paths => resolve_path(job, &percent_decode_str(path).decode_utf8_lossy(), locale),
    }?;
    link.url.push_str(rest);
    Some(link)
}

fn resolve_path(job: &Job, path: &str, wanted: LocaleId) -> Option<Link> {
    let site = job.site();
    if let Some(page) = site.page_at(path) {
        let locale = job.engine.locale_for(page, wanted);
        return Some(Link { url: site.page_url(page, locale), locale: Some(locale) });
    }
    let path = path.trim_start_matches('/');
    let locale = site.asset_locale(wanted, path)?;
    Some(Link { url: local_url(site, locale, &encode_path(path)), locale: Some(locale) })
}

/// A path may start with a locale of its own. Files get no prefix, and a page that does not
/// exist is looked for in the default locale.
fn resolve_prefixed(job: &Job, typed: &str, wanted: LocaleId) -> Option<Link> {
    let (site, path) = (job.site(), typed.trim_start_matches('/'));
    let (first, rest) = path.split_once('/').unwrap_or((path, ""));
    let (wanted, path) = site.locales.exact(first).map_or((wanted, path), |named| (named, rest));
    let name = percent_decode_str(path).decode_utf8_lossy();
    let locale = match site.page_at(&name).or_else(|| site.page_at(name.strip_suffix(".html")?)) {
        Some(page) => job.engine.locale_for(page, wanted),
        None if !split_extension(&name).1.is_empty()
            || site.has_static(&name)
            || site.has_static(&format!("{}/index.html", name.trim_end_matches('/'))) =>
        {
            return None;
        }
        None => site.locales.default(),
    };
    let url = local_url(site, locale, path);
    // A locale's home page is `/de`.
    let end = url.len() - usize::from(path.is_empty() && url.len() > 1);
    Some(Link { url: url[..end].into(), locale: Some(locale) })
}

fn resolve_name(job: &Job, name: &str, wanted: LocaleId) -> Link {
    let (site, default) = (job.site(), job.site().locales.default());
    let index = &site.config.pages.index;
    let page = || {
        site.page(name).or_else(|| {
            site.page(format!("{}/{index}", name.trim_end_matches('/')).trim_start_matches('/'))
        })
    };
    let locale = if site.asset(default, name).is_some() {
        if site.asset(wanted, name).is_some() { wanted } else { default }
    } else if let Some(page) = page() {
        let locale = job.engine.locale_for(page, wanted);
        // A folder's name is kept as it was typed, with or without its slash.
        if site[page].name == name {
            return Link { url: site.page_url(page, locale), locale: Some(locale) };
        }
        locale
    } else if site.has_static(name) {
        return Link { url: format!("{}/{name}", site.config.root), locale: None };
    } else {
        job.report(broken_link(job, name));
        wanted
    };
    Link { url: local_url(site, locale, site.folder_route(name)), locale: Some(locale) }
}

pub fn broken_link(job: &Job, path: &str) -> Diagnostic {
    let fault =
        Diagnostic::new(Rule::BrokenLink, format!("`{path}` is no page or file of this site"));
    job.suggest(fault.located(job.find_quoted(path)), path, job.site().page_names())
}

pub fn rewrite(job: &Job, html: &str, finish: Finish) -> String {
    let site = job.site();
    let is_relative = finish == Finish::Yes && job.engine.options.relative;
    let base =
        is_relative.then(|| format!("{}/{}", site.config.root, encode_path(&job.output_path())));
    let adds_hashes = finish == Finish::Yes && site.config.output.cache_busting && !is_relative;
    let mut rewriter = Rewriter {
        job,
        out: String::with_capacity(html.len() + html.len() / 4),
        base,
        adds_hashes,
    };
    rewriter.write(html, false);
    match marks::strip(&rewriter.out) {
        Cow::Borrowed(_) => rewriter.out,
        Cow::Owned(stripped) => stripped,
    }
}

struct Rewriter<'a> {
    job: &'a Job,
    out: String,
    /// The page's own path, if URLs are to be relative to it.
    base: Option<String>,
    adds_hashes: bool,
}

impl Rewriter<'_> {
    fn write(&mut self, html: &str, is_raw: bool) {
        let style = self.job.site().config.output.links;
        let by_name = style == Links::Names;
        let mut copied = 0;
        for (span, token) in html::tokens(html) {
            match token {
                Token::Start(tag)
                    if tag.text.len() > tag.name.len() + 2 && (!by_name || may_name_link(tag)) =>
                {
                    let is_link = |attribute: &Attribute<'_>| match style {
                        Links::Names => is_named_link(attribute),
                        Links::Paths => holds_url(tag, attribute),
                        _ if self.base.is_some() => holds_url(tag, attribute),
                        Links::Prefixed => is_absolute_link(tag, attribute),
                        Links::Untouched => false,
                    };
                    // By name, only a tag's last link is resolved.
                    let skipped = if by_name {
                        tag.attributes().filter(is_link).count().saturating_sub(1)
                    } else {
                        0
                    };
                    for attribute in tag.attributes().filter(is_link).skip(skipped) {
                        if let Some(replacement) = self.attribute(tag, &attribute) {
                            self.out.extend([
                                &html[copied..span.start + attribute.span.start],
                                &replacement,
                            ]);
                            copied = span.start + attribute.span.end;
                        }
                    }
                }
                // Scripts hold HTML too, as templates and in strings.
                Token::Raw(content) if by_name && !is_raw => {
                    self.out.push_str(&html[copied..span.start]);
                    self.write(content, true);
                    copied = span.end;
                }
                _ => {}
            }
        }
        self.out.push_str(&html[copied..]);
    }

    /// The attribute with its new URL, and an `hreflang` if it needs one.
    fn attribute(&self, tag: Tag<'_>, attribute: &Attribute<'_>) -> Option<String> {
        let (site, value) = (self.job.site(), attribute.value?);
        if value.starts_with("https://") && !attribute.name.eq_ignore_ascii_case("srcset") {
            return None;
        }
        // Most tags have the one attribute, so there is no other to look for.
        let is_alone = attribute.span.len() + tag.name.len() + 3 == tag.text.len();
        let hreflang = if is_alone { None } else { tag.get("hreflang") };
        let is_resolved = value.starts_with(marks::RESOLVED);
        let typed = html::decode_entities(value.trim_start_matches(marks::RESOLVED));
        let link = if attribute.name.eq_ignore_ascii_case("srcset") {
            let candidate = |text: &str| {
                let (url, size) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
                [&self.link(hreflang, url, false).map_or(url.into(), |link| link.url), " ", size]
                    .concat()
                    .trim_end()
                    .to_owned()
            };
            let urls = (!typed.contains("data:"))
                .then(|| typed.split(',').map(candidate).collect::<Vec<_>>().join(", "))?;
            Link { url: urls, locale: None }
        } else {
            // Where only links are prefixed, other URLs are as their author wants them.
            let is_finished = match site.config.output.links {
                Links::Prefixed => !is_absolute_link(tag, attribute),
                style => style == Links::Untouched,
            };
            self.link(hreflang, &typed, is_resolved || is_finished)?
        };
        let mut text = String::with_capacity(link.url.len() + 32);
        text.extend([attribute.name, "=\""]);
        html::escape_into(&mut text, &link.url);
        let loads_file = ["script", "link", "img"].iter().any(|name| tag.is(name))
            && !attribute.name.contains('-');
        if self.adds_hashes && loads_file && !link.url.contains('#') {
            text.extend(
                self.job
                    .engine
                    .hashes
                    .get(site, url::split_path(&link.url).0)
                    .map(|hash| format!("?{hash:010x}")),
            );
        }
        text.push('"');
        let takes_hreflang = match site.config.output.links {
            Links::Names => attribute.name.ends_with("href"),
            _ => attribute.name.eq_ignore_ascii_case("href") && (tag.is("a") || tag.is("area")),
        };
        if let Some(locale) = link.locale.filter(|_| takes_hreflang && hreflang.is_none()) {
            let locale = &site.locales[locale];
            text.extend([
                " hreflang=\"",
                if site.config.output.links == Links::Names { &locale.code } else { &locale.tag },
                "\"",
            ]);
        }
        Some(text)
    }

    /// `None` if the URL stays as it is.
    fn link(&self, hreflang: Option<&str>, typed: &str, is_resolved: bool) -> Option<Link> {
        let site = self.job.site();
        let by_path = site.config.output.links == Links::Paths;
        // An author's own `hreflang` asks for the page in that language.
        let asked = hreflang.filter(|_| by_path).and_then(|tag| site.locales.find(tag));
        let resolved = if is_resolved {
            None
        } else {
            resolve(self.job, typed, asked.unwrap_or(self.job.locale))
        };
        let is_local = typed.starts_with('/') && !typed.starts_with("//");
        let root = &site.config.root;
        let mut link = match resolved {
            Some(link) => link,
            None if !is_local || root.is_empty() && self.base.is_none() && !self.adds_hashes => {
                return None;
            }
            None => {
                let has_root = typed.strip_prefix(root).is_some_and(|rest| rest.starts_with('/'));
                let is_done =
                    is_resolved || has_root && !site.has_static(&url::split_path(typed).0[1..]);
                Link {
                    url: if is_done { typed.into() } else { [root, typed].concat() },
                    locale: None,
                }
            }
        };
        if let Some(base) = &self.base {
            let (path, rest) = url::split_path(&link.url);
            link.url = url::relative(base, path) + rest;
        }
        Some(link)
    }
}

fn holds_url(tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
    let is = |name: &str| attribute.name.eq_ignore_ascii_case(name);
    ["href", "src", "srcset", "poster", "action", "formaction", "xlink:href"].into_iter().any(is)
        || is("data") && tag.is("object")
}

fn is_absolute_link(tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
    (tag.is("a") || tag.is("area"))
        && attribute.name.eq_ignore_ascii_case("href")
        && attribute.value.is_some_and(|url| url.starts_with('/'))
}

fn may_name_link(tag: Tag<'_>) -> bool {
    let bytes = tag.text.as_bytes();
    memchr::memchr_iter(b'=', bytes)
        .any(|at| bytes[..at].ends_with(b"href") || bytes[..at].ends_with(b"src"))
}

/// `href`, `src`, `data-src` and the like, in double quotes.
fn is_named_link(attribute: &Attribute<'_>) -> bool {
    let last_word = attribute.name.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
    matches!(last_word, Some("href" | "src"))
        && attribute.quote == Some(b'"')
        && attribute.value_span.start == attribute.span.start + attribute.name.len() + 2
        && attribute.value.is_some_and(|value| !value.is_empty() && !value.contains(['<', '>']))
}
