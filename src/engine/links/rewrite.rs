//! Rewrites all the URLs of a finished page, in one pass over its HTML.

use std::borrow::Cow;

use super::{Link, Linker, resolve};
use crate::base::marks;
use crate::site::config::Links;
use crate::site::encode_path;
use crate::strings::html::{self, Attribute, Tag, Token, url};
use crate::strings::locale::LocaleId;

/// What is done to URLs once they are resolved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Finish {
    /// Nothing, since the HTML will be a part of another page.
    Later,
    /// Files get their hashes, if the site wants that.
    Absolute,
    /// They become relative to the page, which has this path in the output.
    RelativeTo(String),
}

pub fn rewrite(linker: Linker<'_>, html: &str, finish: &Finish) -> String {
    let config = &linker.site().config;
    let adds_hashes = *finish == Finish::Absolute && config.output.cache_busting;
    let base = match finish {
        Finish::RelativeTo(path) => Some(format!("{}/{}", config.root, encode_path(path))),
        Finish::Later | Finish::Absolute => None,
    };

    let mut rewriter = Rewriter {
        linker,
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
    linker: Linker<'a>,
    out: String,
    /// The page's own path, if URLs are to be relative to it.
    base: Option<String>,
    adds_hashes: bool,
}

impl Rewriter<'_> {
    fn style(&self) -> Links {
        self.linker.site().config.output.links
    }

    fn write(&mut self, html: &str, is_raw: bool) {
        let by_name = self.style() == Links::Names;
        let mut copied = 0;

        for (span, token) in html::tokens(html) {
            match token {
                Token::Start(tag)
                    if tag.text.len() > tag.name.len() + 2 && (!by_name || may_name_link(tag)) =>
                {
                    let mut skipped = if by_name { earlier_named_links(tag) } else { 0 };
                    for attribute in tag.attributes() {
                        if !self.is_link(tag, &attribute) {
                            continue;
                        }
                        if skipped > 0 {
                            skipped -= 1;
                        } else if let Some(replacement) = self.attribute(tag, &attribute) {
                            self.out.push_str(&html[copied..span.start + attribute.span.start]);
                            self.out.push_str(&replacement);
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

    fn is_link(&self, tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
        match self.style() {
            Links::Names => is_named_link(attribute),
            Links::Paths => holds_url(tag, attribute),
            _ if self.base.is_some() => holds_url(tag, attribute),
            Links::Prefixed => is_absolute_link(tag, attribute),
            Links::Untouched => false,
        }
    }

    /// The attribute with its new URL, and an `hreflang` if it needs one.
    fn attribute(&self, tag: Tag<'_>, attribute: &Attribute<'_>) -> Option<String> {
        let value = attribute.value?;
        let is_srcset = attribute.name.eq_ignore_ascii_case("srcset");
        if value.starts_with("https://") && !is_srcset {
            return None;
        }

        // Most tags have the one attribute, so there is no other to look for.
        let is_alone = attribute.span.len() + tag.name.len() + 3 == tag.text.len();
        let hreflang = if is_alone { None } else { tag.get("hreflang") };

        let is_resolved = value.starts_with(marks::RESOLVED);
        let typed = html::decode_entities(value.trim_start_matches(marks::RESOLVED));
        let link = if is_srcset {
            Link { url: self.srcset(hreflang, &typed)?, locale: None }
        } else {
            // Where only links are prefixed, other URLs are as their author wants them.
            let is_finished = match self.style() {
                Links::Prefixed => !is_absolute_link(tag, attribute),
                style => style == Links::Untouched,
            };
            self.link(hreflang, &typed, is_resolved || is_finished)?
        };

        let mut text = String::with_capacity(link.url.len() + 32);
        text.extend([attribute.name, "=\""]);
        html::escape_into(&mut text, &link.url);
        if let Some(hash) = self.hash(tag, attribute, &link.url) {
            text.push_str(&format!("?{hash:010x}"));
        }
        text.push('"');

        if hreflang.is_none()
            && let Some(locale) = link.locale
            && let Some(code) = self.hreflang(tag, attribute, locale)
        {
            text.extend([" hreflang=\"", code, "\""]);
        }
        Some(text)
    }

    /// A `srcset` with its new URLs. `None` if it has a data URL, whose commas separate nothing.
    fn srcset(&self, hreflang: Option<&str>, typed: &str) -> Option<String> {
        if typed.contains("data:") {
            return None;
        }

        let mut candidates = Vec::new();
        for candidate in typed.split(',').map(str::trim) {
            let (url, size) = candidate.split_once(' ').unwrap_or((candidate, ""));
            let link = self.link(hreflang, url, false);
            let url = link.as_ref().map_or(url, |link| &link.url);
            candidates.push(format!("{url} {size}").trim_end().to_owned());
        }
        Some(candidates.join(", "))
    }

    /// The hash to add to a URL, if the tag loads one of the site's files from it.
    fn hash(&self, tag: Tag<'_>, attribute: &Attribute<'_>, url: &str) -> Option<u64> {
        let loads_file = ["script", "link", "img"].iter().any(|name| tag.is(name))
            && !attribute.name.contains('-');
        if !self.adds_hashes || !loads_file || url.contains('#') {
            return None;
        }
        self.linker.hashes.get(self.linker.site(), url::split_path(url).0)
    }

    /// The `hreflang` for a link into `locale`. `None` if the attribute takes none.
    fn hreflang(&self, tag: Tag<'_>, attribute: &Attribute<'_>, locale: LocaleId) -> Option<&str> {
        let locale = &self.linker.site().locales[locale];
        match self.style() {
            Links::Names => attribute.name.ends_with("href").then_some(&locale.code),
            _ => is_hyperlink(tag, attribute).then_some(&locale.tag),
        }
    }

    /// `None` if the URL stays as it is.
    fn link(&self, hreflang: Option<&str>, typed: &str, is_resolved: bool) -> Option<Link> {
        let locale = self.asked_locale(hreflang).unwrap_or(self.linker.locale);
        let resolved = if is_resolved { None } else { resolve(self.linker, typed, locale) };
        let mut link = match resolved {
            Some(link) => link,
            None => Link { url: self.with_root(typed, is_resolved)?, locale: None },
        };

        if let Some(base) = &self.base {
            let (path, rest) = url::split_path(&link.url);
            link.url = url::relative(base, path) + rest;
        }
        Some(link)
    }

    /// An author's own `hreflang` asks for the page in that language.
    fn asked_locale(&self, hreflang: Option<&str>) -> Option<LocaleId> {
        let locales = &self.linker.site().locales;
        let tag = hreflang.filter(|_| self.style() == Links::Paths)?;
        if tag.eq_ignore_ascii_case("x-default") {
            return Some(locales.default());
        }
        locales.find_alike(tag)
    }

    /// A URL from the host's top, below the site's root. `None` if nothing is to be done to it.
    fn with_root(&self, typed: &str, is_resolved: bool) -> Option<String> {
        let site = self.linker.site();
        let root = &site.config.root;
        let is_local = typed.starts_with('/') && !typed.starts_with("//");
        if !is_local || root.is_empty() && self.base.is_none() && !self.adds_hashes {
            return None;
        }

        let has_root = typed.strip_prefix(root).is_some_and(|rest| rest.starts_with('/'));
        let is_done = is_resolved || has_root && !site.has_static(&url::split_path(typed).0[1..]);
        Some(if is_done { typed.into() } else { [root, typed].concat() })
    }
}

fn holds_url(tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
    const NAMES: [&str; 7] =
        ["href", "src", "srcset", "poster", "action", "formaction", "xlink:href"];

    NAMES.iter().any(|name| attribute.name.eq_ignore_ascii_case(name))
        || attribute.name.eq_ignore_ascii_case("data") && tag.is("object")
}

fn is_hyperlink(tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
    (tag.is("a") || tag.is("area")) && attribute.name.eq_ignore_ascii_case("href")
}

fn is_absolute_link(tag: Tag<'_>, attribute: &Attribute<'_>) -> bool {
    is_hyperlink(tag, attribute) && attribute.value.is_some_and(|url| url.starts_with('/'))
}

/// How many links a tag has before its last. By name, only the last is resolved.
fn earlier_named_links(tag: Tag<'_>) -> usize {
    tag.attributes().filter(is_named_link).count().saturating_sub(1)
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
