//! The settings that say how a site's files are read.

use super::markdown::Flavour;
use crate::strings::syntax::Syntax;

#[derive(Debug, Clone, Copy)]
pub struct Dialect<'a> {
    pub syntax: &'a Syntax,
    pub front_matter: FrontMatter,
    pub flavour: Flavour,
    /// `format` in front matter can overrule the file's extension.
    pub obeys_format: bool,
    pub auto: &'a Auto,
    /// Names that are never translated.
    pub fixed_names: &'a [String],
}

/// Which text is a string although it has no marker.
#[derive(Debug, Clone, Default)]
pub struct Auto {
    /// Every block of prose in a page or include.
    pub is_on: bool,
    /// Comments in fenced code too.
    pub code_comments: bool,
    /// Keys of front matter beside `title`, `description` and `linkTitle`.
    pub keys: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FrontMatter {
    Yaml,
    KeyValue,
}
