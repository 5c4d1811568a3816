//! What each runtime is given before a site's code runs.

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
    let argv = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    bridge.set("argv", std::iter::once("cms".into()).chain(argv).collect::<Vec<String>>())?;
    let env = Object::new(ctx.clone())?;
    for (name, value) in std::env::vars_os() {
        env.set(&*name.to_string_lossy(), &*value.to_string_lossy())?;
    }
    bridge.set("env", env)?;
    let find = |folder: String, request: String| {
        resolve(Path::new(&folder), &request).map(|path| slashed(&path))
    };
    bridge.set("resolve", Function::new(ctx.clone(), find)?)?;
    let read = |ctx: Ctx<'js>, path: String| match disk::read_file(&path, Path::new(&path)) {
        Ok(file) => Ok(file.text.clone()),
        Err(fault) => Err(Exception::throw_message(&ctx, &fault.to_string())),
    };
    bridge.set("read", Function::new(ctx.clone(), read)?)?;
    let run = |ctx: Ctx<'js>, name: String, source: String| eval::<Value>(&ctx, &name, &source);
    bridge.set("evaluate", Function::new(ctx.clone(), run)?)?;
    // This is the site's own output. A closed stream is no reason to fail its script.
    let log = |line: String| drop(writeln!(std::io::stderr(), "{line}"));
    bridge.set("log", Function::new(ctx.clone(), log)?)?;
    ctx.globals().set("__cms", bridge)?;
    MODULES.into_iter().try_for_each(|(name, source)| eval(ctx, name, source))
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
