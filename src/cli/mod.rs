//! Reads the command line, runs the command and prints what it gives. No other folder prints or exits.
//!
//! Each command has a module, with its `Args` and a `run` function:
//!
//! ```text
//! cms lint www --strict
//!     lint::Args { site: "www", strict: true, .. }
//!     lint::run    Ok(code)      the exit code
//!                  Err(faults)   printed here, and the exit code is 1
//! ```
//!
//! The doc comments on the `Args` are the text of `--help`.

mod accept;
mod deploy;
mod editing;
mod export;
mod extract;
mod generate;
mod hook;
mod ids;
mod import;
mod init;
mod lint;
mod manual;
mod mark;
mod mdbook;
mod merged;
mod preprocess;
mod rename;
mod render;
mod serve;
mod status;
mod sync;
mod terminal;
mod theme;
mod threads;
mod tidy;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::terminal::{Ended, Terminal};

/// Build multilingual websites from pages with inline strings.
#[derive(Parser)]
#[command(
    name = "cms",
    version,
    max_term_width = 100,
    after_help = "Example:\n  cms generate www out"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use this many threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Show every warning, not only the first few of each kind
    #[arg(long, short, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Generate(generate::Args),
    Render(render::Args),
    Preprocess(preprocess::Args),
    Mdbook(mdbook::Args),
    Serve(serve::Args),
    Ids(ids::Args),
    Rename(rename::Args),
    Hook(hook::Args),
    Lint(lint::Args),
    Extract(extract::Args),
    Export(export::Args),
    Import(import::Args),
    Accept(accept::Args),
    Tidy(tidy::Args),
    Status(status::Args),
    Mark(mark::Args),
    Sync(sync::Args),
    Deploy(deploy::Args),
    Completions(manual::Completions),
    Man(manual::Man),
    Schema(manual::Schema),
    Theme(theme::Args),
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let terminal = Terminal { verbose: cli.verbose };
    let pool = threads::pool(cli.jobs.map_or(0, usize::from));
    let ended = match pool {
        Ok(pool) => pool.install(|| run_command(cli.command, &terminal)),
        Err(fault) => Err(fault.into()),
    };

    ended.unwrap_or_else(|mut faults| {
        crate::base::diagnostic::sort_and_dedup(&mut faults);
        terminal.diagnostics(&faults);
        ExitCode::FAILURE
    })
}

fn run_command(command: Command, terminal: &Terminal) -> Ended {
    match command {
        Command::Theme(args) => theme::run(&args, terminal),
        Command::Init(args) => init::run(&args, terminal),
        Command::Ids(args) => ids::run(args, terminal),
        Command::Rename(args) => rename::run(&args, terminal),
        Command::Hook(args) => hook::run(&args, terminal),
        Command::Generate(args) => generate::run(args, terminal),
        Command::Render(args) => render::run(&args, terminal),
        Command::Preprocess(args) => preprocess::run(args, terminal),
        Command::Mdbook(args) => mdbook::run(&args, terminal),
        Command::Serve(args) => serve::run(args, terminal),
        Command::Mark(args) => mark::run(&args),
        Command::Extract(args) => extract::run(&args, terminal),
        Command::Export(args) => export::run(&args, terminal),
        Command::Import(args) => import::run(&args, terminal),
        Command::Accept(args) => accept::run(&args, terminal),
        Command::Tidy(args) => tidy::run(&args, terminal),
        Command::Lint(args) => lint::run(&args, terminal),
        Command::Deploy(args) => deploy::run(&args, terminal),
        Command::Completions(args) => manual::completions(&args, Cli::command(), terminal),
        Command::Man(args) => manual::man(&args, Cli::command(), terminal),
        Command::Schema(_) => manual::schema(terminal),
        Command::Sync(args) => sync::run(&args, terminal),
        Command::Status(args) => status::run(&args, terminal),
    }
}
