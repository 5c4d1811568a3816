//! A text file that is edited without touching any other byte of it.

use std::fs;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE};

use crate::diagnostic::{Diagnostic, Rule};
use crate::text::{self, Edits, SourceFile};

#[derive(Debug)]
pub struct Editable {
    /// The decoded text, in whose offsets edits are given.
    pub source: Arc<SourceFile>,
    /// The file does not exist yet, and `bytes` is what it starts from.
    is_absent: bool,
    path: PathBuf,
    bytes: Vec<u8>,
}

/// A file's new content, not yet written.
#[derive(Debug)]
pub struct Change {
    pub old: Editable,
    /// The new text, decoded.
    pub text: String,
    pub bytes: Vec<u8>,
}

impl Editable {
    /// `name` is what messages call the file.
    pub fn read(name: &str, path: &Path) -> Result<Self, Diagnostic> {
        Self::new(name, path, crate::site::read_bytes(name, path)?)
    }

    pub fn new(name: &str, path: &Path, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        Ok(Self {
            is_absent: false,
            source: text::decode(name, bytes.clone())?,
            path: path.into(),
            bytes,
        })
    }

    /// A file to be created, with `bytes` as the text to edit.
    pub fn absent(name: &str, path: &Path, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        Ok(Self { is_absent: true, ..Self::new(name, path, bytes)? })
    }

    /// `None` if the edits change nothing. New lines end as the line that they are put in does.
    pub fn edit(self, edits: Edits) -> Option<Change> {
        let (encoding, mark) = text::detect_encoding(&self.bytes);
        let typed = encoding.decode_without_bom_handling(&self.bytes[mark..]).0;
        let ends = LineEnds::of(&typed);
        let mut typed_edits = Edits::default();
        for (span, new) in edits.iter() {
            let typed_span = ends.typed_offset(span.start)..ends.typed_offset(span.end);
            typed_edits.replace(typed_span, new.replace('\n', ends.near(span.start)));
        }
        let typed = typed_edits.apply(&typed);
        let mut bytes = self.bytes[..mark].to_vec();
        if encoding == UTF_16LE {
            bytes.extend(typed.encode_utf16().flat_map(u16::to_le_bytes));
        } else if encoding == UTF_16BE {
            bytes.extend(typed.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend(typed.bytes());
        }
        let text = edits.apply(&self.source.text);
        (text != self.source.text).then_some(Change { old: self, text, bytes })
    }
}

/// Each line end: its decoded offset, how it is typed, and the bytes that decoding dropped before it.
struct LineEnds(Vec<(usize, &'static str, usize)>);

impl LineEnds {
    fn of(typed: &str) -> Self {
        let (bytes, mut ends, mut dropped) = (typed.as_bytes(), Vec::new(), 0);
        for at in memchr::memchr2_iter(b'\r', b'\n', bytes) {
            let end = match bytes[at..] {
                [b'\r', b'\n', ..] => "\r\n",
                [b'\r', ..] => "\r",
                _ if bytes[..at].ends_with(b"\r") => continue,
                _ => "\n",
            };
            ends.push((at - dropped, end, dropped));
            dropped += end.len() - 1;
        }
        Self(ends)
    }

    fn before(&self, offset: usize) -> usize {
        self.0.partition_point(|&(at, ..)| at < offset)
    }

    fn typed_offset(&self, offset: usize) -> usize {
        let last = self.0[..self.before(offset)].last();
        offset + last.map_or(0, |(_, end, dropped)| dropped + end.len() - 1)
    }

    fn near(&self, offset: usize) -> &'static str {
        self.0.get(self.before(offset)).or(self.0.last()).map_or("\n", |&(_, end, _)| end)
    }
}

impl Change {
    pub fn path(&self) -> &Path {
        &self.old.path
    }

    /// A unified diff of the decoded texts.
    pub fn diff(&self, name: &str) -> String {
        let diff = similar::TextDiff::from_lines(&self.old.source.text, &self.text);
        diff.unified_diff().header(&format!("a/{name}"), &format!("b/{name}")).to_string()
    }
}

/// Replaces every file or none. Each keeps its permissions, and a symbolic link stays one.
pub fn replace_all(changes: &[Change]) -> Result<(), Diagnostic> {
    let fail = |change: &Change, error| Diagnostic::io("write", change.path(), &error);
    let (mut ready, mut seen) = (Vec::new(), rustc_hash::FxHashMap::default());
    for change in changes {
        let real = real_path(change.path()).map_err(|error| fail(change, error))?;
        // Two names may lead to one file.
        let is_as_read = match seen.insert(real.clone(), &change.bytes) {
            Some(bytes) if *bytes == change.bytes => continue,
            Some(_) => false,
            None if change.old.is_absent => !real.exists(),
            None => fs::read(&real).map_err(|error| fail(change, error))? == change.old.bytes,
        };
        if !is_as_read {
            let fault = Diagnostic::new(Rule::Io, "this file changed while it was being edited");
            return Err(fault.in_file(&change.old.source.name).hint("run the command again"));
        }
        let new = beside(&real, &change.bytes).map_err(|error| fail(change, error))?;
        ready.push((change, real, new));
    }
    let mut done: Vec<(&Change, PathBuf)> = Vec::new();
    for (change, real, new) in ready {
        if let Err(error) = new.persist(&real) {
            let mut fault = fail(change, error.error);
            for (change, real) in done {
                let restore = || Ok(beside(&real, &change.old.bytes)?.persist(&real)?);
                if let Err(error) =
                    if change.old.is_absent { fs::remove_file(&real) } else { restore() }
                {
                    fault = fault.note(format!("{} stays changed: {error}", real.display()));
                }
            }
            return Err(fault);
        }
        done.push((change, real));
    }
    Ok(())
}

/// Writes a file that holds nothing of the user's own, such as a report, whole or not at all.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    if path.is_file() && fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    let write = |real: PathBuf| Ok(beside(&real, bytes)?.persist(&real)?);
    real_path(path).and_then(write).map_err(|error| Diagnostic::io("write", path, &error))
}

/// What a symbolic link leads to. For a file that does not exist yet, its folders are made.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let path = std::path::absolute(path)?;
        fs::create_dir_all(path.parent().unwrap_or(&path)).map(|()| path)
    })
}

/// A hidden file next to `path`, with its permissions if it exists.
fn beside(path: &Path, bytes: &[u8]) -> io::Result<tempfile::TempPath> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // `File::create_new` follows the umask, where a temporary file would be private.
    let mut file = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(path), |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
        file.as_file().sync_all()?;
    }
    Ok(file.into_temp_path())
}
