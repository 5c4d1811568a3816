//! Finds source files, and compiles each when it is first needed.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use minijinja::Value;
use rustc_hash::FxHashMap;

use super::compiler::{Compiler, compile_content};
use super::edited::Edited;
use super::plain::Plain;
use super::{Body, Content, Fragment, LocalizedValue, Piece};
use crate::base::data;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::split_extension;
use crate::base::text::{Edits, SourceFile};
use crate::document::segment::segments_around;
use crate::document::{Document, Format, FrontMatter};
use crate::engine::theme;
use crate::site::config::Scope;
use crate::site::{Config, PageId, Site, WholePage};
use crate::strings::locale::LocaleId;

/// Ends the template name of a page or include, whose front matter is not part of the template.
const BODY: &str = "#body";

/// How a file is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A page or an include: front matter, then a body in the format of its extension.
    Document,
    Template,
    Data,
}

/// Values that are each made once, while other threads go on with other keys.
pub struct Cache<T>(RwLock<FxHashMap<String, Arc<OnceLock<T>>>>);

impl<T: Clone> Cache<T> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    pub fn get(&self, key: &str, make: impl FnOnce() -> T) -> T {
        let cell = match self.0.read().unwrap_or_else(PoisonError::into_inner).get(key) {
            Some(cell) if let Some(value) = cell.get() => return value.clone(),
            cell => cell.cloned(),
        };
        cell.unwrap_or_else(|| self.add_cell(key)).get_or_init(make).clone()
    }

    /// Another thread may have added the cell since this one looked.
    fn add_cell(&self, key: &str) -> Arc<OnceLock<T>> {
        let mut cells = self.0.write().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(cells.entry(key.into()).or_default())
    }

    fn values(&self) -> Vec<T> {
        self.0
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .values()
            .filter_map(|cell| cell.get().cloned())
            .collect()
    }
}

/// A site, with those of its files that have been compiled so far.
pub struct Sources {
    pub site: Site,
    pages: Vec<OnceLock<Arc<Fragment>>>,
    /// By file.
    whole_pages: Cache<Arc<Fragment>>,
    /// By role, then by file.
    files: [Cache<Arc<Fragment>>; 3],
    /// By the name that a template uses.
    templates: Cache<Result<Option<Arc<Fragment>>, Diagnostic>>,
    contents: Cache<(Arc<Content>, Arc<[Diagnostic]>)>,
    pub(super) edited: Edited,
}

impl Sources {
    pub fn new(site: Site) -> Self {
        let pages = site.page_ids().map(|_| OnceLock::new()).collect();
        Self {
            site,
            pages,
            whole_pages: Cache::new(),
            files: [Cache::new(), Cache::new(), Cache::new()],
            templates: Cache::new(),
            contents: Cache::new(),
            edited: Edited::new(),
        }
    }

    pub fn page(&self, page: PageId) -> &Arc<Fragment> {
        let page = self.site[page].origin.unwrap_or(page);
        self.pages[page.index()].get_or_init(|| {
            let page = &self.site[page];
            Arc::new(compile_document(
                &self.site.config,
                &page.document,
                Role::Document,
                self.own_catalog(|| Arc::clone(&page.catalog)),
            ))
        })
    }

    /// The page as `locale` has it, which may be a file of its own.
    pub fn page_in(&self, page: PageId, locale: LocaleId) -> Arc<Fragment> {
        match self.site.whole_page(page, locale) {
            Some(whole) => self.whole_page(page, whole),
            None => Arc::clone(self.page(page)),
        }
    }

    fn whole_page(&self, page: PageId, whole: &WholePage) -> Arc<Fragment> {
        self.whole_pages.get(&whole.document.file.name, || {
            Arc::new(compile_whole_page(&self.site.config, &whole.document, self.page(page)))
        })
    }

    /// A file that cannot be read compiles to nothing but that fault.
    pub fn file(&self, name: &str, role: Role) -> Arc<Fragment> {
        self.files[role as usize].get(name, || {
            Arc::new(self.compile(name, role).unwrap_or_else(|fault| Fragment {
                file: SourceFile::new(name, ""),
                body: Body::Markup { pieces: Vec::new(), abbreviations: Vec::new() },
                catalog: None,
                data: LocalizedValue::Fixed(Value::UNDEFINED),
                strings: Vec::new(),
                diagnostics: vec![fault],
                defined: OnceLock::new(),
                includes: OnceLock::new(),
                segments: OnceLock::new(),
            }))
        })
    }

