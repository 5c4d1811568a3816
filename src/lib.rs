//! A static site generator for multilingual websites.
//!
//! The product is the `cms` command, and this library is its implementation. `docs/architecture.md`
//! is the guide to the modules.

mod author;
mod base;
mod cli;
mod document;
mod engine;
#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(all(test, not(fuzzing)))]
mod fuzz;
mod publish;
mod runtime;
mod site;
mod strings;
mod translate;

/// Runs the `cms` command with this process's arguments, and gives its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
