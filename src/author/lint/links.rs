//! Checks the links of the default locale's pages against the files that a build writes.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_on;
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::engine::render::{Engine, Rendered};
use crate::engine::targets::{self, Content};
use crate::site::config::Links;
use crate::site::{PageId, Site, WholePage};
use crate::strings::html::{self, Attribute, Token, url};
use crate::strings::locale::LocaleId;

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
        rendered.uses = Vec::new();

        let mut urls = Vec::new();
        let mut anchors = FxHashSet::default();
        for (_, token) in html::tokens(&std::mem::take(&mut rendered.html)) {
            let Token::Start(tag) = token else { continue };
            for attribute in tag.attributes() {
                match attribute.name.to_ascii_lowercase().as_str() {
                    "href" if !tag.is("base") => urls.push((decoded(&attribute), tag.is("link"))),
                    "src" | "poster" => urls.push((decoded(&attribute), !tag.is("iframe"))),
                    "id" => {
                        anchors.insert(decoded(&attribute));
                    }
                    "name" if tag.is("a") => {
                        anchors.insert(decoded(&attribute));
                    }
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
            let without_slash = end.trim_end_matches('/');
            [format!("{end}{rest}"), format!("{without_slash}{rest}"), end.to_owned()]
        });
        let typed = typed.filter(|typed| typed.len() > 1);

        for candidate in std::iter::once(url.to_owned()).chain(typed).chain([rest.to_owned()]) {
            let location = self.rendered.find_quoted(engine, &candidate);
            if !location.span.is_empty() {
                return location;
            }
        }
        self.rendered.find_quoted(engine, url)
    }
}

fn decoded(attribute: &Attribute<'_>) -> String {
    html::decode_entities(attribute.value.unwrap_or("")).into_owned()
}

/// `pages` has the links of each page of the site, in order.
pub fn check(engine: &Arc<Engine>, pages: &[PageLinks]) -> Vec<Diagnostic> {
    let site = engine.site();
    let (targets, mut findings) = targets::list(engine);
    if site.config.is_for_other_generator() {
        findings.clear();
    }
    if !is_on(site, Rule::BrokenLink) && !is_on(site, Rule::BrokenAnchor) {
        return findings;
    }

    let files = targets.iter().map(|target| (target.path.as_str(), &target.content)).collect();
    let checker = Checker { site, files, pages };

    // A hidden page's links are checked in the pages that show it.
    for (page, links) in site.page_ids().zip(pages).filter(|&(page, _)| !site[page].is_hidden) {
        findings.extend(checker.check_page(engine, page, site.locales.default(), links));
    }

    // Only the anchors of the default locale are known, and a whole page has its own.
    for (page, whole) in site.whole_pages() {
        if engine.plan().is_written(page, whole.locale) {
            let links = PageLinks::new(engine.render(page, whole.locale));
            let found = checker.check_page(engine, page, whole.locale, &links);
            findings.extend(found.into_iter().filter(|finding| is_broken_link_in(finding, whole)));
        }
    }
    findings
}

/// A link in the layout is reported with the default locale's page.
fn is_broken_link_in(finding: &Diagnostic, whole: &WholePage) -> bool {
    let file = &whole.document.file.name;
    finding.rule == Rule::BrokenLink
        && finding.location.as_ref().is_some_and(|at| at.file.name == *file)
}

struct Checker<'a> {
    site: &'a Site,
    /// What a build writes, by path.
    files: FxHashMap<&'a str, &'a Content>,
    pages: &'a [PageLinks],
}

impl Checker<'_> {
    fn check_page(
        &self,
        engine: &Engine,
        page: PageId,
        locale: LocaleId,
        links: &PageLinks,
    ) -> Vec<Diagnostic> {
        let base = format!("{}/{}", self.site.config.root, self.site.output_path(page, locale));

        let mut findings = Vec::new();
        for (url, is_loaded) in &links.urls {
            if let Some(finding) = self.check(page, &base, url, *is_loaded, findings.len()) {
                findings.push(finding.located(links.locate(engine, url)));
            }
        }
        findings
    }

    /// Checks one link of `page`, which is served at `base` and has `earlier` findings so far.
    fn check(
        &self,
        page: PageId,
        base: &str,
        url: &str,
        is_loaded: bool,
        earlier: usize,
    ) -> Option<Diagnostic> {
        let site = self.site;
        let is_foreign = url::scheme(url).is_some() || url.starts_with("//");
        if is_foreign
            || site.config.lint.ignore_links.iter().any(|ignored| url.starts_with(ignored))
        {
            return None;
        }

        let (path, rest) = url::split_path(url);
        let absolute = join(base, &percent_decode_str(path).decode_utf8_lossy());
        let in_site = absolute.strip_prefix(&site.config.root)?.strip_prefix('/')?;

        match find(site, &self.files, in_site) {
            Some(Content::Page(target, _)) if site.is_draft(*target) && !site.is_draft(page) => {
                let finding = Diagnostic::new(Rule::BrokenLink, format!("`{path}` is a draft"));
                Some(finding.hint("publish it, or remove the link"))
            }
            Some(Content::Page(target, _)) => {
                broken_anchor(site, *target, &self.pages[target.index()], rest, earlier)
            }
            Some(_) => None,
            None if self.may_be_absent(in_site, is_loaded) => None,
            None => {
                let message = format!("`{path}` is no page or file of this site");
                let finding = Diagnostic::new(Rule::BrokenLink, message)
                    .hint("if something else serves it, add it to `ignore_links` under [lint]")
                    .suggest_if_early(earlier, path.trim_matches('/'), site.page_names());
                Some(finding)
            }
        }
    }

    /// Where pages are linked by name, those links were checked as they were resolved, and the web
    /// server has other paths too.
    fn may_be_absent(&self, path: &str, is_loaded: bool) -> bool {
        let first_folder = path.split('/').next().unwrap_or("");
        self.site.config.output.links == Links::Names
            && (!is_loaded || self.site.locales.exact(first_folder).is_some())
    }
}

/// The file that a static host would serve.
fn find<'a>(site: &Site, files: &FxHashMap<&str, &'a Content>, path: &str) -> Option<&'a Content> {
    let folder = path.trim_end_matches('/');
    let candidates = [
        path.into(),
        inside(folder, "index.html"),
        inside(folder, &site.config.pages.index),
        format!("{folder}.html"),
    ];
    candidates.iter().find_map(|path| files.get(path.as_str()).copied())
}

fn inside(folder: &str, name: &str) -> String {
    format!("{folder}/{name}").trim_start_matches('/').to_owned()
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
    if !is_anchor || has_failed || links.anchors.contains(&*anchor) {
        return None;
    }

    let message = format!("the page `{}` has no anchor `{anchor}`", site[target].name);
    let finding = Diagnostic::new(Rule::BrokenAnchor, message)
        .hint("an anchor is a heading's first string id, or an `id` attribute")
        .suggest_if_early(earlier, &anchor, links.anchors.iter().map(String::as_str));
    Some(finding)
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
            ".." => {
                parts.pop();
            }
            _ => parts.push(part),
        }
    }
    format!("/{}", parts.join("/"))
}
