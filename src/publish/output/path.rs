//! Checks and splits paths below the output folder. They are relative, with `/` between folders.

use crate::base::diagnostic::{Diagnostic, Rule};
pub use crate::base::disk::parent;

/// More than any file system that we write to takes. It bounds recursion over a path's folders.
const MAX_LENGTH: usize = 4096;
const RESERVED_PREFIX: &str = ".cms-";

/// Refuses a path that could name anything but an ordinary file inside the output folder.
pub fn check(path: &str) -> Result<(), Diagnostic> {
    if path.len() > MAX_LENGTH {
        let start = &path[..path.floor_char_boundary(60)];
        let message = format!("the output path `{start}...` is longer than {MAX_LENGTH} bytes");
        return Err(Diagnostic::new(Rule::Limit, message).hint("shorten its name or permalink"));
    }

    let Some(reason) = path.split('/').find_map(objection) else { return Ok(()) };
    Err(Diagnostic::new(Rule::UnsafePath, format!("cannot write `{path}`: {reason}"))
        .hint("rename the source, or change its permalink"))
}

fn objection(name: &str) -> Option<&'static str> {
    let start = name.get(..RESERVED_PREFIX.len()).unwrap_or_default();
    Some(match name {
        "" | "." => "an output path is relative, and each of its parts has a name",
        ".." => "`..` could lead out of the output folder",
        _ if is_git(name) => "`.git` belongs to git",
        _ if start.eq_ignore_ascii_case(RESERVED_PREFIX) => "names like `.cms-*` are reserved",
        _ if name.contains('\0') => "a name cannot hold a NUL character",
        _ if cfg!(windows) && (name.contains(['\\', ':']) || name.ends_with(['.', ' '])) => {
            "Windows would take it for another path"
        }
        _ => return None,
    })
}

/// In any case, as some file systems ignore it.
pub fn is_git(name: &str) -> bool {
    name.eq_ignore_ascii_case(".git")
}

/// The folders that lead to a path, outermost first and without the output folder.
pub fn folders(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(at, _)| &path[..at])
}
