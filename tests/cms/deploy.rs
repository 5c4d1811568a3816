//! `cms deploy`, with real git and rsync on local paths.

use std::fs;
use std::process::Command;

use crate::support::{Run, Site, assert_has};

fn site(target: &str) -> Site {
    let config = format!("[deploy.live]\n{target}");
    Site::new(&[("cms.toml", &config), ("pages/index.md", "Hi"), ("static/old/[a] é*", "old")])
}

fn git(site: &Site, args: &str) -> String {
    Run::of(Command::new("git").args(args.split(' ')).current_dir(site.path(""))).exits(0).stdout
}

fn add_remote(site: &Site) {
    for args in [
        "init -b main",
        "init --bare ../bare",
        "remote add origin ../bare",
        "config user.name T",
        "config user.email t@example.org",
        "add .",
        "commit -m Start",
    ] {
        git(site, args);
    }
}

#[test]
fn folders_and_rsync_delete_only_what_was_published() {
    for target in ["folder = '../out'", "rsync = '../out'"] {
        let site = site(target);
        assert_has(&site.cms(&["deploy", "--dry-run"]).exits(0).stdout, "write en/index.html");
        assert!(!site.out_path("").exists());
        site.cms(&["deploy"]).exits(0);
        site.cms(&["deploy", "live"]).exits(0).says("0 files written, 0 deleted");
        fs::write(site.out_path("old/a éx"), "mine").unwrap();
        fs::remove_dir_all(site.path("static")).unwrap();
        assert_eq!(site.cms(&["deploy", "--dry-run"]).exits(0).stdout, "delete old/[a] é*\n");
        site.cms(&["deploy"]).exits(0);
        assert!(!site.out_path("old/[a] é*").exists());
        site.write("pages/bad.md", "<? include nothing ?>");
        site.cms(&["deploy", "--clean"]).exits(1).says("Nothing was published");
        assert_eq!(site.out("old/a éx"), "mine");
        site.write("../built/only", "1");
        site.cms(&["deploy", "--from", "../built", "--clean"]).exits(0);
        assert_eq!(site.out_files(), ["only"]);
    }
}

#[test]
fn a_branch_gains_commits_and_the_checkout_stays() {
    let site = site("branch = 'pages'");
    add_remote(&site);
    site.cms(&["deploy", "--dry-run"]).exits(0);
    assert_eq!(git(&site, "ls-remote origin"), "");
    site.cms(&["deploy"]).exits(0);
    git(&site, "clone -b pages ../bare ../out");
    fs::write(site.out_path("CNAME"), "example.org").unwrap();
    for args in ["add .", "-c user.name=T -c user.email=t@example.org commit -m Domain", "push"] {
        git(&site, &format!("-C ../out {args}"));
    }
    git(&site, "rm -r static");
    let state = || (fs::read(site.path(".git/index")).unwrap(), git(&site, "branch -v"));
    let before = state();
    site.cms(&["deploy"]).exits(0).says("1 deleted");
    site.cms(&["deploy"]).exits(0).says("0 files written, 0 deleted");
    assert_eq!(state(), before);
    git(&site, "-C ../out pull --ff-only");
    assert_eq!(git(&site, "-C ../out rev-list --count HEAD"), "3\n");
    assert_eq!(site.out("CNAME"), "example.org");
    assert!(!site.out_path("old").exists());
    site.write("cms.toml", "[deploy.live]\nbranch = 'main'");
    site.cms(&["deploy"]).exits(1).says("current branch");
}

#[test]
fn config_js_gives_a_default_target() {
    let site = Site::new(&[
        ("config.js", "exports.deployment = {branch: 'web'};"),
        ("public/a", "1"),
        ("pages/.keep", ""),
    ]);
    add_remote(&site);
    site.cms(&["deploy"]).exits(0);
    assert_eq!(git(&site, "-C ../bare show web:a"), "1");
}

#[cfg(unix)]
#[test]
fn a_program_gets_its_address_as_text() {
    let site = site("url = 'demo://a b;$c'");
    site.cms(&["deploy"]).exits(1).says("cms-publish-demo");
    fs::create_dir(site.path("bin")).unwrap();
    std::os::unix::fs::symlink("/bin/sh", site.path("bin/cms-publish-demo")).unwrap();
    // The shell takes the verb for a script's name.
    site.write("dry-run", "test -f \"$1/en/index.html\" && echo \"$2 $CMS_PUBLISH_TARGET\"");
    site.write("publish", "exit 3");
    let run = |args| Run::of(site.command(args).env("PATH", site.path("bin")));
    assert_eq!(run(&["deploy", "--dry-run"]).exits(0).stdout, "demo://a b;$c live\n");
    run(&["deploy"]).exits(1).says("cms-publish-demo failed");
}

#[test]
fn wrong_targets_are_refused() {
    for target in [
        "",
        "rsync = '--version'",
        "branch = '+a:b'",
        "branch = 'a'\nremote = '-v'",
        "url = '../x://y'",
        "folder = 'a'\nrsync = 'b'",
    ] {
        site(target).cms(&["deploy"]).exits(1).says("cms.toml:");
    }
    for target in ["folder = '.'", "rsync = 'pages'"] {
        site(target).cms(&["deploy"]).exits(1).says("unsafe-path");
    }
    site("folder = '../out'").cms(&["deploy", "liev"]).exits(1).says("live");
}
