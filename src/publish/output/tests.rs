use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::SystemTime;

use rayon::prelude::*;
use tempfile::TempDir;

use super::*;

const KEEP: Commit = Commit { clean: false, only_owners: None };
const CLEAN: Commit = Commit { clean: true, only_owners: None };

/// A temporary folder, with an output folder two levels down that does not exist yet.
struct Place {
    temp: TempDir,
    out: PathBuf,
}

impl Place {
    fn new() -> Self {
        let temp = TempDir::new().unwrap();
        Self { out: temp.path().join("build/out"), temp }
    }

    /// Each file holds `content`, and belongs to the locale that its first folder names.
    fn stage(&self, paths: &[&str], content: &str) -> Result<Output, Diagnostic> {
        let output = Output::open(&self.out, || {})?;
        for path in paths {
            output.write(path, path::folders(path).next(), content.as_bytes())?;
        }
        Ok(output)
    }

    fn build(&self, paths: &[&str], options: Commit) -> Result<usize, Diagnostic> {
        self.stage(paths, "built")?.commit(&options)
    }

    fn put(&self, path: &str, content: &str) {
        let path = self.out.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.out.join(path)).unwrap()
    }

    /// The files and the empty folders, without the manifest.
    fn names(&self) -> Vec<String> {
        snapshot(&self.out).into_keys().filter(|name| name != ".cms-manifest").collect()
    }

    #[track_caller]
    fn assert_refuses(&self, paths: &[&str], options: Commit, rule: Rule) {
        let before = snapshot(self.temp.path());
        let result = self.stage(paths, "changed").and_then(|output| output.commit(&options));
        assert_eq!(result.unwrap_err().rule, rule, "{paths:?}");
        assert_eq!(snapshot(self.temp.path()), before, "{paths:?}");
    }
}

fn snapshot(folder: &Path) -> BTreeMap<String, Option<Vec<u8>>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if !entry.file_type().unwrap().is_dir() {
            found.insert(name, fs::read(entry.path()).ok());
            continue;
        }
        let inside = snapshot(&entry.path());
        if inside.is_empty() {
            found.insert(format!("{name}/"), None);
        }
        found.extend(inside.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
    }
    found
}

/// Releases the lock as a killed process does, with no cleaning up.
fn kill(output: Output) {
    let Output { staging, _lock: lock, .. } = output;
    std::mem::forget(staging);
    drop(lock);
}

#[test]
fn nothing_shows_without_a_commit() {
    let place = Place::new();
    drop(place.stage(&["de/a", "b"], "x").unwrap());
    assert!(snapshot(place.temp.path()).is_empty());

    place.build(&["de/a"], KEEP).unwrap();
    let before = snapshot(&place.out);
    let output = place.stage(&["de/a", "fr/a"], "changed").unwrap();
    assert_eq!(place.read("de/a"), "built");
    assert!(!place.out.join("fr").exists());
    drop(output);
    assert_eq!(snapshot(&place.out), before);
}

