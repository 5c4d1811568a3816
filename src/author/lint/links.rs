//! Checks the links of the default locale's pages against the files that a build writes.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::engine::render::{Engine, Rendered};
use crate::engine::targets::{self, Content};
use crate::site::config::Links;
use crate::site::{PageId, Site};
use crate::strings::html::{self, Token, url};

/// What a page links to, and what can be linked to in it.
pub struct PageLinks {
    /// Each with whether the page loads it, as it does an image.
    urls: Vec<(String, bool)>,
    anchors: FxHashSet<String>,
    /// Without its HTML. It knows the files in which a link may be typed.
    rendered: Rendered,
}

impl PageLinks {
    pub fn new(mut rendered: Rendered) -> Self {
        let (mut urls, mut anchors) = (Vec::new(), FxHashSet::default());
        rendered.uses = Vec::new();
        for (_, token) in html::tokens(&std::mem::take(&mut rendered.html)) {
            let Token::Start(tag) = token else { continue };
            for attribute in tag.attributes() {
                let value = || html::decode_entities(attribute.value.unwrap_or("")).into_owned();
                match attribute.name.to_ascii_lowercase().as_str() {
                    "href" if !tag.is("base") => urls.push((value(), tag.is("link"))),
                    "src" | "poster" => urls.push((value(), !tag.is("iframe"))),
                    "id" => drop(anchors.insert(value())),
                    "name" if tag.is("a") => drop(anchors.insert(value())),
                    _ => {}
                }
            }
        }
        urls.sort_unstable();
        urls.dedup();
        Self { urls, anchors, rendered }
    }

    /// A finished URL has been rewritten, so ever shorter ends of it are searched for.
    fn locate(&self, engine: &Engine, url: &str) -> Location {
        let (path, rest) = url::split_path(url);
        let ends = path.match_indices('/').flat_map(|(at, _)| [&path[at..], &path[at + 1..]]);
        let typed = ends.flat_map(|end| {
            [[end, rest].concat(), [end.trim_end_matches('/'), rest].concat(), end.into()]
        });
        let candidates = [url.into()]
            .into_iter()
            .chain(typed.filter(|typed| typed.len() > 1))
            .chain([rest.into()]);
        let mut found = candidates.map(|typed| self.rendered.find_quoted(engine, &typed));
        found
            .find(|location| !location.span.is_empty())
            .unwrap_or_else(|| self.rendered.find_quoted(engine, url))
    }
}

pub fn check(engine: &Arc<Engine>, pages: &[PageLinks]) -> Vec<Diagnostic> {
    let site = engine.site();
    let (targets, mut findings) = targets::list(engine);
    let files: FxHashMap<&str, &Content> =
        targets.iter().map(|target| (target.path.as_str(), &target.content)).collect();
    // A hidden page's links are checked in the pages that show it.
    for (page, links) in site.page_ids().zip(pages).filter(|&(page, _)| !site[page].is_hidden) {
        let own =
            format!("{}/{}", site.config.root, site.output_path(page, site.locales.default()));
        let in_other_pages = findings.len();
        for (url, is_loaded) in &links.urls {
            let earlier = findings.len() - in_other_pages;
            let (path, rest) = url::split_path(url);
            let is_foreign = url::scheme(url).is_some() || url.starts_with("//");
            if is_foreign
                || site.config.lint.ignore_links.iter().any(|ignored| url.starts_with(ignored))
            {
                continue;
            }
            let absolute = join(&own, &percent_decode_str(path).decode_utf8_lossy());
            let Some(inner) =
                absolute.strip_prefix(&site.config.root).and_then(|inner| inner.strip_prefix('/'))
            else {
                continue;
            };
            let finding = match find(site, &files, inner) {
                Some(Content::Page(target, _))
                    if site.is_draft(*target) && !site.is_draft(page) =>
                {
                    Some(
                        Diagnostic::new(Rule::BrokenLink, format!("`{path}` is a draft"))
                            .hint("publish it, or remove the link"),
                    )
                }
                Some(Content::Page(target, _)) => {
                    broken_anchor(site, *target, &pages[target.index()], rest, earlier)
                }
                Some(_) => None,
                // By name, a page's links were checked as they were resolved, and the web server has other paths.
                None if site.config.output.links == Links::Names
                    && (!is_loaded
                        || site.locales.exact(inner.split('/').next().unwrap_or("")).is_some()) =>
                {
                    None
                }
                None => Some(
                    Diagnostic::new(
                        Rule::BrokenLink,
                        format!("`{path}` is no page or file of this site"),
                    )
                    .hint("if something else serves it, add it to `ignore_links` under [lint]")
                    .suggest_if_early(
                        earlier,
                        path.trim_matches('/'),
                        site.page_names(),
                    ),
                ),
            };
            findings.extend(finding.map(|finding| finding.located(links.locate(engine, url))));
        }
    }
    findings
}

/// The file that a static host would serve.
fn find<'a>(site: &Site, files: &FxHashMap<&str, &'a Content>, path: &str) -> Option<&'a Content> {
    let folder = path.trim_end_matches('/');
    let inside = |name: &str| format!("{folder}/{name}").trim_start_matches('/').to_owned();
    [path.into(), inside("index.html"), inside(&site.config.pages.index), format!("{folder}.html")]
        .iter()
        .find_map(|path| files.get(path.as_str()).copied())
}

fn broken_anchor(
    site: &Site,
    target: PageId,
    links: &PageLinks,
    query_and_fragment: &str,
    earlier: usize,
) -> Option<Diagnostic> {
    let anchor = percent_decode_str(query_and_fragment.split_once('#')?.1).decode_utf8_lossy();
    // Browsers know `#top`, and scripts read routes and parameters.
    let is_anchor = !matches!(&*anchor, "" | "top")
        && !anchor.starts_with(['/', '!', ':'])
        && !anchor.contains('=');
    let has_failed = links.rendered.diagnostics.iter().any(Diagnostic::is_error);
    (is_anchor && !has_failed && !links.anchors.contains(&*anchor)).then(|| {
        Diagnostic::new(
            Rule::BrokenAnchor,
            format!("the page `{}` has no anchor `{anchor}`", site[target].name),
        )
        .hint("an anchor is a heading's first string id, or an `id` attribute")
        .suggest_if_early(earlier, &anchor, links.anchors.iter().map(String::as_str))
    })
}

/// The path that `path` leads to from the document at `base`.
fn join(base: &str, path: &str) -> String {
    if path.is_empty() {
        return base.into();
    }
    let mut parts: Vec<&str> =
        if path.starts_with('/') { Vec::new() } else { base.split('/').skip(1).collect() };
    parts.pop();
    for part in path.trim_start_matches('/').split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("/{}", parts.join("/"))
}
