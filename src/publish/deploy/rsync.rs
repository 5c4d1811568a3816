//! Publishes with rsync, to a folder on this machine or another.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::build::listed_in;
use super::{Build, Change, Options};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::publish::out_folder::check_out_folder;
use crate::publish::output::MANIFEST;
use crate::site::Site;

pub fn publish(
    site: &Site,
    build: &Build,
    address: &str,
    options: Options,
) -> Result<Vec<Change>, Diagnostic> {
    let top = &site.files.layers()[0];
    let files = build.files()?;
    let is_remote = address.split('/').next().is_some_and(|start| start.contains(':'));
    if !is_remote {
        check_out_folder(site, &top.join(address))?;
    }

    // `host:` is the home folder, and `host:/` would be the root.
    let to = if address.ends_with([':', '/']) { address.into() } else { format!("{address}/") };
    let old = build.scratch("old");
    fetch_manifest(top, &to, &old)?;

    let rules = build.scratch("rules");
    let text = if options.clean {
        "P .git\0".into()
    } else {
        deleting_only(listed_in(&old)?.difference(&files))
    };
    fs::write(&rules, text).map_err(|error| Diagnostic::io("write", &rules, &error))?;

    let mut send = rsync_in(top);
    send.args(["--recursive", "--checksum", "--delay-updates", "--delete-after", "--from0"]);
    send.args(["--8-bit-output", "--out-format=%i %n"])
        .arg(format!("--filter=merge {}", rules.display()));
    send.args(options.dry_run.then_some("--dry-run"))
        .arg("--")
        .arg(build.folder().join(""))
        .arg(to);
    Ok(run(&mut send)?.lines().filter_map(change).collect())
}

fn rsync_in(folder: &Path) -> Command {
    let mut command = Command::new("rsync");
    command.current_dir(folder);
    command
}

/// Copies the target's manifest, if it has one, into the new folder `into`.
fn fetch_manifest(top: &Path, target: &str, into: &Path) -> Result<(), Diagnostic> {
    fs::create_dir(into).map_err(|error| Diagnostic::io("write", into, &error))?;
    let manifest = format!("{target}{MANIFEST}");
    let fetched = run(rsync_in(top).args(["--ignore-missing-args", "--", &manifest]).arg(into));
    let Err(fault) = fetched else { return Ok(()) };

    // A folder that is not there yet is no fault.
    let list = ["--list-only", "--ignore-missing-args", "--", target.trim_end_matches('/')];
    let is_missing = run(rsync_in(top).args(list)).is_ok_and(|listing| listing.is_empty());
    if is_missing { Ok(()) } else { Err(fault) }
}

/// Filter rules that put these files and their folders at risk, and protect all else.
fn deleting_only<'a>(stale: impl Iterator<Item = &'a String>) -> String {
    let mut paths = BTreeSet::new();
    for path in stale {
        let folders = path.match_indices('/').map(|(at, _)| &path[..=at]);
        paths.extend(folders);
        paths.insert(path.as_str());
    }

    let at_risk: String = paths.iter().map(|path| format!("R /{}\0", literal(path))).collect();
    at_risk + "P *\0"
}

/// rsync reads a backslash as an escape only in a pattern that has a wildcard.
fn literal(path: &str) -> String {
    if !path.contains(['*', '?', '[']) {
        return path.into();
    }

    let mut escaped = String::new();
    for character in path.chars() {
        if matches!(character, '*' | '?' | '[' | '\\') {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

fn change(line: &str) -> Option<Change> {
    // Eleven characters tell what happened, and a space follows them.
    let (what, path) = line.split_at_checked(12)?;
    if path.ends_with('/') || path == MANIFEST {
        None
    } else if what.starts_with("*deleting") {
        Some(Change::Delete(path.into()))
    } else {
        what.starts_with(['<', '>']).then(|| Change::Write(path.into()))
    }
}

fn run(rsync: &mut Command) -> Result<String, Diagnostic> {
    let output = rsync.output().map_err(|error| {
        Diagnostic::io("run", Path::new("rsync"), &error).hint("install rsync 3.1 or later")
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(Diagnostic::new(Rule::Io, format!("rsync failed: {}", said.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
