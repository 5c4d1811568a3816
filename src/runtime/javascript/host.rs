//! Sets up each runtime before a site's code runs, and calls into it.

use std::io::Write;
use std::path::Path;

use rquickjs::context::EvalOptions;
use rquickjs::{Ctx, Exception, FromJs, Function, Object, Result, Value};

use super::resolve;
use crate::base::disk;

const MODULES: [(&str, &str); 4] = [
    ("<punycode>", include_str!("js/punycode.js")),
    ("<path>", include_str!("js/path.js")),
    ("<locale>", include_str!("js/locale.js")),
    ("<require>", include_str!("js/require.js")),
];

/// Runs a script in sloppy mode, and gives its last value. If `name` is a file of the site,
/// an exception is shown at that file's line. The tool's own scripts have names in `<>`.
pub fn eval<'js, T: FromJs<'js>>(ctx: &Ctx<'js>, name: &str, source: &str) -> Result<T> {
    let mut options = EvalOptions::default();
    options.strict = false;
    options.filename = Some(name.into());
    ctx.eval_with_options(source, options)
}

/// The exports of a module, named as by a file at the top of the site: `./a.js` or `less`.
pub fn require<'js, T: FromJs<'js>>(ctx: &Ctx<'js>, request: &str) -> Result<T> {
    bridge(ctx)?.get::<_, Function>("require")?.call((request,))
}

/// The exports of the site's `config.js`, or an empty object if it has none.
pub fn site_config<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    bridge(ctx)?.get::<_, Function>("siteConfig")?.call(())
}

fn bridge<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    ctx.globals().get("__cms")
}

/// Fills in the `Bridge` of `js/bridge.d.ts`.
pub fn install<'js>(ctx: &Ctx<'js>, folder: &Path) -> Result<()> {
    let bridge = Object::new(ctx.clone())?;
    bridge.set("folder", slashed(folder))?;
    bridge.set("argv", command_line())?;
    bridge.set("env", environment_variables(ctx)?)?;
    bridge.set("resolve", Function::new(ctx.clone(), find_module)?)?;
    bridge.set("read", Function::new(ctx.clone(), read_file)?)?;
    bridge.set("evaluate", Function::new(ctx.clone(), evaluate)?)?;
    bridge.set("log", Function::new(ctx.clone(), log)?)?;
    ctx.globals().set("__cms", bridge)?;

    MODULES.into_iter().try_for_each(|(name, source)| eval(ctx, name, source))
}

fn command_line() -> Vec<String> {
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    std::iter::once("cms".into()).chain(arguments).collect()
}

fn environment_variables<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    let variables = Object::new(ctx.clone())?;
    for (name, value) in std::env::vars_os() {
        variables.set(&*name.to_string_lossy(), &*value.to_string_lossy())?;
    }
    Ok(variables)
}

fn find_module(folder: String, request: String) -> Option<String> {
    resolve(Path::new(&folder), &request).map(|path| slashed(&path))
}

fn read_file(ctx: Ctx<'_>, path: String) -> Result<String> {
    match disk::read_file(&path, Path::new(&path)) {
        Ok(file) => Ok(file.text.clone()),
        Err(fault) => Err(Exception::throw_message(&ctx, &fault.to_string())),
    }
}

fn evaluate(ctx: Ctx<'_>, name: String, source: String) -> Result<Value<'_>> {
    eval(&ctx, &name, &source)
}

fn log(line: String) {
    // This is the site's own output. A closed stream is no reason to fail its script.
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
