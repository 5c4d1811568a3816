//! `cms completions`, `cms man` and `cms schema` describe cms to shells, readers and editors.

use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Ended, Terminal};
use crate::base::diagnostic::Diagnostic;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cms completions bash > ~/.local/share/bash-completion/completions/cms"
)]
pub struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms man --out ~/.local/share/man/man1")]
pub struct Man {
    /// Write cms.1, cms-generate.1 and the rest into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Print the JSON schema of cms.toml, for an editor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms schema > cms.schema.json")]
pub struct Schema {}

pub fn schema(terminal: &Terminal) -> Ended {
    terminal.print(include_str!("../../docs/cms.schema.json"))?;
    Ok(ExitCode::SUCCESS)
}

pub fn completions(args: &Completions, mut command: clap::Command, terminal: &Terminal) -> Ended {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "cms", &mut script);
    terminal.print(&String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}

pub fn man(args: &Man, command: clap::Command, terminal: &Terminal) -> Ended {
    if let Some(out) = &args.out {
        std::fs::create_dir_all(out)
            .and_then(|()| clap_mangen::generate_to(command, out))
            .map_err(|error| Diagnostic::io("write in", out, &error))?;
    } else {
        let mut page = Vec::new();
        clap_mangen::Man::new(command)
            .render(&mut page)
            .map_err(|error| Diagnostic::io("write", "cms.1".as_ref(), &error))?;
        terminal.print(&String::from_utf8_lossy(&page))?;
    }
    Ok(ExitCode::SUCCESS)
}
