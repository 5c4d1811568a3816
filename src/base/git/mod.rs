//! Finds a git repository, and runs the `git` command at the top of its working tree.

mod objects;

pub use objects::{Blob, Commit};

use std::ffi::OsStr;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::diagnostic::{Diagnostic, Rule};

pub struct Repository {
    pub top: PathBuf,
    /// Whether `GIT_DIR` and `GIT_WORK_TREE` speak of this repository. A hook has them set, for
    /// its own folder and perhaps for another repository.
    is_current: bool,
}

impl Repository {
    /// The one that the current folder is in.
    pub fn here() -> Result<Self, Diagnostic> {
        let current = Self { top: ".".into(), is_current: true };
        let top = current.line(&["rev-parse", "--show-toplevel"], b"")?;
        Ok(Self { top: top.into(), is_current: true })
    }

    /// `folder` is canonical. This needs no git program, which a CI image may lack.
    pub fn around(folder: &Path) -> Option<Self> {
        let root = folder.ancestors().find(|folder| folder.join(".git").exists())?;
        Some(Self { top: root.into(), is_current: false })
    }

    fn git(&self) -> Command {
        let mut git = Command::new("git");
        git.current_dir(&self.top);
        if !self.is_current {
            git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
        }
        git
    }

    /// The first line of a command's output.
    pub fn line(&self, args: &[&str], input: &[u8]) -> Result<String, Diagnostic> {
        let output = self.run(args, input, None)?;
        Ok(String::from_utf8_lossy(&output).lines().next().unwrap_or("").into())
    }

    /// `index` is an index file to use instead of the current one.
    pub fn run(
        &self,
        args: &[&str],
        input: &[u8],
        index: Option<&OsStr>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut command = self.git();
        command.args(args).envs(index.map(|file| ("GIT_INDEX_FILE", file)));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(cannot_run)?;

        let stdin = child.stdin.take();
        let output = std::thread::scope(|scope| {
            // If git stops reading, its exit status tells why.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input)));
            child.wait_with_output().map_err(cannot_run)
        })?;

        if output.status.success() {
            return Ok(output.stdout);
        }
        let said = String::from_utf8_lossy(&output.stderr);
        Err(Diagnostic::new(Rule::Io, format!("`git {}` failed: {}", args[0], said.trim())))
    }
}

fn cannot_run(error: io::Error) -> Diagnostic {
    Diagnostic::io("run", Path::new("git"), &error)
}
