//! The settings of `[preprocess]`: which generator builds the site, and where it wants translations.

use serde::Deserialize;

use super::Config;
use super::table::Table;
use crate::base::disk::is_inside;

#[derive(Debug, Clone, Default)]
pub struct Preprocess {
    pub generator: Option<Generator>,
    /// Where a file goes, with `{locale}`, `{path}` and `{ext}`. It overrules the generator's way.
    pub path: Option<String>,
    /// The generator's smart punctuation is off. `cms mdbook` learns this from the book.
    pub keeps_hyphens: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Generator {
    Hugo,
    Zola,
    Mkdocs,
    Jekyll,
    Docusaurus,
    Starlight,
    Vitepress,
    Mdbook,
}

pub(super) fn read(table: &mut Table<'_>, config: &mut Config) {
    table.set("for", &mut config.preprocess.generator);
    table.set_if(
        "path",
        &mut config.preprocess.path,
        |path| path.as_deref().is_some_and(is_pattern),
        "be a relative path with {locale}, {path} and {ext}, such as \"{locale}/{path}.{ext}\"",
    );

    // `_index.md`, `_posts/` and the images among the pages are the other generator's.
    if config.preprocess.generator.is_some() {
        config.foreign.underscores = true;
        config.foreign.files = true;
    }
}

fn is_pattern(pattern: &str) -> bool {
    let mut filled = pattern.to_owned();
    for name in ["{locale}", "{path}", "{ext}"] {
        if !filled.contains(name) {
            return false;
        }
        filled = filled.replace(name, "x");
    }
    is_inside(&filled) && !filled.contains(['{', '}'])
}
