//! Finds the site that a file on the command line belongs to.

use std::path::{Path, PathBuf};

use super::config::{Config, has_settings, pages_folder};

/// The nearest folder at or above `path` that has `pages/` or `cms.toml`. A folder such as
/// `includes/`, whose `pages/` is only a part of a site, is passed over.
pub fn root_of(path: &Path) -> Option<&Path> {
    let mut roots = path.ancestors().filter(|folder| is_root(folder));
    let mut root = roots.next()?;
    for outer in roots {
        if !has_settings(root) && is_part_of(root, outer) {
            root = outer;
        }
    }
    Some(root)
}

fn is_root(folder: &Path) -> bool {
    folder.join("pages").is_dir() || folder.join("cms.toml").is_file()
}

fn is_part_of(inner: &Path, site: &Path) -> bool {
    let folders = Config::default().source_folders();
    let mut paths = folders.iter().map(|folder| site.join(folder)).chain(pages_folder(site));
    paths.any(|folder| inner.starts_with(folder))
}

/// The folder of pages with no settings that `path` is in, if it is in no other site. Nothing marks
/// such a site's top, so it is the nearest folder with `locales/`, or else the current one.
pub fn bare_root_of(path: &Path) -> Option<PathBuf> {
    let here = Path::new(".").canonicalize().ok().filter(|here| path.starts_with(here));
    let with_locales = path.ancestors().find(|folder| folder.join("locales").is_dir());
    let itself = path.is_dir().then(|| path.to_owned());

    let root = with_locales.map(PathBuf::from).or(here).or(itself)?;
    Config::is_bare(&root).then_some(root)
}
