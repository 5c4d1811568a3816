//! Recognizes a CMintS site, and gives it the settings that make it build as CMintS does.

use std::path::Path;

use super::{Config, Folders, Gate, Links, Output, Paths, Scope, Stage};
use crate::document::Format;
use crate::document::markdown::Flavour;
use crate::strings::syntax::Syntax;

pub fn is_site(folder: &Path) -> bool {
    folder.join("config.js").is_file() || folder.join("theme/layouts").is_dir()
}

/// What CMintS does when `config.js` says nothing.
pub fn apply_defaults(config: &mut Config, folder: &Path) {
    let is_translated = folder.join("locales").is_dir();
    config.min_translated = 0.0;
    config.prefix_default_locale = false;
    config.folders = Folders {
        layouts: "theme/layouts".into(),
        static_files: "public".into(),
        styles: Some("theme/less".into()),
        scripts: Some("theme/js".into()),
        ..Folders::default()
    };

    config.syntax = Syntax { open: "{".into(), close: "}".into(), everywhere: true };
    config.stage = if is_translated { Stage::Output } else { Stage::Never };

    config.catalogs.scope = Scope::Page;
    config.catalogs.gate = Gate::Catalog;
    config.catalogs.parent_fallback = false;

    config.pages.formats = vec![Format::Markdown, Format::Ejs, Format::Html];
    config.pages.page_object = true;
    config.pages.markdown = Flavour::MarkdownIt;
    config.pages.heading_anchors = false;
    config.pages.extra_variables = false;
    config.pages.set_native_keys(false);

    config.output = Output {
        paths: Paths::Html,
        links: if is_translated { Links::Prefixed } else { Links::Untouched },
        default_at_top: false,
        cache_busting: false,
        gzip: false,
        sitemap: false,
        language_page: false,
        not_found_page: false,
        orphan_assets: true,
        allow_conflicts: true,
    };
}
