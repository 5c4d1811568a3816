//! Runs one template or plugin. It answers the requests of `runtime.js`, and finds where in a
//! template an error arose.

use std::sync::{Arc, Mutex};

use minijinja::{Environment, Value};
use rquickjs::function::Rest;
use rquickjs::object::Property;
use rquickjs::{Ctx, Exception, FromJs, Function, IntoJs, Object, Result, Value as Js};

use super::bridge::{Bridge, Wrappers};
use super::host::Host;
use super::program::Program;
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::shared::lock;
use crate::runtime::javascript;

/// The global that holds the value of `runtime.js`.
const RUNTIME: &str = "__ejs";

/// What a plugin exported or returned.
pub enum Export {
    Value(Value),
    Function,
}

type RunResult<T> = std::result::Result<T, Diagnostic>;

pub struct Session {
    host: Arc<dyn Host>,
    bridge: Bridge,
    arguments: Vec<Value>,
    outcome: Mutex<Option<Export>>,
    /// The programs that a stack trace can name.
    entered: Mutex<Vec<Arc<Program>>>,
    /// The last fault that was thrown into JavaScript, which carries only its message.
    thrown: Mutex<Option<Diagnostic>>,
}

impl Session {
    /// Renders the template `name`. With `keeps_page`, the host is given what it made of `page`.
    pub fn render(
        host: Arc<dyn Host>,
        name: &str,
        file: &str,
        keeps_page: bool,
    ) -> RunResult<String> {
        Self::new(host, Vec::new()).run(file, |runtime, ask| {
            runtime.get::<_, Function>("render")?.call((ask, name, file, keeps_page))
        })
    }

    /// Compiles a template, and does not run it.
    pub fn check(host: Arc<dyn Host>, name: &str, file: &str) -> RunResult<()> {
        Self::new(host, Vec::new()).run(file, |_, ask| ask.call(("compile", name)))
    }

    /// Calls a plugin's export with `arguments`, or just reads it.
    pub fn plugin(
        host: Arc<dyn Host>,
        name: &str,
        file: &str,
        arguments: Option<Vec<Value>>,
    ) -> RunResult<Export> {
        let calls = arguments.is_some();
        let session = Self::new(host, arguments.unwrap_or_default());
        session.run::<()>(file, |runtime, ask| {
            runtime.get::<_, Function>("plugin")?.call((ask, name, file, calls))
        })?;

        let export = lock(&session.outcome).take();
        Ok(export.unwrap_or(Export::Value(Value::UNDEFINED)))
    }

    fn new(host: Arc<dyn Host>, arguments: Vec<Value>) -> Arc<Self> {
        Arc::new(Self {
            bridge: Bridge::new(Arc::clone(&host)),
            host,
            arguments,
            outcome: Mutex::default(),
            entered: Mutex::default(),
            thrown: Mutex::default(),
        })
    }

    /// `work` gets the value of `runtime.js` and its `Host`. A fault with no place is put in `file`.
    fn run<T>(
        self: &Arc<Self>,
        file: &str,
        work: impl for<'js> FnOnce(Object<'js>, Function<'js>) -> Result<T>,
    ) -> RunResult<T> {
        let mut place = None;
        let result = self.host.scripts().run(|ctx| {
            work(self.runtime(ctx)?, self.request_function(ctx)?).map_err(|error| {
                if !error.is_exception() {
                    return error;
                }
                let thrown = ctx.catch();
                place = self.locate_exception(&thrown);
                ctx.throw(thrown)
            })
        });

        result.map_err(|fault| self.explain(fault, place, file))
    }

    /// Restores what a fault lost on its way through JavaScript, and says where it arose.
    fn explain(&self, fault: Diagnostic, place: Option<Location>, file: &str) -> Diagnostic {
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
    }

    /// The innermost place in a template on an exception's stack.
    fn locate_exception(&self, thrown: &Js<'_>) -> Option<Location> {
        let stack: String = thrown.as_object()?.get("stack").ok()?;
        stack.lines().find_map(|frame| self.locate_frame(frame))
    }

    /// The place of a frame such as `at f (<name>:1:2)`, if it is in a template.
    fn locate_frame(&self, frame: &str) -> Option<Location> {
        let (rest, column) = frame.trim_end_matches(')').rsplit_once(':')?;
        let (name, line) = rest.rsplit_once(">:")?;

        let entered = lock(&self.entered);
        let program =
            entered.iter().find(|program| name.ends_with(&format!("<{}", program.name)))?;
        program.locate(line.parse().ok()?, column.parse().ok()?)
    }

