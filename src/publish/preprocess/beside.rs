//! Lets translated files go into the site itself, where the other generator finds the sources.
//!
//! The output folder is then the site's, whichever folder was named, so there is one manifest.

use std::path::Path;

use super::layout::pages_prefix;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::targets::Target;
use crate::site::Site;
use crate::site::config::Generator;

/// What goes before each path of the layout to make it a path in the site. `None` if `out` is an
/// ordinary output folder.
pub fn prefix(site: &Site, out: Option<&Path>) -> Result<Option<String>, Diagnostic> {
    let settings = &site.config.preprocess;
    let named = match out {
        Some(out) => folder_above_pages(site, out),
        None => Some(String::new()),
    };
    let Some(named) = named else { return Ok(None) };

    match settings.generator {
        _ if settings.path.is_some() => Ok(Some(named)),
        None | Some(Generator::Mdbook) if out.is_some() => Ok(None),
        None => Err(Diagnostic::new(Rule::Config, "no output folder is named")
            .hint("name one, or set `[preprocess] for` to write beside the sources")),
        Some(Generator::Mdbook) => Err(Diagnostic::new(Rule::Config, "no output folder is named")
            .hint("name one, or let mdBook run `cms mdbook`, which needs none")),
        Some(Generator::Docusaurus) => Ok(Some(String::new())),
        Some(_) => Ok(Some(pages_prefix(site))),
    }
}

/// `out` as the start of a path in the site, if it is the folder of pages or leads to it.
fn folder_above_pages(site: &Site, out: &Path) -> Option<String> {
    let out = out.canonicalize().ok()?;
    let pages = pages_prefix(site);
    let ends = pages.match_indices('/').map(|(at, _)| at + 1);

    let mut prefixes = std::iter::once(0).chain(ends).map(|end| &pages[..end]);
    prefixes.find(|prefix| site.files.layers()[0].join(prefix) == out).map(String::from)
}

/// Refuses what would harm the site.
pub fn check(site: &Site, targets: &[Target], clean: bool) -> Result<(), Diagnostic> {
    if clean {
        let message = "`--clean` would delete the site's own files, since the output goes into it";
        return Err(Diagnostic::new(Rule::UnsafePath, message)
            .hint("leave it out: files that cms wrote and no longer needs are always deleted"));
    }

    // Only the folder of pages is read with an eye on the manifest.
    let pages = pages_prefix(site);
    for folder in site.config.source_folders() {
        let folder = format!("{folder}/");
        if !pages.starts_with(&folder)
            && let Some(target) = targets.iter().find(|target| target.path.starts_with(&folder))
        {
            let message = format!("`{}` would lie in the source folder {folder}", target.path);
            return Err(
                Diagnostic::new(Rule::UnsafePath, message).hint("change `path` in `[preprocess]`")
            );
        }
    }
    Ok(())
}
