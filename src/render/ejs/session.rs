//! One run of JavaScript: answers the requests of `runtime.js`, and places its errors.

use std::sync::{Arc, Mutex, Weak};

use minijinja::{Environment, Value};
use rquickjs::function::Rest;
use rquickjs::object::Property;
use rquickjs::{Ctx, Exception, FromJs, Function, IntoJs, Object, Result, Value as Js};

use super::Programs;
use super::bridge::{Bridge, Wrappers, lock};
use super::program::{self, Program};
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::html::marks;
use crate::render::compile::Sources;
use crate::render::helpers::{self, page_object};
use crate::render::job::Job;
use crate::render::plugins::plugins;
use crate::script;
use crate::site::config::Stage;

/// The global that holds the value of `runtime.js`.
const RUNTIME: &str = "__ejs";

/// What a plugin exported or returned.
pub enum Outcome {
    Value(Value),
    Function,
}

pub struct Session {
    sources: Arc<Sources>,
    programs: Arc<Programs>,
    job: Weak<Job>,
    bridge: Bridge,
    arguments: Vec<Value>,
    outcome: Mutex<Option<Outcome>>,
    /// The programs that a stack trace can name.
    entered: Mutex<Vec<Arc<Program>>>,
    /// The last fault that was thrown into JavaScript, which carries only its message.
    thrown: Mutex<Option<Diagnostic>>,
}

impl Session {
    pub fn new(
        sources: &Arc<Sources>,
        programs: &Arc<Programs>,
        job: Weak<Job>,
        arguments: Vec<Value>,
    ) -> Arc<Self> {
        Arc::new(Self {
            sources: Arc::clone(sources),
            programs: Arc::clone(programs),
            bridge: Bridge::new(job.clone()),
            job,
            arguments,
            outcome: Mutex::default(),
            entered: Mutex::default(),
            thrown: Mutex::default(),
        })
    }

    pub fn outcome(&self) -> Outcome {
        lock(&self.outcome).take().unwrap_or(Outcome::Value(Value::UNDEFINED))
    }

    /// `work` gets the value of `runtime.js` and its `Host`. A fault with no place is put in `file`.
    pub fn run<T>(
        self: &Arc<Self>,
        file: &str,
        work: impl for<'js> FnOnce(Object<'js>, Function<'js>) -> Result<T>,
    ) -> std::result::Result<T, Diagnostic> {
        let mut place = None;
        let result = self.sources.site.config.scripts.run(|ctx| {
            work(self.runtime(ctx)?, self.host(ctx)?).map_err(|error| {
                if !error.is_exception() {
                    return error;
                }
                let thrown = ctx.catch();
                let stack =
                    thrown.as_object().and_then(|error| error.get::<_, String>("stack").ok());
                place = stack.and_then(|stack| stack.lines().find_map(|frame| self.locate(frame)));
                ctx.throw(thrown)
            })
        });
        result.map_err(|fault| {
            let own = lock(&self.thrown).take().filter(|own| own.message == fault.message);
            let fault = own.unwrap_or(fault);
            match (&fault.location, place) {
                (None, Some(place)) => fault.located(place),
                (None, None) => fault.in_file(file),
                (Some(_), Some(place)) => {
                    fault.note(format!("called from {}:{}", place.file.name, place.start().line))
                }
                (Some(_), None) => fault,
            }
        })
    }

    /// The place of a frame such as `at f (<name>:1:2)`, if it is in a template.
    fn locate(&self, frame: &str) -> Option<Location> {
        let (rest, column) = frame.trim_end_matches(')').rsplit_once(':')?;
        let (name, line) = rest.rsplit_once(">:")?;
        let entered = lock(&self.entered);
        let program =
            entered.iter().find(|program| name.ends_with(&format!("<{}", program.name)))?;
        program.locate(line.parse().ok()?, column.parse().ok()?)
    }