    fn runtime<'js>(&self, ctx: &Ctx<'js>) -> Result<Object<'js>> {
        let generation = self.host.generation();
        if let Some(runtime) = ctx.globals().get::<_, Option<Object>>(RUNTIME)?
            && runtime.get::<_, u32>("generation")? == generation
        {
            return Ok(runtime);
        }

        let runtime: Object = javascript::eval(ctx, "<ejs>", include_str!("runtime.js"))?;
        runtime.set("generation", generation)?;
        ctx.globals().prop(RUNTIME, Property::from(runtime.clone()).configurable())?;
        Ok(runtime)
    }

    /// The function through which `runtime.js` makes its requests.
    fn request_function<'js>(self: &Arc<Self>, ctx: &Ctx<'js>) -> Result<Function<'js>> {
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
        let fault = cause.cloned().unwrap_or_else(|| {
            let message = error.detail().map_or_else(|| error.kind().to_string(), String::from);
            Diagnostic::new(Rule::Template, message)
        });
        self.throw(ctx, fault)
    }

    fn program(&self, ctx: &Ctx<'_>, name: &str) -> Result<Arc<Program>> {
        let program = self.host.program(name).map_err(|fault| self.throw(ctx, fault))?;

        let mut entered = lock(&self.entered);
        if !entered.iter().any(|known| Arc::ptr_eq(known, &program)) {
            entered.push(Arc::clone(&program));
        }
        Ok(program)
    }

    fn answer<'js>(&self, ctx: &Ctx<'js>, request: &str, args: &[Js<'js>]) -> Result<Js<'js>> {
        let value = match request {
            "compile" => {
                let program = self.program(ctx, &text_argument(ctx, args, 0)?)?;
                return javascript::eval(ctx, &format!("<{}>", program.name), &program.code);
            }
            "require" => {
                let path = text_argument(ctx, args, 0)?;
                return javascript::require(ctx, &format!("./{path}"));
            }
            "raw" | "escaped" => {
                let value = self.bridge.text(text_argument(ctx, args, 0)?);
                let printed = self.host.print(&value, request == "raw");
                return printed.map_err(|error| self.throw_helper(ctx, &error))?.into_js(ctx);
            }
            "data" => return javascript::site_config(ctx)?.get("templateData"),
            "setup" => return ctx.json_parse(self.host.setup().to_string()),
            "resolve" => self.resolve(ctx, args)?.into(),
            "arguments" => self.arguments.clone().into(),
            "result" => {
                self.keep_outcome(ctx, args)?;
                Value::UNDEFINED
            }
            "field" => self.read_field(ctx, args)?,
            "method" => self.call_method(ctx, args)?,
            _ => self.ask_host(ctx, request, args)?,
        };

        let runtime: Object = ctx.globals().get(RUNTIME)?;
        let wrappers = Wrappers { map: runtime.get("map")?, object: runtime.get("object")? };
        self.bridge.export(ctx, &wrappers, &value, 0)
    }

    fn resolve<'js>(&self, ctx: &Ctx<'js>, args: &[Js<'js>]) -> Result<String> {
        let from = text_argument(ctx, args, 0)?;
        let path = text_argument(ctx, args, 1)?;
        self.host.resolve(&from, &path).map_err(|fault| self.throw(ctx, fault))
    }

    fn keep_outcome<'js>(&self, ctx: &Ctx<'js>, args: &[Js<'js>]) -> Result<()> {
        let value = self.bridge.import(&argument(ctx, args, 0)?)?;
        let is_function: bool = argument(ctx, args, 1)?;

        let export = if is_function { Export::Function } else { Export::Value(value) };
        *lock(&self.outcome) = Some(export);
        Ok(())
    }

    fn read_field<'js>(&self, ctx: &Ctx<'js>, args: &[Js<'js>]) -> Result<Value> {
        let object = self.bridge.object(argument(ctx, args, 0)?);
        let key = text_argument(ctx, args, 1)?;
        if let Ok(field) = object.get_attr(&key)
            && !field.is_undefined()
        {
            return Ok(field);
        }

        // JavaScript spells every key as a string.
        let Ok(number) = key.parse::<i64>() else { return Ok(Value::UNDEFINED) };
        Ok(object.get_item(&number.into()).unwrap_or_default())
    }

    fn call_method<'js>(&self, ctx: &Ctx<'js>, args: &[Js<'js>]) -> Result<Value> {
        let object = self.bridge.object(argument(ctx, args, 0)?);
        let name = text_argument(ctx, args, 1)?;
        let args = self.bridge.arguments(&args[2..])?;

        object
            .call_method(&mut Environment::empty().empty_state(), &name, &args)
            .map_err(|error| self.throw_helper(ctx, &error))
    }

    fn ask_host<'js>(&self, ctx: &Ctx<'js>, request: &str, args: &[Js<'js>]) -> Result<Value> {
        if request == "enter" {
            self.program(ctx, &text_argument(ctx, args, 0)?)?;
        }

        let arguments = match (request, args) {
            ("helper", [name, given @ ..]) => {
                let mut arguments = vec![self.bridge.import(name)?];
                arguments.extend(self.bridge.arguments(given)?);
                arguments
            }
            _ => args.iter().map(|arg| self.bridge.import(arg)).collect::<Result<_>>()?,
        };
        self.host.answer(request, &arguments).map_err(|error| self.throw_helper(ctx, &error))
    }
}

fn argument<'js, T: FromJs<'js>>(ctx: &Ctx<'js>, args: &[Js<'js>], at: usize) -> Result<T> {
    T::from_js(ctx, args.get(at).cloned().unwrap_or_else(|| Js::new_undefined(ctx.clone())))
}

fn text_argument<'js>(ctx: &Ctx<'js>, args: &[Js<'js>], at: usize) -> Result<String> {
    argument(ctx, args, at)
}

fn no_page(ctx: &Ctx<'_>) -> rquickjs::Error {
    Exception::throw_message(ctx, "this value was kept from another page")
}
