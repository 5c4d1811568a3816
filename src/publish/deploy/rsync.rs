//! A folder that rsync reaches.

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
    let (top, files) = (&site.files.layers()[0], build.files()?);
    if !address.split('/').next().is_some_and(|start| start.contains(':')) {
        check_out_folder(site, &top.join(address))?;
    }
    // `host:` is the home folder, and `host:/` would be the root.
    let to = if address.ends_with([':', '/']) { address.into() } else { format!("{address}/") };
    let rsync = || {
        let mut command = Command::new("rsync");
        command.current_dir(top);
        command
    };
    let (old, rules) = (build.scratch("old"), build.scratch("rules"));
    fs::create_dir(&old).map_err(|error| Diagnostic::io("write", &old, &error))?;
    let manifest = format!("{to}{MANIFEST}");
    if let Err(fault) = run(rsync().args(["--ignore-missing-args", "--", &manifest]).arg(&old)) {
        // A folder that is not there yet is no fault.
        let list = ["--list-only", "--ignore-missing-args", "--", to.trim_end_matches('/')];
        if !run(rsync().args(list)).is_ok_and(|listing| listing.is_empty()) {
            return Err(fault);
        }
    }
    let text = if options.clean {
        "P .git\0".into()
    } else {
        deleting_only(listed_in(&old)?.difference(&files))
    };
    fs::write(&rules, text).map_err(|error| Diagnostic::io("write", &rules, &error))?;

    let mut send = rsync();
    send.args(["--recursive", "--checksum", "--delay-updates", "--delete-after", "--from0"]);
    send.args(["--8-bit-output", "--out-format=%i %n"])
        .arg(format!("--filter=merge {}", rules.display()));
    send.args(options.dry_run.then_some("--dry-run"))
        .arg("--")
        .arg(build.folder().join(""))
        .arg(to);
    Ok(run(&mut send)?.lines().filter_map(change).collect())
}

/// Filter rules that put these files and their folders at risk, and protect all else.
fn deleting_only<'a>(stale: impl Iterator<Item = &'a String>) -> String {
    let with_folders = |path: &'a String| {
        path.match_indices('/').map(|(at, _)| &path[..=at]).chain([path.as_str()])
    };
    let paths: BTreeSet<&str> = stale.flat_map(with_folders).collect();
    paths
        .into_iter()
        .map(|path| format!("R /{}\0", literal(path)))
        .chain(["P *\0".into()])
        .collect()
}

/// rsync reads a backslash as an escape only in a pattern that has a wildcard.
fn literal(path: &str) -> String {
    if !path.contains(['*', '?', '[']) {
        return path.into();
    }
    path.chars().flat_map(|c| "*?[\\".contains(c).then_some('\\').into_iter().chain([c])).collect()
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
