//! Installs the git pre-commit hook.

use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::git::Repository;

pub enum Installed {
    Now(PathBuf),
    Before(PathBuf),
}

pub fn install() -> Result<Installed, Diagnostic> {
    let repository = Repository::here()?;
    let folder = repository.top.join(repository.line(&["rev-parse", "--git-path", "hooks"], b"")?);
    let path = folder.join("pre-commit");
    if path.symlink_metadata().is_err() {
        write(&folder, &path).map_err(|error| Diagnostic::io("write", &path, &error))?;
        return Ok(Installed::Now(path));
    }

    if !std::fs::read_to_string(&path).is_ok_and(|script| script.lines().any(runs_cms)) {
        let fault = Diagnostic::new(Rule::Io, format!("{} is another hook", path.display()));
        return Err(fault.hint("add this line to it: cms ids --staged || exit 1"));
    }

    let was_executable =
        make_executable(&path).map_err(|error| Diagnostic::io("change", &path, &error))?;
    Ok(if was_executable { Installed::Before(path) } else { Installed::Now(path) })
}

fn runs_cms(line: &str) -> bool {
    !line.trim_start().starts_with('#') && line.contains(" ids --staged")
}

/// Git passes over a hook that it cannot run. Gives whether it could already.
#[cfg(unix)]
fn make_executable(path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::PermissionsExt;

    let mode = path.metadata()?.permissions().mode();
    let was_executable = mode & 0o100 != 0;
    if !was_executable {
        // Whoever may read it may run it.
        std::fs::set_permissions(path, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    Ok(was_executable)
}

#[cfg(not(unix))]
fn make_executable(_path: &Path) -> io::Result<bool> {
    Ok(true)
}

fn write(folder: &Path, path: &Path) -> io::Result<()> {
    // Editors often run git without the user's PATH.
    let program = std::env::current_exe()?.to_string_lossy().replace('\'', r"'\''");

    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(
        file,
        "#!/bin/sh\n# Gives ids to the new strings in this commit. Written by `cms hook install`.\n\
         cms='{program}'\n[ -x \"$cms\" ] || cms=cms\nexec \"$cms\" ids --staged"
    )?;
    #[cfg(unix)]
    file.as_file().set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))?;

    file.persist_noclobber(path)?;
    Ok(())
}
