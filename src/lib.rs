//! A static site generator for multilingual websites.
//!
//! The product is the `cms` command, and this library is its implementation. `docs/architecture.md`
//! is the guide to the modules.

mod catalog;
mod cli;
mod data;
mod deploy;
mod diagnostic;
mod disk;
mod edit;
mod exchange;
#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(all(test, not(fuzzing)))]
mod fuzz;
mod generate;
mod git;
mod html;
mod lint;
mod message;
mod render;
mod scaffold;
mod script;
mod serve;
mod site;
mod status;
mod survey;
mod sync;
mod syntax;
mod text;

/// Runs the `cms` command with this process's arguments, and gives its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