    /// The template that `name` means in `extends`, `include` or `import`.
    pub fn template(&self, name: &str) -> Result<Option<Arc<Fragment>>, Diagnostic> {
        self.templates.get(name, || {
            if let Some(file) = name.strip_suffix(BODY) {
                return Ok(Some(self.document(file)));
            }
            if theme::is_file(&self.site, name) {
                return Ok(Some(self.file(name, Role::Template)));
            }

            let stem = name.strip_suffix(".tmpl").unwrap_or(name);
            let folders = ["", &format!("{}/", self.site.config.folders.layouts), "includes/"];
            for folder in folders.into_iter().filter(|_| !theme::is_named(name)) {
                let file = format!("{folder}{stem}.tmpl");
                if self.site.files.find(&file)?.is_some() {
                    return Ok(Some(self.file(&file, Role::Template)));
                }
            }
            Ok(theme::find(&self.site, stem).map(|file| self.file(&file, Role::Template)))
        })
    }

    /// The page or the include in `file`.
    fn document(&self, file: &str) -> Arc<Fragment> {
        if let Some((page, whole)) = self.site.whole_page_in_file(file) {
            return self.whole_page(page, whole);
        }

        let page = self.site.config.page_name(file).and_then(|name| self.site.page(name));
        match page {
            Some(page) => Arc::clone(self.page(page)),
            None => self.file(file, Role::Document),
        }
    }

    /// The layout at `path`, which needs no extension. The site's own Jinja comes before its EJS.
    pub fn layout(&self, path: &str) -> Result<Option<Arc<Fragment>>, Diagnostic> {
        let ejs = format!("{}.ejs", path.strip_suffix(".ejs").unwrap_or(path));
        let files = &self.site.files;
        if files.find(&ejs)?.is_some() && files.find(&format!("{path}.tmpl"))?.is_none() {
            return Ok(Some(self.file(&ejs, Role::Template)));
        }
        self.template(path)
    }

    /// The EJS template whose body has this name.
    pub fn ejs(&self, name: &str) -> Arc<Fragment> {
        if name.ends_with(BODY)
            && let Ok(Some(document)) = self.template(name)
        {
            return document;
        }
        self.file(name, Role::Template)
    }

    /// The templates that have been asked for so far, by file name.
    pub fn templates_in_use(&self) -> Vec<Arc<Fragment>> {
        let mut templates = self.files[Role::Template as usize].values();
        templates.sort_by(|a, b| a.file.name.cmp(&b.file.name));
        templates
    }

    /// A source text that is in no page.
    pub fn content(&self, text: &str) -> (Arc<Content>, Arc<[Diagnostic]>) {
        self.contents.get(text, || {
            let (content, diagnostics) = compile_content(&self.site.config, text);
            (Arc::new(content), diagnostics.into())
        })
    }

    /// The strings in a finished page, and its errors, which have no place.
    pub fn finished_html(&self, html: &str) -> (Vec<Piece>, Vec<Diagnostic>) {
        let file = SourceFile::new("", html);
        let mut compiler = Compiler::new(&self.site.config, &file, None);
        let pieces = compiler.finished_html();
        (pieces, compiler.diagnostics.into_iter().filter(Diagnostic::is_error).collect())
    }

    fn own_catalog(&self, name: impl FnOnce() -> Arc<str>) -> Option<Arc<str>> {
        (self.site.config.catalogs.scope == Scope::File).then(name)
    }

    fn compile(&self, name: &str, role: Role) -> Result<Fragment, Diagnostic> {
        let config = &self.site.config;
        let file = match theme::text(name) {
            Some(text) => SourceFile::new(name, text),
            None => self.site.files.read(name)?,
        };

        let catalog = self.own_catalog(|| format!("_{}", split_extension(name).0).into());
        let document = match (role, Format::of(name)) {
            (Role::Document, Some((_, format))) => Document::parse(file, format, config.dialect())?,
            (Role::Data, _) => return compile_data(config, &file, catalog),
            _ => Document::without_front_matter(file, Format::of_template(name)),
        };
        Ok(compile_document(&self.site.config, &document, role, catalog))
    }
}

