//! Refuses an output folder whose files could be mistaken for the site's, or replace them.

use std::path::{Component, Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk;
use crate::site::Site;

/// The system gives up on a longer chain of symbolic links too.
const MAX_LINKS: usize = 40;

pub fn check_out_folder(site: &Site, out: &Path) -> Result<(), Diagnostic> {
    let resolved = resolve(out).map_err(|error| Diagnostic::io("find", out, &error))?;
    let Some(reason) = objection(site, &resolved) else { return Ok(()) };

    let message = format!("the output folder {} {reason}", out.display());
    Err(Diagnostic::new(Rule::UnsafePath, message)
        .hint("choose a folder beside the site, such as `out`"))
}

fn objection(site: &Site, out: &Path) -> Option<String> {
    let layers = site.files.layers();
    if layers.iter().any(|layer| layer.starts_with(out)) {
        return Some("is the site, or holds it".into());
    }
    if out.ancestors().any(disk::is_repository) {
        return Some("is a repository's own folder, or lies in one".into());
    }

    for layer in layers {
        for folder in site.config.source_folders() {
            if overlaps(&layer.join(folder), out) {
                return Some("lies in one of the site's source folders".into());
            }
        }
    }

    // Where the pages are at the top, any folder with a source in it is a source folder.
    let mut sources = site.files.among_pages(&site.config).filter_map(|it| site.files.path(it.0));
    if site.config.folders.pages.is_empty() && sources.any(|path| path.starts_with(out)) {
        return Some("lies among the pages, and holds files that cms did not write".into());
    }

    let reached = site.files.reached().into_iter().find(|path| overlaps(path, out))?;
    Some(format!("holds files that the site reads as {}", reached.display()))
}

/// Whether `path`, or a link on the way to what it names, is in `out` or holds it.
fn overlaps(path: &Path, out: &Path) -> bool {
    let mut step = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Some(folder) = step.parent().and_then(|folder| resolve(folder).ok()) else { break };
        if folder.starts_with(out) {
            return true;
        }
        let Ok(target) = step.read_link() else { break };
        step = folder.join(target);
    }

    resolve(path).is_ok_and(|real| real.starts_with(out) || out.starts_with(real))
}

/// The canonical form of a path whose last parts may not exist yet.
fn resolve(path: &Path) -> std::io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            Component::ParentDir => {
                resolved.pop();
            }
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    Ok(resolved)
}
