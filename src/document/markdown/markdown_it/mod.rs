//! Converts Markdown as markdown-it 8 does when CMintS has set it up.
//!
//! The writer imitates it with pulldown-cmark. Only a site whose options ask for more than that
//! runs the markdown-it package that it has installed.
//!
//! ```text
//! # Q & A   ->  <h1 id="q-and-a">Q &amp; A</h1>
//! ~~old~~   ->  <p><s>old</s></p>
//! ```

mod anchors;
mod writer;

use std::sync::Mutex;

use rquickjs::{Coerced, Function, Object};

use self::anchors::Anchors;
pub use self::anchors::slug;
use crate::base::diagnostic::Diagnostic;
use crate::base::marks;
use crate::runtime::javascript::{self, Scripts};
use crate::strings::syntax::Syntax;

/// What `config.js` can change.
#[derive(Debug, Clone)]
pub struct Options {
    /// Each line break in a paragraph is a `<br>`.
    pub breaks: bool,
    pub xhtml: bool,
    /// Comes before the language in the class of a block of code.
    pub language_prefix: String,
    pub has_highlighter: bool,
    /// Only the site's own markdown-it can do what it asks for.
    pub needs_package: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            breaks: false,
            xhtml: false,
            language_prefix: "language-".into(),
            has_highlighter: false,
            needs_package: false,
        }
    }
}

/// All that a conversion depends on beside the text.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub options: &'a Options,
    pub scripts: &'a Scripts,
    /// How strings are written, if they are still in the text and so can give headings their ids.
    pub typed_strings: Option<&'a Syntax>,
}

pub fn convert(source: &str, setup: Setup<'_>) -> Result<String, Diagnostic> {
    let html = if setup.options.needs_package {
        with_package(source, setup)
    } else {
        writer::convert(source, setup)
    };
    html.map(marks::restore_tokens)
}

/// Runs the markdown-it that the site has installed.
fn with_package(source: &str, setup: Setup<'_>) -> Result<String, Diagnostic> {
    let anchors = Mutex::new(Anchors::new(setup));
    setup.scripts.run(|ctx| {
        let globals = ctx.globals();
        if !globals.contains_key("__markdown")? {
            let render: Function = javascript::eval(ctx, "<markdown>", include_str!("package.js"))?;
            globals.set("__markdown", render)?;
        }

        let render: Function = globals.get("__markdown")?;
        let escape = Function::new(ctx.clone(), |text: String| writer::escape_text(&text))?;
        let anchor =
            Function::new(ctx.clone(), move |title: String| anchors.lock().ok()?.next(&title))?;
        render.call((source, anchor, escape))
    })
}

/// What the site's `highlight` makes of a block of code, unless it declines.
fn highlight(code: &str, language: &str, setup: Setup<'_>) -> Result<Option<String>, Diagnostic> {
    if !setup.options.has_highlighter {
        return Ok(None);
    }
    setup.scripts.run(|ctx| {
        let options: Object = javascript::site_config(ctx)?.get("markdownOptions")?;
        let highlight: Function = options.get("highlight")?;
        let html: rquickjs::Value =
            highlight.call((rquickjs::function::This(options), code, language))?;

        let is_given = html.get::<Coerced<bool>>()?.0;
        if !is_given {
            return Ok(None);
        }
        Ok(Some(html.get::<Coerced<String>>()?.0))
    })
}
