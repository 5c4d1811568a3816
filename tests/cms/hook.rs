//! The pre-commit hook, with real git.

use std::process::Command;

use crate::support::{Run, Site};

fn isolated(command: &mut Command) -> Run {
    Run::of(command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1"))
}

fn git(site: &Site, args: &str) -> String {
    let mut command = Command::new("git");
    command.args(["-c", "user.name=Test", "-c", "user.email=test@example.org"]);
    isolated(command.args(args.split(' ')).current_dir(site.path(""))).exits(0).stdout
}

fn install(site: &Site) -> Run {
    isolated(&mut site.command(&["hook", "install"]))
}

#[test]
fn names_what_is_committed_and_keeps_unstaged_edits() {
    let page = "www/pages/a.html";
    let site = Site::new(&[(page, "<<* One>>\n")]);
    git(&site, "init");
    install(&site).exits(0);
    install(&site).exits(0).says("already");
    git(&site, "add .");
    site.write(page, "<<* Draft>>\n<<* One>>\n");
    git(&site, "commit -m partial");
    assert_eq!(git(&site, "show HEAD:www/pages/a.html"), "<<one[text] One>>\n");
    assert_eq!(site.read(page), "<<* Draft>>\n<<one[text] One>>\n");
    for commit in ["commit -m path www/pages/a.html", "commit -am all"] {
        site.write(page, site.read(page) + "<<* More>>\n");
        git(&site, commit);
        assert!(!site.read(page).contains('*'));
        assert_eq!(git(&site, "status --porcelain"), "");
    }
    git(&site, "worktree add ../tree");
    site.write("../tree/www/pages/a.html", "<<* Two>>");
    git(&site, "-C ../tree commit -m tree www");
    assert_eq!(git(&site, "show tree:www/pages/a.html"), "<<two[text] Two>>");
    assert_eq!(git(&site, "-C ../tree status --porcelain"), "");
}

#[test]
fn honours_the_hooks_path_and_keeps_another_hook() {
    let site = Site::new(&[("hooks/pre-commit", "mine")]);
    git(&site, "init");
    git(&site, "config core.hooksPath hooks");
    install(&site).exits(1).says("another hook");
    assert_eq!(site.read("hooks/pre-commit"), "mine");
}
