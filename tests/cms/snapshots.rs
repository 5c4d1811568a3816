//! Whole runs of the binary, compared with the files in `tests/snapshots/`.
//!
//! A new case is a new file that names a site and the commands to run in a copy of it:
//!
//! ```text
//! site: locales-fixtures/www
//! $ cms generate . ../out
//! ```
//!
//! `make snapshots` fills in the rest: each command's exit status, what it printed, and every file
//! that it wrote, changed or deleted.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use regex::Regex;
use similar::TextDiff;
use xxhash_rust::xxh3::xxh3_64;

use crate::support::{Site, files_in, snapshot};

type Files = BTreeMap<String, Vec<u8>>;

/// Starts each line of recorded text, so that none can pass for a command.
const MARGIN: &str = "  ";

#[test]
fn every_case_matches_its_file() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots");
    let cases = files_in(&folder);
    assert!(!cases.is_empty());

    let mut differences = String::new();
    for case in cases {
        let path = folder.join(&case);
        let expected = fs::read_to_string(&path).unwrap();
        let actual = record(&expected);

        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&path, &actual).unwrap();
        } else if actual != expected {
            let diff = TextDiff::from_lines(&expected, &actual);
            write!(differences, "{}", diff.unified_diff().header(&case, "this run")).unwrap();
        }
    }
    assert!(differences.is_empty(), "if this is right, run `make snapshots`:\n{differences}");
}

fn record(case: &str) -> String {
    let head = case.lines().next().unwrap();
    let site = Site::copy_of(head.strip_prefix("site: ").unwrap());
    let top = site.path("..").canonicalize().unwrap();

    let mut out = format!("{head}\n");
    for command in case.lines().filter_map(|line| line.strip_prefix("$ cms ")) {
        let before = snapshot(&top);
        let run = site.cms(&command.split(' ').collect::<Vec<_>>());

        writeln!(out, "\n$ cms {command}\nexit status {}", run.code.unwrap()).unwrap();
        for (stream, text) in [("stdout", run.stdout), ("stderr", run.stderr)] {
            if !text.is_empty() {
                section(&mut out, stream, &steady(&text, &top));
            }
        }
        changes(&mut out, &before, &snapshot(&top));
    }
    out
}

/// Takes out what differs from run to run.
fn steady(text: &str, top: &Path) -> String {
    let duration = Regex::new(r"\(\d+\.\d+ s\)").unwrap();
    duration.replace_all(text, "(TIME)").replace(top.to_str().unwrap(), "TOP")
}

fn changes(out: &mut String, before: &Files, after: &Files) {
    for name in before.keys().filter(|name| !after.contains_key(*name)) {
        writeln!(out, "== {name}: deleted").unwrap();
    }

    let mut shown: BTreeMap<&[u8], &str> = BTreeMap::new();
    for (name, bytes) in before.iter().rev() {
        shown.insert(bytes, name);
    }
    for (name, bytes) in after.iter().filter(|(name, bytes)| before.get(*name) != Some(bytes)) {
        match (shown.get(bytes.as_slice()), str::from_utf8(bytes)) {
            (Some(twin), _) => writeln!(out, "== {name}: the same as {twin}").unwrap(),
            (None, Ok(text)) => section(out, name, text),
            (None, Err(_)) => writeln!(out, "== {name}: binary, {:016x}", xxh3_64(bytes)).unwrap(),
        }
        shown.entry(bytes).or_insert(name);
    }
}

fn section(out: &mut String, title: &str, text: &str) {
    let ending = if text.ends_with('\n') { "" } else { " (no line break at the end)" };
    writeln!(out, "== {title}{ending}").unwrap();

    for line in text.split_terminator('\n') {
        let margin = if line.is_empty() { "" } else { MARGIN };
        writeln!(out, "{margin}{}", line.replace('\r', "␍")).unwrap();
    }
}