    fn runtime<'js>(&self, ctx: &Ctx<'js>) -> Result<Object<'js>> {
        let generation = self.programs.generation;
        if let Some(runtime) = ctx.globals().get::<_, Option<Object>>(RUNTIME)?
            && runtime.get::<_, u32>("generation")? == generation
        {
            return Ok(runtime);
        }
        let runtime: Object = script::eval(ctx, "<ejs>", include_str!("runtime.js"))?;
        runtime.set("generation", generation)?;
        ctx.globals().prop(RUNTIME, Property::from(runtime.clone()).configurable())?;
        Ok(runtime)
    }

    fn host<'js>(self: &Arc<Self>, ctx: &Ctx<'js>) -> Result<Function<'js>> {
        // A script may keep the function, but must not keep the site alive with it.
        let session = Arc::downgrade(self);
        Function::new(ctx.clone(), move |ctx: Ctx<'js>, request: String, args: Rest<Js<'js>>| {
            session.upgrade().ok_or_else(|| no_page(&ctx))?.answer(&ctx, &request, &args)
        })
    }

    fn throw(&self, ctx: &Ctx<'_>, fault: Diagnostic) -> rquickjs::Error {
        let error = Exception::throw_message(ctx, &fault.message);
        *lock(&self.thrown) = Some(fault);
        error
    }

    fn throw_helper(&self, ctx: &Ctx<'_>, error: &minijinja::Error) -> rquickjs::Error {
        let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref());
        let message = || error.detail().map_or_else(|| error.kind().to_string(), String::from);
        self.throw(
            ctx,
            cause.cloned().unwrap_or_else(|| Diagnostic::new(Rule::Template, message())),
        )
    }

    fn program(&self, ctx: &Ctx<'_>, name: &str) -> Result<Arc<Program>> {
        let program =
            self.programs.get(&self.sources, name).map_err(|fault| self.throw(ctx, fault))?;
        let mut entered = lock(&self.entered);
        if !entered.iter().any(|known| Arc::ptr_eq(known, &program)) {
            entered.push(Arc::clone(&program));
        }
        Ok(program)
    }

    fn answer<'js>(&self, ctx: &Ctx<'js>, request: &str, args: &[Js<'js>]) -> Result<Js<'js>> {
        let text = |at| argument::<String>(ctx, args, at);
        let value = match request {
            "compile" => {
                let program = self.program(ctx, &text(0)?)?;
                return script::eval(ctx, &format!("<{}>", program.name), &program.code);
            }
            "require" => return script::require(ctx, &format!("./{}", text(0)?)),
            "data" => return script::site_config(ctx)?.get("templateData"),
            "setup" => return ctx.json_parse(self.setup().to_string()),
            "resolve" => program::resolve(&self.sources, &text(0)?, &text(1)?)
                .map_err(|fault| self.throw(ctx, fault))?
                .into(),
            "arguments" => self.arguments.clone().into(),
            "result" => {
                let value = self.bridge.import(&argument(ctx, args, 0)?)?;
                let is_function: bool = argument(ctx, args, 1)?;
                *lock(&self.outcome) =
                    Some(if is_function { Outcome::Function } else { Outcome::Value(value) });
                Value::UNDEFINED
            }
            "field" => {
                let (object, key) = (self.bridge.object(argument(ctx, args, 0)?), text(1)?);
                // JavaScript spells every key as a string.
                let by_number = || object.get_item(&key.parse::<i64>().ok()?.into()).ok();
                let by_name = object.get_attr(&key).ok().filter(|field| !field.is_undefined());
                by_name.or_else(by_number).unwrap_or_default()
            }
            "method" => {
                let (object, name) = (self.bridge.object(argument(ctx, args, 0)?), text(1)?);
                let args = self.bridge.arguments(&args[2..])?;
                object
                    .call_method(&mut Environment::empty().empty_state(), &name, &args)
                    .map_err(|error| self.throw_helper(ctx, &error))?
            }
            _ => {
                let job = self.job.upgrade().ok_or_else(|| no_page(ctx))?;
                if let "raw" | "escaped" = request {
                    return print(&job, &self.bridge, text(0)?, request == "raw").into_js(ctx);
                }
                self.answer_for_page(ctx, &job, request, args)?
            }
        };
        let runtime: Object = ctx.globals().get(RUNTIME)?;
        let wrappers = Wrappers { map: runtime.get("map")?, object: runtime.get("object")? };
        self.bridge.export(ctx, &wrappers, &value, 0)
    }

    fn answer_for_page<'js>(
        &self,
        ctx: &Ctx<'js>,
        job: &Job,
        request: &str,
        args: &[Js<'js>],
    ) -> Result<Value> {
        let text = |at| argument::<String>(ctx, args, at);
        let unknown = || Exception::throw_reference(ctx, &format!("`{request}` finds nothing"));
        Ok(match request {
            "enter" => {
                self.program(ctx, &text(0)?)?.fragments.iter().for_each(|file| job.enter(file));
                Value::UNDEFINED
            }
            "captured" => Value::from_safe_string(job.capture(&text(0)?).into_owned()),
            "names" => job.context().try_iter().into_iter().flatten().collect(),
            "variable" => job.variable(&text(0)?).unwrap_or_default(),
            "helper" => {
                let name = text(0)?;
                let helper = helpers::all(&self.sources.site)
                    .find(|helper| helper.name == name)
                    .ok_or_else(unknown)?;
                (helper.call)(job, &self.bridge.arguments(&args[1..])?)
                    .map_err(|error| self.throw_helper(ctx, &error))?
            }
            "string" => {
                let (fragment, index) =
                    (self.sources.ejs(&text(0)?), argument::<usize>(ctx, args, 1)?);
                let expressions = (2..args.len()).map(text).collect::<Result<Vec<_>>>()?;
                job.string_value(fragment.strings.get(index).ok_or_else(unknown)?, &expressions)
                    .map_err(|fault| self.throw(ctx, fault))?
            }
            "page" => page_object::page(job),
            "keep" => {
                job.set_variable(page_object::KEPT, self.bridge.import(&argument(ctx, args, 0)?)?);
                Value::UNDEFINED
            }
            "pages" => page_object::pages(job),
            "toc" => page_object::toc(job),
            "locales" => page_object::locales_by_name(job, &text(0)?),
            "href" => page_object::href(job, &text(0)?),
            _ => return Err(unknown()),
        })
    }

    /// The `Setup` of `runtime.js`.
    fn setup(&self) -> serde_json::Value {
        let site = &self.sources.site;
        let plugins = plugins(site, "filters", "js").chain(plugins(site, "globals", "js"));
        serde_json::json!({
            "pageObject": site.config.pages.page_object,
            "holdsStrings": site.config.stage == Stage::Source || !site.config.pages.page_object,
            "helpers": helpers::all(&self.sources.site).map(|helper| helper.name).collect::<Vec<_>>(),
            "plugins": plugins.map(|plugin| [plugin.name, plugin.display]).collect::<Vec<_>>(),
        })
    }
}

fn argument<'js, T: FromJs<'js>>(ctx: &Ctx<'js>, args: &[Js<'js>], at: usize) -> Result<T> {
    T::from_js(ctx, args.get(at).cloned().unwrap_or_else(|| Js::new_undefined(ctx.clone())))
}

fn no_page(ctx: &Ctx<'_>) -> rquickjs::Error {
    Exception::throw_message(ctx, "this value was kept from another page")
}

/// What a tag writes. A string's plain text is escaped even by a raw tag.
fn print(job: &Job, bridge: &Bridge, text: String, is_raw: bool) -> String {
    let value = bridge.text(text);
    let text = value.as_str().unwrap_or_default();
    let is_raw = value.is_safe() || is_raw && job.known_mark(text).is_none();
    let mut out = String::with_capacity(text.len() + 2 * marks::LEN);
    job.print(&mut out, text, is_raw);
    out
}
