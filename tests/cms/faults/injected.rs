//! strace kills a command at each call that changes the disk, or makes that call fail.

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::{Run, Site, snapshot};

/// Architectures differ in which of these they have.
const CALLS: [&str; 12] = [
    "write",
    "copy_file_range",
    "fchmod",
    "fsync",
    "rename",
    "renameat",
    "renameat2",
    "mkdir",
    "mkdirat",
    "unlink",
    "unlinkat",
    "rmdir",
];

type Files = BTreeMap<String, Vec<u8>>;

fn site() -> Site {
    Site::new(&[
        ("templates/default.tmpl", "{{ body }}"),
        ("pages/index.md", "<<a One>> <<b Two>> <<* Three>>"),
        ("pages/more.md", "<<* Four>> <<c Five>>"),
        ("locales/de/index.json", r#"{"a": "Eins"}"#),
        ("locales/fr/index.json", r#"{"a": "Un"}"#),
        ("static/a.txt", "New"),
        ("../box/de/index.json", r#"{"b": "Zwei"}"#),
        ("../box/fr/index.json", r#"{"a": "Une"}"#),
        ("../box/it/more.json", r#"{"c": "Cinque"}"#),
        (
            "../out/.cms-manifest",
            "cms-manifest 1\na.txt\nde/index.html\tde\nen/old/index.html\ten\n",
        ),
        ("../out/a.txt", "Old"),
        ("../out/de/index.html", "Old"),
        ("../out/en/old/index.html", "Old"),
        ("../out/CNAME", "The user's"),
    ])
}

fn files(site: &Site) -> Files {
    snapshot(&site.path(".."))
}

/// `None` if the command makes fewer such calls.
fn with_fault(site: &Site, args: &[&str], call: &str, fault: &str, number: usize) -> Option<Run> {
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut strace = Command::new("strace");
    strace.args(["-f", "-o"]).arg(log.path()).arg(format!("--trace=?{call}"));
    strace.arg(format!("--inject=?{call}:{fault}:when={number}"));
    strace.args([env!("CARGO_BIN_EXE_cms"), "-j1"]).args(args).current_dir(site.path(""));
    let run = Run::of(&mut strace);
    let log = std::fs::read_to_string(log.path()).unwrap();
    (log.contains("(INJECTED)") || log.contains("killed by SIGKILL")).then_some(run)
}

/// Gives how many points were tried. `check` gets the run, and the files before and after it.
fn at_each_point(args: &[&str], fault: &str, check: impl Fn(&Run, &Files, &Files)) -> usize {
    let whole = site();
    let old = files(&whole);
    whole.cms(args).exits(0);
    let (new, mut points) = (files(&whole), 0);
    for call in CALLS {
        for number in 1.. {
            let site = site();
            let Some(run) = with_fault(&site, args, call, fault, number) else { break };
            let (left, point) = (files(&site), format!("{call} {number}: {}", run.stderr));
            for name in old.keys().chain(new.keys()).filter(|name| !name.ends_with(".cms-manifest"))
            {
                assert!(
                    [old.get(name), new.get(name)].contains(&left.get(name)),
                    "{name} at {point}"
                );
            }
            check(&run, &old, &left);
            site.cms(args).exits(0);
            assert!(files(&site) == new, "the next run differs after {point}");
            points += 1;
        }
    }
    points
}

fn survives(args: &[&str], check_failed: fn(&Files, &Files)) {
    let kills = at_each_point(args, "signal=KILL", |run, _, _| assert_ne!(run.code, Some(0)));
    let errors = ["error=ENOSPC", "error=EROFS"].map(|fault| {
        at_each_point(args, fault, |run, old, left| match run.code {
            Some(0) => {}
            Some(1) if run.stderr.contains("standard output") => {}
            Some(1) => check_failed(old, left),
            _ => panic!("{run:?}"),
        })
    });
    println!("{args:?}: {kills} kills, {errors:?} errors");
    assert!(kills >= 8 && errors == [kills; 2]);
}

fn is_unchanged(old: &Files, left: &Files) {
    assert!(old == left, "a failed command changed {:?}", left.keys());
}

#[test]
fn generate_survives() {
    survives(&["generate", ".", "../out"], |_, left| {
        assert!(left.keys().all(|name| !name.contains(".cms-staging")));
    });
}

#[test]
fn import_survives() {
    survives(&["import", ".", "../box"], is_unchanged);
}

#[test]
fn ids_survives() {
    survives(&["ids"], is_unchanged);
}

#[test]
fn rename_survives() {
    survives(&["rename", "index", "a", "z"], is_unchanged);
}
