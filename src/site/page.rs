//! Describes a page: its document, and the route, layout and locales that its front matter asks for.

use std::sync::Arc;

use super::config::Config;
use crate::base::data::{Data, Node};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::disk::{is_inside, split_extension};
use crate::document::Document;
use crate::strings::locale::{LocaleId, Locales};

/// Follows the name of a whole page, in that of the file with its stamp.
pub(super) const STAMP_EXTENSION: &str = ".stamp";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageId(pub(super) usize);

impl PageId {
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Debug, Clone)]
pub struct Page {
    /// The path below the folder of pages, without the extension.
    pub name: String,
    pub document: Document,
    /// The name of the catalog that holds its strings.
    pub catalog: Arc<str>,
    /// The catalog that goes with its name, which a locale needs for links to lead there.
    pub own_catalog: Arc<str>,
    /// The locale that its metadata asks for in place of each of the site's.
    pub fixed_locale: Option<LocaleId>,
    /// Its path below a locale's folder: the name, or the permalink.
    pub route: String,
    /// The route is a file's whole name, such as `feed.xml`.
    pub route_is_file: bool,
    pub layout: Layout,
    /// The locales that its front matter asks for.
    pub locales: Option<Vec<LocaleId>>,
    /// It is not written, but other pages can show it.
    pub is_hidden: bool,
    pub generated: Option<Generated>,
    /// The page whose front matter asked for this one, and whose source it shares.
    pub origin: Option<PageId>,
    pub whole_pages: Vec<Arc<WholePage>>,
}

/// A file that is the whole of a page in one locale.
#[derive(Debug)]
pub struct WholePage {
    pub locale: LocaleId,
    pub document: Document,
    /// `None` if it takes its source's.
    pub layout: Option<Layout>,
    /// `None` until it is accepted.
    pub stamp: Option<String>,
    /// The stamp that it would get now.
    pub source_stamp: String,
}

impl WholePage {
    pub fn is_stale(&self) -> bool {
        self.stamp.as_ref().is_some_and(|stamp| *stamp != self.source_stamp)
    }

    /// The name of the file that holds its stamp.
    pub fn stamp_file(&self) -> String {
        [&self.document.file.name, STAMP_EXTENSION].concat()
    }
}

#[derive(Debug, Clone)]
pub enum Layout {
    Default,
    None,
    Named(String, Location),
}

impl Page {
    /// A key that cannot be obeyed is passed over, and adds to `faults`.
    pub fn new(
        name: &str,
        document: Document,
        config: &Config,
        locales: &Locales,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let permalink = control("permalink", &document, config)
            .and_then(|node| noted(permalink(&document, node), faults));
        let layout = noted(own_layout(&document, config), faults)
            .map_or(Layout::None, |own| own.unwrap_or(Layout::Default));
        let wanted_locales = control("locales", &document, config)
            .and_then(|node| noted(wanted_locales(&document, node, locales), faults));
        let fixed_locale = config.overridden("locale", &document);
        let is_hidden = config.pages.hidden_pages
            && control("hidden", &document, config)
                .is_some_and(|node| matches!(node.value, Data::Bool(true)));

        Self {
            name: name.into(),
            catalog: config.catalog_of_document(name, &document).into(),
            own_catalog: config.catalog_of(name).into(),
            fixed_locale: fixed_locale.map(|code| locales.exact(code).unwrap_or(locales.default())),
            route: permalink.map_or(name, |route| route.trim_matches('/')).into(),
            route_is_file: permalink.is_some_and(has_extension),
            layout,
            is_hidden,
            generated: None,
            origin: None,
            whole_pages: Vec::new(),
            locales: wanted_locales,
            document,
        }
    }

    pub fn is_draft(name: &str) -> bool {
        name.split('/').any(|part| part.starts_with('_'))
    }
}

fn noted<T>(result: Result<T, Diagnostic>, faults: &mut Vec<Diagnostic>) -> Option<T> {
    result.map_err(|fault| faults.push(fault)).ok()
}

/// The value of a key that steers the page, if the site obeys such keys.
fn control<'a>(key: &str, document: &'a Document, config: &Config) -> Option<&'a Node> {
    document.get(key).filter(|_| config.pages.controls)
}

