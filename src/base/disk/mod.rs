//! Reads users' files, keeps their paths inside the site, and replaces them safely.

mod decode;
mod editable;
mod names;
mod replace;
mod written;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use decode::{decode, decode_declared, detect_encoding};
pub use editable::{Change, Editable};
pub use names::{
    composed, is_backup, is_below, is_inside, is_litter, join, name_in, parent, split_extension,
};
pub use replace::{replace_all, write_file};
pub use written::{MANIFEST, written_files};

use super::diagnostic::{Diagnostic, Rule};
use super::text::SourceFile;

/// The largest file that is read into memory. Static files are copied, and have no limit.
const MAX_SIZE: u64 = 64 << 20;

/// `name` is what messages call the file.
pub fn read_file(name: &str, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
    decode(name, read_bytes(name, path)?)
}

pub fn read_bytes(name: &str, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let file = File::open(path).map_err(|error| unreadable(name, &error))?;
    match file.metadata().map_err(|error| unreadable(name, &error))?.len() {
        size if size > MAX_SIZE => Err(too_large(name)),
        size => read_stream(name, file, size as usize),
    }
}

/// Reads to the end of a stream, which is expected to be `size` bytes long.
pub fn read_stream(name: &str, stream: impl Read, size: usize) -> Result<Vec<u8>, Diagnostic> {
    // With room to spare and through `take`, the read needs no further `stat` or `seek`.
    let mut bytes = Vec::with_capacity(size + 1);
    match stream.take(MAX_SIZE + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > MAX_SIZE => Err(too_large(name)),
        Ok(_) => Ok(bytes),
        Err(error) => Err(unreadable(name, &error)),
    }
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::io("read", Path::new(name), error).in_file(name)
}

fn too_large(name: &str) -> Diagnostic {
    let message = format!("this file is larger than the limit of {} MiB", MAX_SIZE >> 20);
    Diagnostic::new(Rule::Limit, message).in_file(name).hint("split it into several files")
}

/// Fails unless `path` really lies in one of `folders`, which are canonical. A `.git` folder is no
/// part of them, since it may hold a token.
pub fn confine(name: &str, path: &Path, folders: &[PathBuf]) -> Result<(), Diagnostic> {
    let target = path.canonicalize().map_err(|error| {
        let message = format!("this symbolic link cannot be followed: {error}");
        Diagnostic::new(Rule::Io, message).in_file(name).hint("mend it, or delete it")
    })?;

    let mut inner = folders.iter().filter_map(|folder| target.strip_prefix(folder).ok());
    if inner.any(|path| path.iter().all(|part| !part.eq_ignore_ascii_case(".git"))) {
        return Ok(());
    }

    Err(Diagnostic::new(Rule::UnsafePath, "this path leads out of the site, or into .git")
        .in_file(name)
        .hint("copy its target into the site, or add that folder to `extra_paths` in cms.toml"))
}

/// Whether version control keeps its history at `path`. A bare git repository may have any name.
pub fn is_repository(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    if [".git", ".hg", ".svn", ".jj"].iter().any(|known| name.eq_ignore_ascii_case(known)) {
        return true;
    }
    path.join("HEAD").is_file() && path.join("objects").is_dir() && path.join("refs").is_dir()
}
