//! Pages and includes as they are read from disk: a format, front matter and a body.

use std::sync::Arc;

use super::Generated;
use super::config::{Config, FrontMatter};
use crate::catalog::{LocaleId, Locales};
use crate::data::{self, Data, Field, Node};
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::disk::{is_inside, split_extension};
use crate::text::{SourceFile, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Html,
    Markdown,
    Jinja,
    Ejs,
}

impl Format {
    /// A file's name without its extension, and its format.
    pub fn of(name: &str) -> Option<(&str, Self)> {
        let (stem, extension) = split_extension(name);
        let format = match extension.as_str() {
            "html" | "htm" => Self::Html,
            "md" | "markdown" => Self::Markdown,
            "tmpl" => Self::Jinja,
            "ejs" => Self::Ejs,
            _ => return None,
        };
        Some((stem, format))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Markdown => "md",
            Self::Jinja => "tmpl",
            Self::Ejs => "ejs",
        }
    }

    pub fn is_template(self) -> bool {
        matches!(self, Self::Jinja | Self::Ejs)
    }

    /// The language of a layout or partial. EJS reads a file of any other kind as EJS.
    pub fn of_template(name: &str) -> Self {
        if matches!(Self::of(name), Some((_, Self::Jinja))) { Self::Jinja } else { Self::Ejs }
    }
}

#[derive(Debug, Clone)]
pub struct Document {
    pub file: Arc<SourceFile>,
    pub format: Format,
    pub front_matter: Vec<Field>,
    pub body: Span,
    /// Its body is shown as it is typed, but for its strings.
    pub is_plain_text: bool,
}

impl Document {
    pub fn parse(
        file: Arc<SourceFile>,
        format: Format,
        config: &Config,
    ) -> Result<Self, Diagnostic> {
        let front_matter = match config.pages.front_matter {
            FrontMatter::Yaml => data::yaml_front_matter(&file)?,
            FrontMatter::KeyValue => data::key_value_front_matter(&file),
        };
        let body = front_matter.body_start..file.text.len();
        let mut document =
            Self { file, format, front_matter: front_matter.fields, body, is_plain_text: false };
        let can_choose =
            config.pages.extra_variables && matches!(format, Format::Markdown | Format::Html);
        // Any other value is the page's own business, as in `format: PDF`.
        match document.get("format").and_then(Node::as_str).filter(|_| can_choose) {
            Some("markdown" | "md") => document.format = Format::Markdown,
            Some("html") => document.format = Format::Html,
            Some("text" | "plain") => {
                (document.format, document.is_plain_text) = (Format::Html, true)
            }
            _ => {}
        }
        Ok(document)
    }

    /// A file that is all body, such as a layout.
    pub fn without_front_matter(file: Arc<SourceFile>, format: Format) -> Self {
        Self {
            body: 0..file.text.len(),
            file,
            format,
            front_matter: Vec::new(),
            is_plain_text: false,
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.front_matter.iter().rfind(|field| field.key == key).map(|field| &field.node)
    }

    /// The catalog of its strings, if it is the page `name`.
    pub fn catalog<'a>(&'a self, name: &'a str, config: &'a Config) -> &'a str {
        config.catalog_of(self.overridden("page", config).unwrap_or(name))
    }

    fn overridden(&self, variable: &str, config: &Config) -> Option<&str> {
        self.get(variable).filter(|_| config.pages.metadata_overrides)?.as_str()
    }

    fn fault(&self, node: &Node, message: &str) -> Diagnostic {
        Diagnostic::new(Rule::InvalidData, message).at(&self.file, node.span.clone())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageId(pub(super) usize);

impl PageId {
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Debug, Clone)]
pub struct Page {
    /// The path below `pages/`, without the extension.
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
}

#[derive(Debug, Clone)]
pub enum Layout {
    Default,
    None,
    Named(String, Location),
}

impl Page {
    pub fn new(
        name: &str,
        document: Document,
        config: &Config,
        locales: &Locales,
    ) -> Result<Self, Diagnostic> {
        let control = |key| document.get(key).filter(|_| config.pages.controls);
        let permalink = control("permalink").map(|node| permalink(&document, node)).transpose()?;
        let layout = match document.get("template").or_else(|| control("layout")) {
            None => Layout::Default,
            Some(node) => match &node.value {
                Data::Text(name) => {
                    Layout::Named(name.clone(), Location::new(&document.file, node.span.clone()))
                }
                Data::Null | Data::Bool(false) => Layout::None,
                _ => {
                    return Err(
                        document.fault(node, "a layout is a template's name, or `false` for none")
                    );
                }
            },
        };
        let has_extension = |route: &str| {
            let extension = split_extension(route).1;
            extension.starts_with(|c: char| c.is_ascii_alphabetic())
                && extension.bytes().all(|b| b.is_ascii_alphanumeric())
        };
        let fixed_locale = document.overridden("locale", config);
        Ok(Self {
            name: name.into(),
            catalog: document.catalog(name, config).into(),
            own_catalog: config.catalog_of(name).into(),
            fixed_locale: fixed_locale.map(|code| locales.exact(code).unwrap_or(locales.default())),
            route: permalink.map_or(name, |route| route.trim_matches('/')).into(),
            route_is_file: permalink.is_some_and(has_extension),
            layout,
            is_hidden: config.pages.extra_variables
                && !config.pages.are_sources
                && matches!(control("hidden"), Some(Node { value: Data::Bool(true), .. })),
            generated: None,
            origin: None,
            locales: control("locales")
                .map(|node| wanted_locales(&document, node, locales))
                .transpose()?,
            document,
        })
    }

    pub fn is_draft(name: &str) -> bool {
        name.split('/').any(|part| part.starts_with('_'))
    }
}

impl Config {
    /// The name of the catalog that goes with a page's name.
    pub fn catalog_of<'a>(&'a self, page: &'a str) -> &'a str {
        let overrides = &self.catalogs.overrides;
        if overrides.is_empty() {
            page
        } else {
            overrides.get(&page.to_lowercase()).map_or(page, String::as_str)
        }
    }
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
    let wrong = |node| document.fault(node, "`locales` is `all`, or a list such as `[de, fr]`");
    let locale = |item| {
        let code = Node::as_str(item).ok_or_else(|| wrong(item))?;
        locales.require(code).map_err(|fault| fault.at(&document.file, item.span.clone()))
    };
    match &node.value {
        Data::Text(all) if all == "all" => Ok(locales.ids().collect()),
        Data::List(items) => items.iter().map(locale).collect(),
        _ => Err(wrong(node)),
    }
}
