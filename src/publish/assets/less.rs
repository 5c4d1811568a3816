//! Compiles a LESS file with the site's own copy of the npm package less.

use std::collections::BTreeSet;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use rquickjs::{Ctx, Exception, Function, IntoJs, Object, Value};

use super::outside;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{join, parent};
use crate::engine::render::Engine;
use crate::runtime::javascript;
use crate::site::{Files, Site};

const DRIVER: &str = include_str!("less.js");
/// The part of the package that needs nothing of Node.js.
const CORE: &str = "less/lib/less/index.js";

pub fn compile(engine: &Arc<Engine>, entry: &str) -> Result<String, Diagnostic> {
    let site = engine.site();
    let scripts = &site.config.scripts;
    if javascript::resolve(scripts.folder(), CORE).is_none() {
        return Err(Diagnostic::new(Rule::Asset, "the npm package less is not installed")
            .in_file(entry)
            .hint("run `npm install less@3` in the site's folder"));
    }

    let compiled = scripts.run(|ctx| {
        let driver: Function = javascript::eval(ctx, "<less>", DRIVER)?;
        let require = Function::new(ctx.clone(), require)?;
        let options: Value = javascript::site_config(ctx)?.get("lessOptions")?;
        let core: Value = javascript::require(ctx, CORE)?;
        let result: Object = driver.call((core, require, host(ctx, engine)?, entry, options))?;
        Ok(match result.get::<_, Option<String>>("css")? {
            Some(css) => Ok(css),
            None => Err(failure(site, &result)?),
        })
    });

    compiled.flatten().map_err(|fault| match fault.location {
        // Where in less a limit was met tells the user nothing.
        Some(_) if fault.rule != Rule::Limit => fault,
        _ => fault.in_file(entry),
    })
}

fn require<'js>(ctx: Ctx<'js>, name: String) -> rquickjs::Result<Value<'js>> {
    javascript::require(&ctx, &name)
}

/// The `Host` of less.js.
fn host<'js>(ctx: &Ctx<'js>, engine: &Arc<Engine>) -> rquickjs::Result<Object<'js>> {
    let host = Object::new(ctx.clone())?;
    host.set("find", on_files(ctx, engine, find_file)?)?;
    host.set("text", on_files(ctx, engine, read_text)?)?;
    host.set("base64", on_files(ctx, engine, read_base64)?)?;
    host.set("encode", Function::new(ctx.clone(), |text: String| BASE64_STANDARD.encode(text))?)?;

    let site = engine.site();
    let styles = site.config.folders.styles.iter().flat_map(|folder| site.files.under(folder));
    let folders: BTreeSet<&str> = styles.map(|(file, _)| parent(file)).collect();
    host.set("folders", Vec::from_iter(folders))?;
    Ok(host)
}

fn find_file(files: &Files, path: &str) -> Result<Option<String>, Diagnostic> {
    let name = join("", path).ok_or_else(|| outside(path))?;
    Ok(files.find(&name)?.map(|_| name))
}

fn read_text(files: &Files, name: &str) -> Result<String, Diagnostic> {
    Ok(files.read(name)?.text.clone())
}

fn read_base64(files: &Files, name: &str) -> Result<String, Diagnostic> {
    Ok(BASE64_STANDARD.encode(files.read_bytes(name)?))
}

/// A JavaScript function that calls `work` with the site's files, and throws its fault.
fn on_files<'js, T: IntoJs<'js> + 'js>(
    ctx: &Ctx<'js>,
    engine: &Arc<Engine>,
    work: fn(&Files, &str) -> Result<T, Diagnostic>,
) -> rquickjs::Result<Function<'js>> {
    // The engine owns the runtime, which must not keep it alive in turn.
    let engine = Arc::downgrade(engine);
    Function::new(ctx.clone(), move |ctx: Ctx<'js>, name: String| {
        let engine = engine.upgrade().ok_or(rquickjs::Error::Unknown)?;
        work(&engine.site().files, &name)
            .map_err(|fault| Exception::throw_message(&ctx, &fault.message))
    })
}

fn failure(site: &Site, result: &Object<'_>) -> rquickjs::Result<Diagnostic> {
    let fault = Diagnostic::new(Rule::Asset, result.get::<_, String>("message")?);
    let name: Option<String> = result.get("filename")?;
    let Some(file) = name.and_then(|name| site.files.read(&name).ok()) else { return Ok(fault) };

    let line = file.line_span(number(result, "line"));
    // JavaScript counts columns in UTF-16.
    let mut units = file.text[line.clone()]
        .char_indices()
        .flat_map(|(at, character)| std::iter::repeat_n(at, character.len_utf16()));
    let start = units.nth(number(result, "column")).map_or(line.end, |at| line.start + at);
    Ok(fault.at(&file, start..line.end))
}

fn number(object: &Object<'_>, key: &str) -> usize {
    object.get::<_, Option<usize>>(key).ok().flatten().unwrap_or(0)
}
