//! EJS templates and JavaScript plugins.
//!
//! A template becomes a [`Program`] once, and a function once in each runtime. `runtime.js` builds
//! its variables, and asks a [`Session`] for whatever only Rust knows.

mod bridge;
pub(super) mod plugin;
mod program;
mod session;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub use self::program::Program;
use self::session::Session;
use super::Engine;
use super::compile::{Cache, Sources};
use super::job::Job;
use crate::diagnostic::Diagnostic;

/// A site's templates as JavaScript, by name.
pub struct Programs {
    /// Tells this set from an earlier one, whose functions a runtime may still hold.
    generation: u32,
    programs: Cache<Result<Arc<Program>, Diagnostic>>,
}

impl Programs {
    pub(super) fn new() -> Arc<Self> {
        static GENERATIONS: AtomicU32 = AtomicU32::new(0);
        let generation = GENERATIONS.fetch_add(1, Ordering::Relaxed);
        Arc::new(Self { generation, programs: Cache::new() })
    }

    fn get(&self, sources: &Sources, name: &str) -> Result<Arc<Program>, Diagnostic> {
        self.programs.get(name, || Program::new(sources, name, &sources.ejs(name)).map(Arc::new))
    }
}

/// With `keeps_page`, what the template changes in `page` is there for the layout.
pub(super) fn render(job: &Job, name: &str, keeps_page: bool) -> Result<String, Diagnostic> {
    let Engine { sources, ejs, .. } = &*job.engine;
    let fragment = sources.ejs(name);
    let file = fragment.file.name.as_str();
    let session = Session::new(sources, ejs, job.weak(), Vec::new());
    session.run(file, |runtime, host| {
        runtime.get::<_, rquickjs::Function>("render")?.call((host, name, file, keeps_page))
    })
}

/// Compiles a template, and does not run it.
pub fn check(engine: &Engine, name: &str) -> Result<(), Diagnostic> {
    let session = Session::new(&engine.sources, &engine.ejs, std::sync::Weak::new(), Vec::new());
    session.run(&engine.sources.ejs(name).file.name, |_, host| host.call(("compile", name)))
}
