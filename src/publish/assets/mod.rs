//! Compiles style sheets from LESS, and bundles scripts from CommonJS modules.
//!
//! ```text
//! main.less   @import "colours";            one style sheet, with colours.less in it
//! main.js     require("./menu").start();    one script, with menu.js and a small loader in it
//! ```

mod bundle;
mod less;
mod requires;
mod resolve;

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::render::Engine;
use crate::engine::targets::Asset;

pub fn compile(engine: &Arc<Engine>, asset: &Asset) -> Result<String, Diagnostic> {
    match asset {
        Asset::Style(entry) => less::compile(engine, entry),
        Asset::Script(entry) => bundle::bundle(&engine.site().files, entry),
    }
}

fn outside(path: &str) -> Diagnostic {
    Diagnostic::new(Rule::UnsafePath, format!("`{path}` is not a path inside the site"))
        .hint("copy the file into the site, and name it by a relative path")
}
