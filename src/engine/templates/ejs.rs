//! Answers EJS for a site: finds its templates, and gives them the page's variables and helpers.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};

use minijinja::{Error, Value};

use super::plugins::plugins;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{join, parent, split_extension};
use crate::engine::compile::{Body, Cache, Fragment, Role, Sources};
use crate::engine::helpers::{self, Context, fail, page_object, wrap};
use crate::runtime::ejs::{Host, Loader, Program, Template};
use crate::runtime::javascript::Scripts;

/// A site's templates as JavaScript, by name.
pub struct Programs {
    sources: Arc<Sources>,
    generation: u32,
    programs: Cache<Result<Arc<Program>, Diagnostic>>,
}

impl Programs {
    pub fn new(sources: &Arc<Sources>) -> Arc<Self> {
        static GENERATIONS: AtomicU32 = AtomicU32::new(0);

        let generation = GENERATIONS.fetch_add(1, Ordering::Relaxed);
        Arc::new(Self { sources: Arc::clone(sources), generation, programs: Cache::new() })
    }

    /// A host for one run. Without a page, `context` is empty.
    pub fn host(self: &Arc<Self>, context: Weak<Context>) -> Arc<dyn Host> {
        Arc::new(PageHost { site: Arc::clone(self), context })
    }
}

pub fn program(sources: &Sources, name: &str, fragment: &Fragment) -> Result<Program, Diagnostic> {
    Program::new(sources, name, &template(fragment))
}

/// A file that could not be read is empty here, and its fault is reported when a page enters it.
fn template(fragment: &Fragment) -> Arc<Template> {
    let (text, map) = match &fragment.body {
        Body::Ejs { text, map, .. } => (text.clone(), map.clone()),
        Body::Markup { .. } | Body::Jinja { .. } => Default::default(),
    };
    Arc::new(Template { file: Arc::clone(&fragment.file), text, map })
}

impl Loader for Sources {
    fn include(&self, from: &str, path: &str) -> Result<Arc<Template>, Diagnostic> {
        let file = resolve(self, from, path)?;
        Ok(template(&self.file(&file, Role::Template)))
    }
}

struct PageHost {
    site: Arc<Programs>,
    context: Weak<Context>,
}

impl PageHost {
    fn context(&self) -> Result<Arc<Context>, Error> {
        self.context.upgrade().ok_or_else(|| fail("this value was kept from another page"))
    }

    fn enter(&self, context: &Context, name: &str) -> Result<Value, Error> {
        let sources = &self.site.sources;
        context.trail().enter(&sources.ejs(name));
        for file in &self.program(name).map_err(wrap)?.includes {
            context.trail().enter(&sources.file(file, Role::Template));
        }
        Ok(Value::UNDEFINED)
    }
}

impl Host for PageHost {
    fn scripts(&self) -> &Scripts {
        &self.site.sources.site.config.scripts
    }

    fn generation(&self) -> u32 {
        self.site.generation
    }

    fn setup(&self) -> serde_json::Value {
        let site = &self.site.sources.site;
        let has_page_object = site.config.pages.page_object;
        let plugins = plugins(site, "filters", "js").chain(plugins(site, "globals", "js"));

        serde_json::json!({
            "pageObject": has_page_object,
            "holdsStrings": site.config.stage.scans_sources() || !has_page_object,
            "helpers": helpers::all(site).map(|helper| helper.name).collect::<Vec<_>>(),
            "plugins": plugins.map(|plugin| [plugin.name, plugin.display]).collect::<Vec<_>>(),
        })
    }

    fn program(&self, name: &str) -> Result<Arc<Program>, Diagnostic> {
        let sources = &self.site.sources;
        self.site.programs.get(name, || program(sources, name, &sources.ejs(name)).map(Arc::new))
    }

    fn resolve(&self, from: &str, path: &str) -> Result<String, Diagnostic> {
        resolve(&self.site.sources, from, path)
    }

