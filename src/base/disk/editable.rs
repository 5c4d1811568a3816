//! Edits a text file, and keeps every other byte of it: its encoding, its byte-order mark and its
//! line ends.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::{decode, detect_encoding, read_bytes};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{Edits, SourceFile};

#[derive(Debug, Clone)]
pub struct Editable {
    /// The decoded text, in whose offsets edits are given.
    pub source: Arc<SourceFile>,
    /// The file does not exist yet, and `bytes` is what it starts from.
    pub(super) is_absent: bool,
    path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

/// A file's new content, not yet written.
#[derive(Debug, Clone)]
pub struct Change {
    pub old: Editable,
    /// The new text, decoded.
    pub text: String,
    pub bytes: Vec<u8>,
}

impl Editable {
    /// `name` is what messages call the file.
    pub fn read(name: &str, path: &Path) -> Result<Self, Diagnostic> {
        Self::new(name, path, read_bytes(name, path)?)
    }

    pub fn new(name: &str, path: &Path, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        Ok(Self {
            is_absent: false,
            source: decode(name, bytes.clone())?,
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
        let (encoding, mark) = detect_encoding(&self.bytes);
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

/// The line ends of a file, in order. They lead from decoded offsets to those of the text as typed.
struct LineEnds(Vec<LineEnd>);

struct LineEnd {
    /// Its offset in the decoded text.
    at: usize,
    typed: &'static str,
    /// How many bytes decoding dropped before it.
    dropped: usize,
}

impl LineEnds {
    fn of(typed: &str) -> Self {
        let bytes = typed.as_bytes();
        let mut ends = Vec::new();
        let mut dropped = 0;

        for at in memchr::memchr2_iter(b'\r', b'\n', bytes) {
            let end = match bytes[at..] {
                [b'\r', b'\n', ..] => "\r\n",
                [b'\r', ..] => "\r",
                _ if bytes[..at].ends_with(b"\r") => continue,
                _ => "\n",
            };
            ends.push(LineEnd { at: at - dropped, typed: end, dropped });
            dropped += end.len() - 1;
        }
        Self(ends)
    }

    fn count_before(&self, offset: usize) -> usize {
        self.0.partition_point(|end| end.at < offset)
    }

    fn typed_offset(&self, offset: usize) -> usize {
        let last = self.0[..self.count_before(offset)].last();
        offset + last.map_or(0, |end| end.dropped + end.typed.len() - 1)
    }

    fn near(&self, offset: usize) -> &'static str {
        self.0.get(self.count_before(offset)).or(self.0.last()).map_or("\n", |end| end.typed)
    }
}

impl Change {
    /// A file that does not exist yet. `name` is its path below the folder that it belongs to.
    pub fn create(name: &str, path: &Path, text: &str) -> Result<Self, Diagnostic> {
        let old = Editable::absent(name, path, Vec::new())?;
        Ok(Self { old, text: text.into(), bytes: text.into() })
    }

    pub fn path(&self) -> &Path {
        &self.old.path
    }

    /// A unified diff of the decoded texts.
    pub fn diff(&self, name: &str) -> String {
        let diff = similar::TextDiff::from_lines(&self.old.source.text, &self.text);
        diff.unified_diff().header(&format!("a/{name}"), &format!("b/{name}")).to_string()
    }
}
