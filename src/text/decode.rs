//! The one place where bytes become text.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::SourceFile;
use crate::diagnostic::{Diagnostic, Rule};

/// Decodes UTF-8 or UTF-16, drops a byte-order mark and turns CRLF and CR into LF.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<SourceFile>, Diagnostic> {
    let (encoding, mark) = detect_encoding(&bytes);
    let text = if encoding == UTF_8 && mark == 0 {
        String::from_utf8(bytes).map_err(|error| undecodable(name, UTF_8, error.as_bytes()))?
    } else {
        let bytes = &bytes[mark..];
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.ok_or_else(|| undecodable(name, encoding, bytes))?.into_owned()
    };
    Ok(SourceFile::new(name, unix_line_ends(text)))
}

/// The encoding, and the length of the byte-order mark.
pub fn detect_encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    // Text holds no NUL, so one beside the first character is half of a UTF-16 unit.
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

fn unix_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn undecodable(name: &str, encoding: &'static Encoding, bytes: &[u8]) -> Diagnostic {
    let text = unix_line_ends(encoding.decode_without_bom_handling(bytes).0.into_owned());
    let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let end = text.ceil_char_boundary(at + 1);
    Diagnostic::new(Rule::Encoding, format!("this file is not valid {}", encoding.name()))
        .at(&SourceFile::new(name, text), at..end)
        .hint("it may be in a legacy code page such as Windows-1252; save it as UTF-8")
}
