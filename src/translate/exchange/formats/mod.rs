//! Writes a document in a format that translators' tools know, and reads such files back.

mod json;
mod po;
mod xliff;
mod yaml;

use super::Document;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk;

/// A format to export to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// gettext PO
    Po,
    /// gettext templates, which belong to no locale
    Pot,
    /// XLIFF 1.2
    Xliff,
    /// XLIFF 2.0
    Xliff2,
    /// Rails-style YAML
    Yaml,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Po => "po",
            Self::Pot => "pot",
            Self::Xliff | Self::Xliff2 => "xlf",
            Self::Yaml => "yaml",
        }
    }

    pub fn write(self, document: &Document) -> String {
        match self {
            Self::Po | Self::Pot => po::write(document),
            Self::Xliff => xliff::write(document, xliff::Version::V1_2),
            Self::Xliff2 => xliff::write(document, xliff::Version::V2_0),
            Self::Yaml => yaml::write(document),
        }
    }
}

/// How a file that comes back is to be read.
#[derive(Debug, Clone, Copy)]
enum Syntax {
    Po,
    Xliff,
    Yaml,
    Json,
}

impl Syntax {
    fn of_name(name: &str) -> Option<Self> {
        Some(match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "po" | "pot" => Self::Po,
            "yaml" | "yml" => Self::Yaml,
            "xlf" | "xliff" | "sdlxliff" | "mqxliff" | "mxliff" => Self::Xliff,
            "json" => Self::Json,
            _ => return None,
        })
    }

    /// Goes by the first line that is not a comment.
    fn of_content(bytes: &[u8]) -> Option<Self> {
        let text = disk::detect_encoding(bytes).0.decode(bytes).0;
        let mut lines = text.lines().map(str::trim);
        Some(match lines.find(|line| !line.is_empty() && !line.starts_with('#'))? {
            line if line.starts_with("msgid") || line.starts_with("msgctxt") => Self::Po,
            line if line.starts_with('<') => Self::Xliff,
            line if line.starts_with('{') => Self::Json,
            line if line.ends_with(':') || line == "---" => Self::Yaml,
            _ => return None,
        })
    }
}

/// Whether a name's extension is that of a format that [`read`] knows.
pub fn is_known(name: &str) -> bool {
    Syntax::of_name(name).is_some()
}

/// Reads a file by its extension, else by its content.
pub fn read(name: &str, bytes: Vec<u8>) -> Result<Vec<Document>, Diagnostic> {
    let syntax = Syntax::of_name(name).or_else(|| Syntax::of_content(&bytes)).ok_or_else(|| {
        Diagnostic::new(Rule::InvalidData, "this file is in no known format")
            .in_file(name)
            .hint("translations can be PO, XLIFF, YAML or catalog JSON, or a ZIP of those")
    })?;

    match syntax {
        Syntax::Po => {
            let (file, charset) = disk::decode_declared(name, bytes)?;
            Ok(vec![po::read(&file, charset)?])
        }
        Syntax::Xliff => xliff::read(&disk::decode_declared(name, bytes)?.0),
        Syntax::Yaml => yaml::read(&disk::decode(name, bytes)?),
        Syntax::Json => Ok(vec![json::read(disk::decode(name, bytes)?)?]),
    }
}

/// Splits at everything that some parser takes for the end of a comment.
fn comment_lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_unprintable).map(str::trim).filter(|line| !line.is_empty())
}

/// Controls, and the other characters that YAML 1.1 refuses or reads as line breaks.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}