/// `None` if the front matter does not say.
pub(super) fn own_layout(
    document: &Document,
    config: &Config,
) -> Result<Option<Layout>, Diagnostic> {
    let Some(node) = document.get("template").or_else(|| control("layout", document, config))
    else {
        return Ok(None);
    };

    match &node.value {
        Data::Text(name) => {
            Ok(Some(Layout::Named(name.clone(), Location::new(&document.file, node.span.clone()))))
        }
        Data::Null | Data::Bool(false) => Ok(Some(Layout::None)),
        _ => Err(document.fault(node, "a layout is a template's name, or `false` for none")),
    }
}

fn has_extension(route: &str) -> bool {
    let (_, extension) = split_extension(route);
    extension.starts_with(|c: char| c.is_ascii_alphabetic())
        && extension.bytes().all(|b| b.is_ascii_alphanumeric())
}

fn permalink<'a>(document: &Document, node: &'a Node) -> Result<&'a str, Diagnostic> {
    let text = node
        .as_str()
        .ok_or_else(|| document.fault(node, "a permalink is a path such as `about/team`"))?;

    let route = text.trim_matches('/');
    if route.is_empty() || is_inside(route) {
        return Ok(text);
    }

    let fault =
        Diagnostic::new(Rule::UnsafePath, "this permalink is not a path inside the output folder");
    Err(fault
        .at(&document.file, node.span.clone())
        .hint("write a path such as `about/team`, with no `..`"))
}

fn wanted_locales(
    document: &Document,
    node: &Node,
    locales: &Locales,
) -> Result<Vec<LocaleId>, Diagnostic> {
    const EXPECTED: &str = "`locales` is `all`, or a list such as `[de, fr]`";

    let items = match &node.value {
        Data::Text(all) if all == "all" => return Ok(locales.ids().collect()),
        Data::List(items) => items,
        _ => return Err(document.fault(node, EXPECTED)),
    };

    let mut wanted = Vec::new();
    for item in items {
        let code = item.as_str().ok_or_else(|| document.fault(item, EXPECTED))?;
        let locale =
            locales.require(code).map_err(|fault| fault.at(&document.file, item.span.clone()))?;
        wanted.push(locale);
    }
    Ok(wanted)
}

#[derive(Debug, Clone)]
pub enum Generated {
    /// With its number, from 1.
    Listing(Arc<Listing>, usize),
    Feed(Arc<Listing>),
    Row {
        file: String,
        index: usize,
    },
}

/// A list of pages, which may take several pages to show.
#[derive(Debug, Default)]
pub struct Listing {
    pub members: Vec<PageId>,
    pub sort: Vec<String>,
    pub per_page: Option<usize>,
    /// The name of its first page.
    pub name: String,
    pub has_feed: bool,
    /// The key that it was split off by, and the value that its members share.
    pub group: Option<(String, String)>,
    /// The names of the listings that were split off from it.
    pub groups: Vec<String>,
}

impl Listing {
    pub fn page_count(&self, members: usize) -> usize {
        self.per_page.map_or(1, |size| members.div_ceil(size).max(1))
    }
}

impl Page {
    /// Whether it is the source of a page for each row. Those pages report its faults.
    pub fn is_row_pattern(&self) -> bool {
        self.origin.is_none() && matches!(self.generated, Some(Generated::Row { .. }))
    }

    /// Whether collections hold it. They leave out feeds, further listing pages and row patterns.
    pub fn is_listed(&self) -> bool {
        self.origin.is_some() == matches!(self.generated, Some(Generated::Row { .. }))
    }

    /// Whether it has something to show in a locale where `exists` says which pages there are.
    pub fn has_content(&self, exists: impl Fn(PageId) -> bool) -> bool {
        let (listing, number) = match (&self.generated, self.origin) {
            (Some(Generated::Listing(listing, number)), Some(_)) => (listing, *number),
            (Some(Generated::Feed(listing)), _) if listing.group.is_some() => (listing, 1),
            _ => return !self.is_hidden,
        };

        let on_earlier_pages = (number - 1) * listing.per_page.unwrap_or(0);
        listing.members.iter().filter(|&&page| exists(page)).nth(on_earlier_pages).is_some()
    }
}
