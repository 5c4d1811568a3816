//! Runs a site's JavaScript in a pool of QuickJS runtimes, each with a CommonJS `require`.
//!
//! ```text
//! scripts.run(|ctx| require(ctx, "./config.js"))
//!
//! 1. An idle runtime is taken from the pool, or a new one is started.
//! 2. The script runs, within limits on its time, memory and stack.
//! 3. If it throws, the exception becomes a diagnostic at its line in `config.js`.
//! 4. The runtime goes back to the pool, unless it met a limit.
//! ```

mod failure;
mod host;
mod resolve;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rquickjs::{Context, Ctx, Runtime};

pub use host::{eval, require, site_config};
pub use resolve::resolve;

use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::base::shared::lock;

const MEMORY_LIMIT: usize = 512 << 20;
const STACK_LIMIT: usize = 6 << 20;
/// For the Rust code that a script calls when it is near its own limit.
const STACK_MARGIN: usize = 2 << 20;
/// How many runs may be inside one another. Each holds a runtime.
const MAX_DEPTH: usize = 40;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Whether a site's own code may run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    RunCode,
    NoExec,
}

impl Trust {
    /// The refusal is an error, so that nothing takes the half-made page for a whole one.
    pub fn permit(self, what: &str) -> Result<(), Diagnostic> {
        if self == Self::RunCode {
            return Ok(());
        }

        let message = format!("{what} is not run, so what depends on it is not checked");
        Err(Diagnostic::new(Rule::NotRun, message)
            .with_severity(Severity::Error)
            .hint("once you have read the site's code, lint it without --no-exec"))
    }
}

/// Runs a site's JavaScript. No runtime exists until the first run.
pub struct Scripts {
    folder: PathBuf,
    time_limit: Duration,
    trust: Trust,
    idle: Mutex<Vec<Context>>,
}

impl Scripts {
    pub fn new(folder: &Path, time_limit: Duration, trust: Trust) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
        Self { folder, time_limit, trust, idle: Mutex::default() }
    }

    pub fn trust(&self) -> Trust {
        self.trust
    }

    /// The site's folder, as an absolute path.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Lends `work` a runtime that nothing else is using, so `work` may itself call `run`.
    /// Globals and loaded modules stay in the runtime for whoever borrows it next.
    pub fn run<T>(
        &self,
        work: impl for<'js> FnOnce(&Ctx<'js>) -> rquickjs::Result<T>,
    ) -> Result<T, Diagnostic> {
        self.trust.permit("JavaScript")?;
        let depth = DEPTH.get();
        if depth >= MAX_DEPTH {
            let message = format!("scripts call one another more than {MAX_DEPTH} deep");
            return Err(Diagnostic::new(Rule::Limit, message));
        }

        DEPTH.set(depth + 1);
        let needed = STACK_LIMIT + STACK_MARGIN;
        let result = stacker::maybe_grow(needed, 2 * needed, || self.lend(work));
        DEPTH.set(depth);
        result
    }

    fn lend<T>(
        &self,
        work: impl for<'js> FnOnce(&Ctx<'js>) -> rquickjs::Result<T>,
    ) -> Result<T, Diagnostic> {
        let idle = lock(&self.idle).pop();
        let context = idle.map_or_else(|| self.start(), Ok).map_err(|error| {
            Diagnostic::new(Rule::Template, format!("cannot start JavaScript: {error}"))
        })?;

        let is_stopped = stop_at(&context, Instant::now() + self.time_limit);
        let result = context
            .with(|ctx| work(&ctx).map_err(|error| failure::describe(&ctx, error, &self.folder)));

        match result {
            Err(fault) if is_stopped.load(Ordering::Relaxed) => {
                Err(failure::out_of_time(fault, self.time_limit))
            }
            // A runtime that met a limit may be left half-way through anything.
            Err(fault) if fault.rule == Rule::Limit => Err(fault),
            result => {
                lock(&self.idle).push(context);
                result
            }
        }
    }

    fn start(&self) -> rquickjs::Result<Context> {
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(MEMORY_LIMIT);
        runtime.set_max_stack_size(STACK_LIMIT);

        let context = Context::full(&runtime)?;
        context.with(|ctx| host::install(&ctx, &self.folder))?;
        Ok(context)
    }
}

/// Interrupts a script that runs past `deadline`. The flag tells whether that has happened.
fn stop_at(context: &Context, deadline: Instant) -> Arc<AtomicBool> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_stopped);

    context.runtime().set_interrupt_handler(Some(Box::new(move || {
        let is_overdue = Instant::now() > deadline;
        flag.store(is_overdue, Ordering::Relaxed);
        is_overdue
    })));
    is_stopped
}

impl std::fmt::Debug for Scripts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scripts").field("folder", &self.folder).finish_non_exhaustive()
    }
}
