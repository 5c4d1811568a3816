//! Markdown as markdown-it 8 writes it when CMintS has set it up.

mod anchors;
mod writer;

use std::sync::Mutex;

use rquickjs::{Coerced, Function, Object};

use self::anchors::Anchors;
pub use self::anchors::slug;
use super::commonmark;
use crate::diagnostic::Diagnostic;
use crate::script;
use crate::site::Config;

pub fn convert(source: &str, config: &Config) -> Result<String, Diagnostic> {
    let html = if config.pages.markdown_options.needs_package {
        with_package(source, config)
    } else {
        writer::convert(source, config)
    };
    html.map(commonmark::restore_tokens)
}

/// Runs the markdown-it that the site has installed.
fn with_package(source: &str, config: &Config) -> Result<String, Diagnostic> {
    let anchors = Mutex::new(Anchors::new(config));
    let anchor = move |title: String| anchors.lock().ok()?.next(&title);
    config.scripts.run(|ctx| {
        let globals = ctx.globals();
        if !globals.contains_key("__markdown")? {
            let render: Function = script::eval(ctx, "<markdown>", include_str!("package.js"))?;
            globals.set("__markdown", render)?;
        }
        let render: Function = globals.get("__markdown")?;
        let escape = Function::new(ctx.clone(), |text: String| writer::escape_text(&text))?;
        render.call((source, Function::new(ctx.clone(), anchor)?, escape))
    })
}

/// What the site's `highlight` makes of a block of code, unless it declines.
fn highlight(code: &str, language: &str, config: &Config) -> Result<Option<String>, Diagnostic> {
    if !config.pages.markdown_options.has_highlighter {
        return Ok(None);
    }
    config.scripts.run(|ctx| {
        let options: Object = script::site_config(ctx)?.get("markdownOptions")?;
        let highlight: Function = options.get("highlight")?;
        let html: rquickjs::Value =
            highlight.call((rquickjs::function::This(options), code, language))?;
        let is_given = html.get::<Coerced<bool>>()?.0;
        is_given.then(|| Ok(html.get::<Coerced<String>>()?.0)).transpose()
    })
}
