//! The one pass over a finished page's URLs.

use std::borrow::Cow;

use super::{Link, Linker, resolve};
use crate::base::marks;
use crate::site::config::Links;
use crate::site::encode_path;
use crate::strings::html::{self, Attribute, Tag, Token, url};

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
    fn write(&mut self, html: &str, is_raw: bool) {
        let style = self.linker.site().config.output.links;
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
        let (site, value) = (self.linker.site(), attribute.value?);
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
                self.linker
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
        let site = self.linker.site();
        let by_path = site.config.output.links == Links::Paths;
        // An author's own `hreflang` asks for the page in that language.
        let asked = hreflang.filter(|_| by_path).and_then(|tag| match tag {
            _ if tag.eq_ignore_ascii_case("x-default") => Some(site.locales.default()),
            _ => site.locales.find_alike(tag),
        });
        let resolved = if is_resolved {
            None
        } else {
            resolve(self.linker, typed, asked.unwrap_or(self.linker.locale))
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
