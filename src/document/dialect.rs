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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FrontMatter {
    Yaml,
    KeyValue,
}
