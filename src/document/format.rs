//! The languages that a source file can be written in.

use crate::base::disk::split_extension;
use crate::strings::syntax::Host;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Html,
    Markdown,
    Jinja,
    Ejs,
}

impl Format {
    /// A file's name without its extension, and its format.
    pub fn of(name: &str) -> Option<(&str, Self)> {
        let (stem, extension) = split_extension(name);
        let format = match extension.as_str() {
            "html" | "htm" => Self::Html,
            "md" | "markdown" | "mdx" => Self::Markdown,
            "tmpl" => Self::Jinja,
            "ejs" => Self::Ejs,
            _ => return None,
        };
        Some((stem, format))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Markdown => "md",
            Self::Jinja => "tmpl",
            Self::Ejs => "ejs",
        }
    }

    /// The language around the strings in a file of this format.
    pub fn host(self) -> Host {
        match self {
            Self::Html => Host::Html,
            Self::Markdown => Host::Markdown,
            Self::Jinja => Host::Jinja,
            Self::Ejs => Host::Ejs,
        }
    }

    pub fn is_template(self) -> bool {
        matches!(self, Self::Jinja | Self::Ejs)
    }

    /// The language of a layout or partial. EJS reads a file of any other kind as EJS.
    pub fn of_template(name: &str) -> Self {
        if matches!(Self::of(name), Some((_, Self::Jinja))) { Self::Jinja } else { Self::Ejs }
    }
}
