//! Turns a file's bytes into text. No other module does, so every text has the same guarantees.

use std::sync::{Arc, LazyLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use regex::bytes::Regex;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks::without_reserved;
use crate::base::text::SourceFile;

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
    source_file(name, text)
}

/// Like [`decode`], but in the charset that an XML declaration or a PO header names.
/// A byte-order mark overrules both: editors that re-encode a file leave its text as it is.
/// It also gives the charset.
pub fn decode_declared(
    name: &str,
    bytes: Vec<u8>,
) -> Result<(Arc<SourceFile>, &'static Encoding), Diagnostic> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        let xml = r#"\A\s*<\?xml[^>]*?encoding\s*=\s*["']"#;
        let po = r#"\A(?:\s*#[^\r\n]*[\r\n])*\s*msgid\s*""\s*msgstr(?:\s*"[^\r\n]*")*?\s*"[^\r\n]*?charset="#;
        Regex::new(&format!(r"(?i-u)(?:{xml}|{po})([\w.:-]+)")).expect("the pattern is valid")
    });

    let declared = DECLARATION.captures(&bytes).and_then(|found| found.get(1));
    // A template's header has the word `CHARSET` in place of one.
    let Some(label) = declared.filter(|label| label.as_bytes() != b"CHARSET") else {
        return Ok((decode(name, bytes)?, UTF_8));
    };
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        return Err(unknown_charset(name, &bytes[..label.start()], label.as_bytes()));
    };

    // The declaration was legible as ASCII, so it is wrong if it says UTF-16.
    let encoding = encoding.output_encoding();
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    let text = text.ok_or_else(|| undecodable(name, encoding, &bytes))?;
    Ok((source_file(name, text.into_owned())?, encoding))
}

/// `before` is the part of the file that comes before the charset's `label`.
fn unknown_charset(name: &str, before: &[u8], label: &[u8]) -> Diagnostic {
    let before = unix_line_ends(String::from_utf8_lossy(before).into_owned());
    let label = String::from_utf8_lossy(label);
    let file = SourceFile::new(name, format!("{before}{label}"));

    Diagnostic::new(Rule::Encoding, format!("unknown charset `{label}`"))
        .at(&file, before.len()..file.text.len())
        .hint("save the file as UTF-8, and declare that")
}

/// The encoding, and the length of the byte-order mark.
pub fn detect_encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    // Text holds no NUL, so one beside the first character is half of a UTF-16 unit.
    match (Encoding::for_bom(bytes), bytes) {
        // A tool that takes the mark for text adds another.
        (Some((encoding, length)), _) => {
            let marks = bytes.chunks(length).take_while(|&chunk| chunk == &bytes[..length]);
            (encoding, length * marks.count())
        }
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (UTF_8, 0),
    }
}

fn source_file(name: &str, text: String) -> Result<Arc<SourceFile>, Diagnostic> {
    // Every reserved character starts with 0xEF.
    if memchr::memchr3(b'\r', 0, 0xEF, text.as_bytes()).is_none() {
        return Ok(SourceFile::new(name, text));
    }

    // The stand-in is as long, so an edit's offsets still fit the file.
    let text = without_reserved(unix_line_ends(text));
    let file = SourceFile::new(name, text);

    let Some(at) = file.text.find('\0') else { return Ok(file) };
    Err(Diagnostic::new(Rule::Encoding, "this file holds a NUL character, so it is not text")
        .at(&file, at..at + 1)
        .hint("it may be UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8"))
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
