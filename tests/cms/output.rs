//! The promises about the output folder, and the flags that touch it.

use std::fs;
use std::time::SystemTime;

use crate::support::{Site, assert_has, built};

fn site() -> Site {
    built(&[
        ("pages/index.md", "<<t One>>"),
        ("pages/old.md", "old"),
        ("pages/_draft.md", "draft"),
        ("static/.htaccess", "dot"),
        ("locales/de/index.json", r#"{"t": "Eins"}"#),
    ])
}

fn contents(site: &Site) -> Vec<(String, String)> {
    site.out_files().into_iter().map(|file| (site.out(&file), file)).collect()
}

#[test]
fn bytes_do_not_depend_on_threads_and_unchanged_files_are_not_touched() {
    let site = site();
    let file = site.out_path("de/index.html");
    fs::File::open(&file).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    for jobs in ["1", "7"] {
        site.generate(&["--jobs", jobs]).exits(0).says("0 pages written");
    }
    assert_eq!(fs::metadata(file).unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
    assert_eq!(site.out(".htaccess"), "dot");
}

#[test]
fn a_failed_build_changes_nothing_and_names_every_page() {
    let site = site();
    let before = contents(&site);
    site.write("pages/old.md", "new");
    site.write("pages/a.md", "<<t open");
    site.write("pages/b.tmpl", "{{ nope() }}");
    site.generate(&["--clean"]).exits(1).says("pages/a.md").says("pages/b.tmpl");
    assert_eq!(contents(&site), before);
}

#[test]
fn only_clean_deletes_unknown_files_and_never_git() {
    let site = site();
    site.write("../out/mine", "");
    site.write("../out/.git/HEAD", "");
    fs::remove_file(site.path("pages/old.md")).unwrap();
    site.generate(&[]).exits(0);
    assert!(site.out_path("mine").exists() && !site.out_path("en/old").exists());
    site.generate(&["--clean"]).exits(0);
    assert!(!site.out_path("mine").exists() && site.out_path(".git/HEAD").exists());
}

#[test]
fn locale_leaves_the_other_locales_alone() {
    let site = site();
    site.write("pages/index.md", "<<t Two>>!");
    site.generate(&["--locale", "de", "--clean"]).exits(0);
    assert_has(&site.out("de/index.html"), "Eins!");
    assert_has(&site.out("en/index.html"), "One");
    site.generate(&["--locale", "xx"]).says("no locale `xx`");
}

#[test]
fn builds_at_the_same_time_leave_one_whole_result() {
    let site = site();
    let before = contents(&site);
    fs::remove_dir_all(site.out_path("")).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| site.generate(&[]).exits(0));
        }
    });
    assert_eq!(contents(&site), before);
}

#[test]
fn drafts_are_built_on_request() {
    let site = site();
    let has_draft = || site.out_files().iter().any(|file| file.contains("draft"));
    assert!(!has_draft());
    site.generate(&["--drafts"]).exits(0);
    assert!(has_draft());
}

#[test]
fn an_output_folder_among_the_sources_is_refused() {
    let site = site();
    for out in [".", "..", "pages/out", "static/out", "locales/out"] {
        site.cms(&["generate", ".", out]).exits(1).says("output folder");
    }
}

#[test]
fn nothing_is_read_from_outside_the_site() {
    let site = site();
    site.write("../outside.md", "outside");
    site.write("pages/a.md", "<? include ../../outside ?>");
    site.generate(&[]).exits(1).says("pages/a.md:1:");
    site.write("pages/a.md", "");
    std::os::unix::fs::symlink(site.path("../outside.md"), site.path("static/x")).unwrap();
    site.generate(&[]).exits(1).says("static/x");
}

#[test]
fn two_sources_for_one_path_are_both_named() {
    for other in ["pages/old.html", "pages/old/index.md", "static/en/old/index.html"] {
        let site = site();
        site.write(other, "x");
        site.generate(&[]).exits(1).says("pages/old.md").says(other);
    }
}