    fn tracks(&self, text: &str) -> bool {
        self.context.upgrade().is_some_and(|context| context.provenance().is_finished_url(text))
    }

    /// A string's plain text is escaped even by a raw tag.
    fn print(&self, value: &Value, is_raw: bool) -> Result<String, Error> {
        let context = self.context()?;
        let provenance = context.provenance();

        let text = value.as_str().unwrap_or_default();
        let is_raw = value.is_safe() || is_raw && !provenance.knows(text);
        Ok(provenance.print(text, is_raw))
    }

    fn answer(&self, request: &str, arguments: &[Value]) -> Result<Value, Error> {
        let context = self.context()?;
        let first = arguments.first().cloned().unwrap_or_default();
        let text = first.as_str().ok_or_else(|| fail(format!("`{request}` takes a string")));

        Ok(match request {
            "enter" => self.enter(&context, text?)?,
            "captured" => Value::from_safe_string(context.provenance().capture(text?).into_owned()),
            "names" => context.as_value().try_iter()?.collect(),
            "variable" => context.variable(text?).unwrap_or_default(),
            "helper" => call_helper(&context, text?, &arguments[1..])?,
            "string" => inline_string(&context, text?, &arguments[1..])?,
            "page" => page_object::page(&context),
            "keep" => {
                context.set_variable(page_object::KEPT, first);
                Value::UNDEFINED
            }
            "pages" => page_object::pages(&context),
            "toc" => page_object::toc(&context),
            "locales" => page_object::locales_by_name(&context, text?),
            "href" => page_object::href(&context, text?),
            _ => return Err(unknown(request)),
        })
    }
}

fn call_helper(context: &Context, name: &str, arguments: &[Value]) -> Result<Value, Error> {
    let helper = helpers::all(context.site()).find(|helper| helper.name == name);
    (helper.ok_or_else(|| unknown(name))?.call)(context, arguments)
}

/// What a string in a template was compiled to: its index, and then its expressions.
fn inline_string(context: &Context, template: &str, arguments: &[Value]) -> Result<Value, Error> {
    let fragment = context.sources().ejs(template);
    let string = arguments.first().and_then(|index| fragment.strings.get(index.as_usize()?));
    let string = string.ok_or_else(|| unknown("string"))?;

    let expressions: Vec<String> = arguments[1..].iter().map(Value::to_string).collect();
    context.localizer.string_value(string, &expressions).map_err(wrap)
}

fn unknown(request: &str) -> Error {
    fail(format!("`{request}` finds nothing"))
}

/// The file that `path` names: beside the file `from`, else among the layouts or the includes.
/// A path that starts with `/` is from the top of the site.
fn resolve(sources: &Sources, from: &str, path: &str) -> Result<String, Diagnostic> {
    let site = &sources.site;
    let extension = if split_extension(path).1.is_empty() { ".ejs" } else { "" };
    let relative = [parent(from), &site.config.folders.layouts, "includes"];
    let folders: &[&str] = if path.starts_with('/') { &[""] } else { &relative };
    let mut tried = None;
    for folder in folders {
        let Some(file) = join(folder, &[path.trim_start_matches('/'), extension].concat()) else {
            continue;
        };
        if split_extension(&file).1 == "tmpl" {
            return Err(Diagnostic::new(Rule::Template, "EJS cannot call a Jinja template")
                .hint("put it in includes/, and write `<? include name ?>`"));
        }
        if site.files.find(&file)?.is_some() {
            return Ok(file);
        }
        tried.get_or_insert(file);
    }
    Err(match tried {
        Some(file) => {
            Diagnostic::new(Rule::UnknownInclude, format!("there is no include `{path}`"))
                .hint(format!("create {file}"))
        }
        None => {
            Diagnostic::new(Rule::UnsafePath, format!("`{path}` is not a path inside the site"))
        }
    })
}
