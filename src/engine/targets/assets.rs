//! Lists the style sheets and scripts that a build compiles.

use crate::site::Site;

/// A file to compile, by the name of its entry among the site's files.
#[derive(Debug, Clone)]
pub enum Asset {
    Style(String),
    Script(String),
}

impl Asset {
    pub fn entry(&self) -> &str {
        match self {
            Self::Style(entry) | Self::Script(entry) => entry,
        }
    }
}

/// Each asset with its path in the output. Style sheets, which are slower, come first.
pub fn list(site: &Site) -> Vec<(String, Asset)> {
    let folders = &site.config.folders;
    let styles = entries(site, folders.styles.as_deref(), ".less")
        .map(|(file, stem)| (format!("css/{stem}.css"), Asset::Style(file.into())));
    let scripts = entries(site, folders.scripts.as_deref(), ".js")
        .map(|(file, stem)| (format!("js/{stem}.js"), Asset::Script(file.into())));
    styles.chain(scripts).collect()
}

fn entries<'a>(
    site: &'a Site,
    folder: Option<&'a str>,
    extension: &'a str,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let files = folder.into_iter().flat_map(|folder| site.files.under(folder));
    files.filter_map(move |(file, path)| {
        let is_partial = path.rsplit('/').next()?.starts_with('_');
        let is_installed = path.split('/').any(|part| part == "node_modules");
        if is_partial || is_installed {
            return None;
        }
        Some((file, path.strip_suffix(extension)?))
    })
}
