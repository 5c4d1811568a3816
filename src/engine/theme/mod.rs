//! Finds the templates that a site does not have itself: in its theme, or else in the built-in one.
//!
//! ```text
//! name              looked for in
//! default           the site's templates, its theme, the built-in theme
//! theme:default     its theme, the built-in theme
//! builtin:default   the built-in theme
//! ```

pub mod words;

use crate::site::{Site, THEME_TEMPLATES};

/// Starts the file name of a built-in template.
const BUILT_IN: &str = "builtin:";
/// Starts a template's name, to pass over the site's own file.
pub const BENEATH: &str = "theme:";
/// The layout of a site whose templates lack the variables that the theme needs.
const PLAIN: &str = "builtin:plain.tmpl";

/// The built-in theme's files, each with its name and text.
pub const FILES: &[(&str, &str)] = &[
    ("templates/default.tmpl", include_str!("templates/default.tmpl")),
    ("templates/parts/date.tmpl", include_str!("templates/parts/date.tmpl")),
    ("templates/parts/listing.tmpl", include_str!("templates/parts/listing.tmpl")),
    ("templates/parts/header.tmpl", include_str!("templates/parts/header.tmpl")),
    ("templates/parts/languages.tmpl", include_str!("templates/parts/languages.tmpl")),
    ("templates/parts/meta.tmpl", include_str!("templates/parts/meta.tmpl")),
    ("templates/parts/navigation.tmpl", include_str!("templates/parts/navigation.tmpl")),
    ("templates/parts/not-found.tmpl", include_str!("templates/parts/not-found.tmpl")),
    ("templates/parts/style.tmpl", include_str!("templates/parts/style.tmpl")),
    ("templates/parts/toc.tmpl", include_str!("templates/parts/toc.tmpl")),
];

/// The text of a built-in file that [`find`] has named.
pub(super) fn text(file: &str) -> Option<&'static str> {
    if file == PLAIN {
        return Some(include_str!("plain.tmpl"));
    }
    let name = file.strip_prefix(BUILT_IN)?;
    FILES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// Whether this is a name that [`find`] gives. A compiled template goes by it.
pub(super) fn is_file(site: &Site, name: &str) -> bool {
    text(name).is_some() || name.starts_with(THEME_TEMPLATES) && site.files.contains(name)
}

/// Whether a template's name asks for a theme's file outright.
pub(super) fn is_named(name: &str) -> bool {
    name.starts_with(BENEATH) || name.starts_with(BUILT_IN)
}

/// The file of the template `stem` in the site's theme, else in the built-in one.
pub(super) fn find(site: &Site, stem: &str) -> Option<String> {
    let name = stem.strip_prefix(BUILT_IN).or(stem.strip_prefix(BENEATH)).unwrap_or(stem);
    let name = [site.config.folders.layouts.as_str(), "templates"]
        .into_iter()
        .find_map(|folder| name.strip_prefix(folder)?.strip_prefix('/'))
        .unwrap_or(name);

    let file = format!("{THEME_TEMPLATES}/{name}.tmpl");
    if !stem.starts_with(BUILT_IN) && site.files.contains(&file) {
        return Some(file);
    }

    if !site.config.pages.can_use_built_in_theme() {
        return (name == "default").then(|| PLAIN.into());
    }
    Some(format!("{BUILT_IN}templates/{name}.tmpl")).filter(|file| text(file).is_some())
}

/// Whether a template's file belongs to a theme, and not to the site.
pub(super) fn owns(file: &str) -> bool {
    file.starts_with(BUILT_IN) || file.starts_with(THEME_TEMPLATES)
}