pub fn compile_data(
    config: &Config,
    file: &Arc<SourceFile>,
    catalog: Option<Arc<str>>,
) -> Result<Fragment, Diagnostic> {
    let Some(tree) = data::parse(file) else {
        let fault = Diagnostic::new(Rule::InvalidData, "data is YAML, JSON, TOML or CSV");
        return Err(fault.in_file(&file.name));
    };
    let tree = tree?;

    let mut compiler = Compiler::new(config, file, catalog);
    let data = compiler.data(&tree);
    Ok(compiler.finish(Body::Markup { pieces: Vec::new(), abbreviations: Vec::new() }, data))
}

/// Metadata in which nothing is taken for a string.
pub fn plain_fields(config: &Config, fields: &[data::Field]) -> LocalizedValue {
    let file = SourceFile::new("", "");
    LocalizedValue::Map(Compiler::new(config, &file, None).fields(fields, false))
}

/// Compiles a page, an include or a template, which need not be on disk.
pub fn compile_document(
    config: &Config,
    document: &Document,
    role: Role,
    catalog: Option<Arc<str>>,
) -> Fragment {
    let mut compiler = Compiler::new(config, &document.file, catalog);
    if !document.format.is_template() {
        return compiler.compile_markup(document);
    }

    let data = compiler.front_matter(document);
    let body = if role == Role::Document {
        let name = format!("{}{BODY}", document.file.name);
        compiler.template(document, name, config.pages.heading_anchors)
    } else {
        compiler.template(document, document.file.name.clone(), false)
    };
    compiler.find_messages(document.body.clone());
    compiler.finish(body, data)
}

/// Compiles a page that is translated already. It gets the front matter that it lacks from `source`.
fn compile_whole_page(config: &Config, document: &Document, source: &Fragment) -> Fragment {
    let mut config = config.clone();
    config.auto.is_on = false;
    let mut fragment = compile_document(&config, document, Role::Document, source.catalog.clone());

    let fields = source.data.fields().chain(fragment.data.fields());
    let fields = fields.map(|(key, value)| (key.clone(), value.clone())).collect();
    fragment.data = LocalizedValue::Map(Arc::new(fields));

    // A catalog would overrule such a string, and translators would get it as a source.
    for string in fragment.strings.iter().filter(|string| string.content().is_some()) {
        let Some(location) = string.location.clone() else { continue };
        let message = "a whole-page translation cannot have strings of its own";
        let fault = Diagnostic::new(Rule::MalformedString, message).located(location);
        fragment.diagnostics.push(fault.hint("write the text with no markers and no id"));
    }
    fragment
}

impl<'a> Compiler<'a> {
    fn compile_markup(mut self, document: &'a Document) -> Fragment {
        let marked = self.scan_body(document);
        let has_plain_strings =
            self.config.auto.is_on && self.config.stage.scans_sources() && !document.is_plain_text;
        let found =
            has_plain_strings.then(|| segments_around(document, self.config.dialect(), &marked));

        let mut items = self.accept(marked.scan);
        let mut edits = Edits::default();
        if let Some(found) = &found {
            let plain = Plain { text: &marked.text, found, items: &items };
            self.plain_values = self.plain_values(&plain);
            items = self.plain_body(&plain, &mut edits);
        }

        let data = self.front_matter(document);
        let body = self.markup(document, &marked.text, &items, edits);
        let segments = found.map_or_else(OnceLock::new, OnceLock::from);
        Fragment { segments, ..self.finish(body, data) }
    }

    fn front_matter(&mut self, document: &'a Document) -> LocalizedValue {
        // Metadata lines are plain: a layout passes them to `translate`, which finds nested strings.
        let has_strings = self.config.pages.front_matter == FrontMatter::Yaml;
        LocalizedValue::Map(self.fields(&document.front_matter, has_strings))
    }

    fn finish(self, body: Body, data: LocalizedValue) -> Fragment {
        Fragment {
            file: Arc::clone(self.file),
            body,
            data,
            catalog: self.catalog,
            strings: self.strings,
            diagnostics: self.diagnostics,
            defined: OnceLock::new(),
            includes: OnceLock::new(),
            segments: OnceLock::new(),
        }
    }
}
