//! Lists what a run of EJS may ask about the site and the page.

use std::sync::Arc;

use minijinja::{Error, Value};

use super::program::Program;
use crate::base::diagnostic::Diagnostic;
use crate::runtime::javascript::Scripts;

pub trait Host: Send + Sync {
    fn scripts(&self) -> &Scripts;

    /// Tells these templates from earlier ones, whose functions a runtime may still hold.
    fn generation(&self) -> u32;

    /// The `Setup` of `runtime.js`.
    fn setup(&self) -> serde_json::Value;

    fn program(&self, name: &str) -> Result<Arc<Program>, Diagnostic>;

    /// The file that `path` names in the file `from`.
    fn resolve(&self, from: &str, path: &str) -> Result<String, Diagnostic>;

    /// Whether the host must get this very value back, and not an equal one, if a script returns it.
    fn tracks(&self, text: &str) -> bool;

    /// What a tag writes for `value`.
    fn print(&self, value: &Value, is_raw: bool) -> Result<String, Error>;

    /// Answers any other request of `runtime.js`.
    fn answer(&self, request: &str, arguments: &[Value]) -> Result<Value, Error>;
}