#[test]
fn unchanged_files_are_not_touched_and_damaged_ones_are_restored() {
    let place = Place::new();
    let paths = ["de/same", "de/edited", "de/deleted"];
    place.build(&paths, KEEP).unwrap();
    let file = |path| File::options().write(true).open(place.out.join(path)).unwrap();
    let untouched = ["de/same", ".cms-manifest"].map(file);
    untouched.iter().for_each(|file| file.set_modified(SystemTime::UNIX_EPOCH).unwrap());
    place.put("de/edited", "BUILT");
    fs::remove_file(place.out.join("de/deleted")).unwrap();

    let output = place.stage(&[], "").unwrap();
    let changes = paths.map(|path| output.write(path, Some("de"), b"built").unwrap());
    assert_eq!(changes, [Change::Unchanged, Change::Written, Change::Written]);
    assert_eq!(output.commit(&KEEP).unwrap(), 0);
    assert_eq!(paths.map(|path| place.read(path)), ["built"; 3]);
    for file in ["de/same", ".cms-manifest"].map(file) {
        assert_eq!(file.metadata().unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
    }
}

#[test]
fn copies_are_compared_to_their_last_byte() {
    let place = Place::new();
    let source = place.temp.path().join("video");
    let mut bytes = vec![7; 300_000];
    for (last, expected) in [(1, Change::Written), (1, Change::Unchanged), (2, Change::Written)] {
        bytes[299_999] = last;
        fs::write(&source, &bytes).unwrap();
        let output = place.stage(&[], "").unwrap();
        assert_eq!(output.copy("a/copied", None, &source).unwrap(), expected);
        assert_eq!(output.write("a/written", None, &bytes).unwrap(), expected);
        assert_eq!(output.copy("a/folder", None, place.temp.path()).unwrap_err().rule, Rule::Io);
        output.commit(&KEEP).unwrap();
        assert!(fs::read(place.out.join("a/copied")).unwrap() == bytes);
    }
}

#[test]
fn only_our_stale_files_go_unless_cleaning() {
    let place = Place::new();
    place.build(&["de/a/b/old", "fr/old", "new"], KEEP).unwrap();
    for path in ["fr/mine", ".git/HEAD", "sub/.git"] {
        place.put(path, "mine");
    }
    fs::create_dir(place.out.join("empty")).unwrap();
    assert_eq!(place.build(&["new"], KEEP).unwrap(), 2);
    assert_eq!(place.names(), [".git/HEAD", "empty/", "fr/mine", "new", "sub/.git"]);
    assert_eq!(place.build(&["new"], CLEAN).unwrap(), 1);
    assert_eq!(place.names(), [".git/HEAD", "new", "sub/.git"]);
}

#[test]
fn a_build_of_some_locales_leaves_the_others_alone() {
    let place = Place::new();
    place.build(&["de/old", "fr/a", "shared"], KEEP).unwrap();
    place.put("unknown", "mine");
    let options = Commit { clean: true, only_owners: Some(&["de".to_owned()]) };
    assert_eq!(place.build(&["de/new"], options).unwrap(), 2);
    assert_eq!(place.names(), ["de/new", "fr/a", "shared"]);
    assert_eq!(place.read(".cms-manifest"), "cms-manifest 1\nde/new\tde\nfr/a\tfr\nshared\n");
}

#[test]
fn our_files_and_folders_trade_places() {
    let place = Place::new();
    place.build(&["a", "b/c/d"], KEEP).unwrap();
    assert_eq!(place.build(&["a/x/y", "a.html", "b"], KEEP).unwrap(), 2);
    assert_eq!(place.names(), ["a.html", "a/x/y", "b"]);
}

#[test]
fn obstacles_are_found_before_anything_moves() {
    let place = Place::new();
    place.build(&["a", "folder/ours", "stale"], KEEP).unwrap();
    for path in ["file", "folder/mine", "repository/.git/HEAD"] {
        place.put(path, "mine");
    }
    place.assert_refuses(&["a", "file/page"], KEEP, Rule::Io);
    place.assert_refuses(&["a", "folder"], KEEP, Rule::Io);
    place.assert_refuses(&["a", "repository"], CLEAN, Rule::Io);
    assert_eq!(place.build(&["a", "file/page", "folder"], CLEAN).unwrap(), 4);
    assert_eq!(place.names(), ["a", "file/page", "folder", "repository/.git/HEAD"]);
}

#[test]
fn one_path_cannot_be_used_twice() {
    let place = Place::new();
    place.build(&["old/a"], KEEP).unwrap();
    let cases = [
        ["x", "x"],
        ["n/x", "n/x"],
        ["x", "x/y"],
        ["n/x", "n/x/y"],
        ["n/x/y", "n/x"],
        ["old", "old/b"],
        ["old", "old/b/c"],
    ];
    for paths in cases {
        place.assert_refuses(&paths, KEEP, Rule::OutputConflict);
    }
}

#[test]
fn unsafe_paths_are_refused() {
    let place = Place::new();
    let absolute = place.temp.path().join("x");
    let reserved = [".git/x", "a/.GIT", ".cms-manifest", "a/.cms-x/b"];
    let escaping = ["../x", "a/../../x", absolute.to_str().unwrap(), "", "a/", "./a", "a\0"];
    for path in reserved.into_iter().chain(escaping) {
        place.assert_refuses(&[path], KEEP, Rule::UnsafePath);
    }
    place.assert_refuses(&[&"a/".repeat(5000)], KEEP, Rule::Limit);
}

#[test]
fn the_manifest_cannot_name_files_outside() {
    let place = Place::new();
    place.put("../outside", "mine");
    place.put(".git/HEAD", "mine");
    let absolute = place.temp.path().join("build/outside");
    let lines = format!("../outside\n%2E%2E%2Foutside\n{}\n.git/HEAD\n%FF\n\n", absolute.display());
    place.put(".cms-manifest", &format!("cms-manifest 1\n{lines}"));
    assert_eq!(place.build(&[], KEEP).unwrap(), 0);
    assert_eq!([place.read("../outside"), place.read(".git/HEAD")], ["mine"; 2]);
    assert_eq!(place.read(".cms-manifest"), "cms-manifest 1\n");
}

#[test]
fn a_newer_or_damaged_manifest_is_an_error() {
    let place = Place::new();
    for (text, words) in [("cms-manifest 2\n", "newer cms"), ("<<<<<<<\n", "damaged")] {
        place.put(".cms-manifest", text);
        assert!(place.build(&["a"], KEEP).unwrap_err().message.contains(words));
    }
}

#[test]
fn threads_and_order_do_not_change_the_result() {
    let paths: Vec<_> =
        (0..300).map(|n| format!("l{}/s{}/p{n}/index.html", n % 3, n % 7)).collect();
    let (serial, parallel) = (Place::new(), Place::new());
    serial.build(&paths.iter().rev().map(String::as_str).collect::<Vec<_>>(), KEEP).unwrap();
    let output = parallel.stage(&[], "").unwrap();
    let write = |path: &String| output.write(path, Some(&path[..2]), b"built").map(drop);
    paths.par_iter().try_for_each(write).unwrap();
    output.commit(&KEEP).unwrap();
    assert_eq!(serial.names().len(), 300);
    assert_eq!(snapshot(&parallel.out), snapshot(&serial.out));
}

#[test]
fn the_next_build_cleans_up_wherever_one_was_killed() {
    for steps in 0..3 {
        let place = Place::new();
        place.build(&["de/old", "kept", "swap"], KEEP).unwrap();
        let output = place.stage(&["fr/new", "kept", "swap/new"], "changed").unwrap();
        let plan = output.plan(&KEEP).unwrap();
        [Plan::claim, Plan::place][..steps].iter().for_each(|step| step(&plan).unwrap());
        kill(output);
        assert_eq!(place.read("kept"), if steps == 2 { "changed" } else { "built" });
        place.build(&["kept"], KEEP).unwrap();
        assert_eq!(place.names(), ["kept"], "after {steps} steps");
    }
}

#[test]
fn a_second_build_waits_even_for_one_that_fails() {
    for first_commits in [true, false] {
        let place = Place::new();
        let first = place.stage(&["first"], "x").unwrap();
        let (waiting, is_waiting) = mpsc::channel();
        let out = place.out.clone();
        let second = std::thread::spawn(move || {
            let output = Output::open(&out, || waiting.send(()).unwrap()).unwrap();
            output.write("second", None, b"x").unwrap();
            output.commit(&KEEP).unwrap()
        });
        is_waiting.recv().unwrap();
        if first_commits {
            first.commit(&KEEP).unwrap();
        } else {
            drop(first);
        }
        assert_eq!(second.join().unwrap(), usize::from(first_commits));
        assert_eq!(place.names(), ["second"]);
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn any_file_name_survives_the_manifest() {
        let place = Place::new();
        let names = ["a\tb/c\nd", " %41 ", "日本語\r", "back\\slash", "#x"];
        place.build(&names, KEEP).unwrap();
        assert_eq!(place.build(&[], KEEP).unwrap(), names.len());
        assert!(place.names().is_empty());
    }

    #[test]
    fn links_are_never_followed() {
        let place = Place::new();
        place.build(&["de/a", "file"], KEEP).unwrap();
        let outside = place.temp.path().join("outside");
        fs::rename(place.out.join("de"), &outside).unwrap();
        fs::remove_file(place.out.join("file")).unwrap();
        for (target, link) in [("", "de"), ("a", "file"), ("", ".cms-staging")] {
            symlink(outside.join(target), place.out.join(link)).unwrap();
        }
        let before = snapshot(&outside);
        drop(place.stage(&[], "").unwrap());
        place.assert_refuses(&["de/a"], KEEP, Rule::UnsafePath);
        assert_eq!(place.stage(&["file"], "changed").unwrap().commit(&KEEP).unwrap(), 0);
        assert_eq!(place.build(&["de/b"], CLEAN).unwrap(), 2);
        assert_eq!(place.names(), ["de/b"]);
        assert_eq!(snapshot(&outside), before);
    }

    #[test]
    fn the_output_folder_may_be_a_link_but_not_a_file() {
        let place = Place::new();
        place.put("../real/mine", "mine");
        fs::remove_dir(&place.out).unwrap();
        fs::write(&place.out, "").unwrap();
        place.assert_refuses(&["a"], KEEP, Rule::Io);
        fs::remove_file(&place.out).unwrap();
        symlink("real", &place.out).unwrap();
        place.build(&["de/a"], KEEP).unwrap();
        assert!(place.out.is_symlink());
        assert_eq!(place.names(), ["de/a", "mine"]);
    }

    #[test]
    fn a_read_only_folder_stops_the_whole_commit() {
        let place = Place::new();
        place.build(&["a", "de/a"], KEEP).unwrap();
        let chmod =
            |mode| fs::set_permissions(place.out.join("de"), PermissionsExt::from_mode(mode));
        chmod(0o555).unwrap();
        place.assert_refuses(&["a", "de/a"], KEEP, Rule::Io);
        place.assert_refuses(&["a"], KEEP, Rule::Io);
        assert_eq!(place.build(&["a", "de/a"], KEEP).unwrap(), 0);
        chmod(0o755).unwrap();
    }

    #[test]
    fn permissions_come_from_the_umask() {
        let place = Place::new();
        place.put("plain/file", "");
        let source = tempfile::NamedTempFile::new().unwrap();
        let output = place.stage(&["de/written"], "x").unwrap();
        output.copy("copied", None, source.path()).unwrap();
        output.commit(&KEEP).unwrap();
        let mode = |path| fs::metadata(place.out.join(path)).unwrap().permissions().mode();
        assert_eq!(["de/written", "copied", ".cms-manifest"].map(mode), [mode("plain/file"); 3]);
        assert_eq!(mode("de"), mode("plain"));
    }

    #[test]
    fn a_stale_name_for_a_wanted_file_is_spared() {
        // A hard link gives one file two spellings, as a file system that ignores case does.
        let place = Place::new();
        place.build(&["About"], KEEP).unwrap();
        if !place.out.join("about").exists() {
            fs::hard_link(place.out.join("About"), place.out.join("about")).unwrap();
        }
        assert_eq!(place.build(&["about"], KEEP).unwrap(), 0);
        assert_eq!(place.read("about"), "built");
    }
}
