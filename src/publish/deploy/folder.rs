//! Publishes to a local folder, which is updated as safely as the output folder of a build.

use std::path::Path;

use super::build::{files_in, listed_in};
use super::{Build, Change, Options};
use crate::base::diagnostic::Diagnostic;
use crate::publish::out_folder::check_out_folder;
use crate::publish::output::{self, Commit, Output};
use crate::site::Site;

pub fn publish(
    site: &Site,
    build: &Build,
    to: &Path,
    options: Options,
) -> Result<Vec<Change>, Diagnostic> {
    check_out_folder(site, to)?;
    let files = build.files()?;
    let from = build.folder();
    let output = Output::open(to, || {})?;

    let present = files_in(to)?;
    let listed = listed_in(to)?;
    let stale = present.difference(&files).filter(|path| options.clean || listed.contains(*path));
    let mut changes: Vec<_> = stale.cloned().map(Change::Delete).collect();

    for path in files {
        if output.copy(&path, None, &from.join(&path))? == output::Change::Written {
            changes.push(Change::Write(path));
        }
    }

    if !options.dry_run {
        output.commit(&Commit { clean: options.clean, only_owners: None })?;
    }
    Ok(changes)
}
