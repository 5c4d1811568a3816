//! `cms lint --since`, with real git and the site in a subfolder.

use std::fs;
use std::process::Command;

use super::{GERMAN, PAGE, found, report};
use crate::support::{Run, Site, assert_has};

const SINCE: &[&str] = &["--since", "HEAD"];

fn git(site: &Site, args: &[&str]) {
    let mut git = Command::new("git");
    git.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).current_dir(site.path(".."));
    Run::of(git.args(["-c", "user.name=test", "-c", "user.email=test@example.org"]).args(args))
        .exits(0);
}

fn committed(files: &[(&str, &str)]) -> Site {
    let site = Site::new(files);
    git(&site, &["init"]);
    git(&site, &["add", "."]);
    git(&site, &["commit", "--allow-empty", "-m", "Start"]);
    site
}

#[test]
fn moved_findings_are_old_and_their_twins_are_new() {
    let site = committed(&[(PAGE, "One <<* A>>\n")]);
    site.write(PAGE, "Two <<* A>>\n\nOne <<* A>>\n");
    let index = fs::read(site.path("../.git/index")).unwrap();
    assert_eq!(found(&site, SINCE), ["missing-id pages/index.md:1:5"]);
    assert_eq!(fs::read(site.path("../.git/index")).unwrap(), index);
    git(&site, &["commit", "-am", "Add"]);
    site.cms(&["lint", "--strict", "--since", "HEAD"]).exits(0).says("left out 2 findings");
    site.cms(&["lint", "--since", "HEAD~1"]).exits(1);
}

#[test]
fn a_renamed_page_keeps_its_past() {
    let site = committed(&[
        (PAGE, "<<* No id here>> <<a Open on Monday>>"),
        (GERMAN, r#"{"a": "Montags offen", "old": "Alt"}"#),
    ]);
    fs::remove_file(site.path(PAGE)).unwrap();
    site.write("pages/shop.md", "<<* No id here>> <<a Open on Friday>>");
    fs::rename(site.path(GERMAN), site.path("locales/de/shop.json")).unwrap();
    assert_eq!(found(&site, SINCE), ["changed-source pages/shop.md:1:18"]);
}

#[test]
fn a_changed_source_names_the_stale_locales() {
    let site = committed(&[
        (PAGE, "<<a Free for 30 days>>"),
        (GERMAN, r#"{"a": "30 Tage gratis"}"#),
        ("locales/fr/index.json", r#"{"a": "30 jours gratuits"}"#),
    ]);
    site.write(PAGE, "<<a Free for 14 days>>");
    site.write("locales/fr/index.json", r#"{"a": "14 jours gratuits"}"#);
    let findings = report(&site, &["--format", "json", "--since", "HEAD"]);
    assert_has(findings[0]["message"].as_str().unwrap(), "in de: Free for [-30-]{+14+} days");
}

#[test]
fn wrapping_addresses_and_fixed_text_leave_nothing_stale() {
    let site = committed(&[
        (PAGE, "<<a Get [it](https://example.org/1) for <fix>v1</fix>>>"),
        (GERMAN, r#"{"a": "Hol <a1>es</a1> für <fix1>"}"#),
    ]);
    site.write(PAGE, "<<a Get [it](https://example.org/2)\nfor <fix>v2</fix>>>");
    site.cms(&["lint", "--strict", "--since", "HEAD"]).exits(0);
}

#[test]
fn new_strings_push_a_page_below_the_gate() {
    let site = committed(&[(PAGE, "<<a A>>"), (GERMAN, r#"{"a": "X"}"#)]);
    site.write(PAGE, "<<a A>> <<b B>> <<c C>> <<d D>>");
    assert_has(&found(&site, SINCE).join(" "), "pushed-below-gate pages/index.md:1:1");
}

#[test]
fn layers_are_read_at_the_commit_too() {
    let config = ("cms.toml", "extra_paths = ['../base']");
    let site = committed(&[config, (PAGE, "<<a A>>"), ("../base/pages/b.md", "<<* B>>")]);
    site.write("../base/pages/b.md", "<<* B>>\n\n<<* C>>");
    assert_eq!(found(&site, SINCE), ["missing-id ../base/pages/b.md:3:1"]);
    site.write("cms.toml", "");
    site.cms(&["lint", "--since", "HEAD"]).exits(0).says("left out 0");
}

#[test]
fn all_is_new_in_a_new_site_and_an_unknown_commit_is_an_error() {
    let site = committed(&[]);
    site.write(PAGE, "<<* A>>");
    site.cms(&["lint", "--since", "HEAD"]).exits(1).says("every finding is new");
    site.cms(&["lint", "--since", "nope"]).exits(1).says("cannot find the commit `nope`");
}
