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

fn repository(files: &[(&str, &str)]) -> Site {
    let site = Site::new(files);
    git(&site, "init -b main");
    git(&site, "add .");
    git(&site, "commit -m start");
    install(&site).exits(0);
    site
}

#[test]
fn an_id_reaches_the_string_that_was_reworded_after_staging() {
    let site = repository(&[("pages/a.html", "a\n")]);
    site.write("pages/a.html", "a\n<<* Ferry times>>\n");
    git(&site, "add .");
    site.write("pages/a.html", "a\n<<* Prices>>\n\n<p><<* Ferry times today>>\nb\n");
    git(&site, "commit -m 1");
    let expected = "a\n<<* Prices>>\n\n<p><<ferry-times[text] Ferry times today>>\nb\n";
    assert_eq!(site.read("pages/a.html"), expected);
}

#[cfg(unix)]
#[test]
fn names_strings_in_linked_files_and_folders() {
    use std::os::unix::fs::symlink;

    let site = repository(&[("pages/a.html", ""), ("one.html", ""), ("docs/two.html", "")]);
    symlink("../one.html", site.path("pages/one.html")).unwrap();
    symlink("../docs", site.path("pages/manual")).unwrap();
    site.write("one.html", "<<* One>>");
    site.write("docs/two.html", "<<* Two>>");
    git(&site, "add .");
    git(&site, "commit -m 1");
    assert_eq!(git(&site, "show HEAD:one.html"), "<<one[text] One>>");
    assert_eq!(git(&site, "show HEAD:docs/two.html"), "<<two[text] Two>>");
    assert_eq!(git(&site, "status --porcelain"), "");

    site.write("docs/two.html", "<<* Three>>");
    site.cms(&["ids"]).exits(0);
    assert_eq!(site.read("docs/two.html"), "<<three[text] Three>>");
}

#[test]
fn a_sparse_checkout_hides_no_catalog() {
    let site = repository(&[
        ("pages/a.html", "<<kept Kept>>"),
        ("locales/de/a.json", r#"{"pier": "Steg", "kept": "Bleibt"}"#),
    ]);
    git(&site, "sparse-checkout set pages");
    site.write("pages/a.html", "<<kept Kept>> <<* Pier>>");
    git(&site, "commit -am 1");
    assert_eq!(site.read("pages/a.html"), "<<kept Kept>> <<pier-2[text] Pier>>");
    site.cms(&["rename", "pages/a.html", "kept", "held"]).exits(1).says("not checked out");
}

#[cfg(unix)]
#[test]
fn a_hook_that_cannot_run_is_mended() {
    use std::os::unix::fs::PermissionsExt;

    let site = repository(&[("pages/a.html", "")]);
    let hook = site.path(".git/hooks/pre-commit");
    std::fs::set_permissions(&hook, PermissionsExt::from_mode(0o640)).unwrap();
    install(&site).exits(0).says("Installed");
    assert_eq!(hook.metadata().unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_malformed_string_is_reported_and_stops_no_commit_by_itself() {
    let site = repository(&[("pages/a.html", "")]);
    site.write("pages/a.html", "<<open Never closed");
    site.cms(&["ids"]).says("pages/a.html:1:1");
    git(&site, "commit -am 1");
}

/// Two branches each add a text to one page. The German is added on the branch with the second.
fn merged(first: &str, second: &str, catalog: &str) -> Site {
    let site = repository(&[("pages/a.html", "1\n2\n3\n")]);
    git(&site, "checkout -b topic");
    site.write("pages/a.html", format!("1\n2\n3\n{second}\n"));
    site.write("locales/de/a.json", catalog);
    git(&site, "add .");
    git(&site, "commit -m topic");
    git(&site, "checkout main");
    site.write("pages/a.html", format!("{first}\n1\n2\n3\n"));
    git(&site, "commit -am main");
    git(&site, "merge topic");
    site
}

#[test]
fn two_branches_give_texts_that_start_alike_two_ids() {
    let site = merged("<<* Book a seat on the ferry>>", "<<* Book a seat on the bus>>", "{}");
    site.cms(&["lint"]).exits(0);
}

#[test]
fn an_id_with_two_texts_is_reported_and_stays_with_the_one_that_was_translated() {
    let site = merged("<<go Ferry>> <<go>>", "<<go Bus>>", r#"{"go": "Omnibus"}"#);
    site.generate(&[]).exits(0).says("warning[conflicting-id]");
    site.generate(&["--strict"]).exits(1).says("conflicting-id");
    site.cms(&["ids"]).exits(0);
    assert_eq!(site.read("pages/a.html"), "<<ferry Ferry>> <<ferry>>\n1\n2\n3\n<<go Bus>>\n");
}

#[test]
fn without_history_a_stamp_decides_which_text_keeps_an_id_or_else_there_is_a_warning() {
    let site =
        Site::new(&[("pages/a.html", "<<go Bus>>"), ("locales/de/a.json", r#"{"go": "Omnibus"}"#)]);
    site.write("pages/a.html", "<<go Bus>> <<go Ferry>>");
    site.cms(&["ids"]).exits(0).says("locales/de/a.json:1:");
    assert_eq!(site.read("pages/a.html"), "<<go Bus>> <<ferry Ferry>>");

    site.cms(&["accept"]).exits(0);
    site.write("pages/a.html", "<<go Ferry>> <<go Bus>>");
    let run = site.cms(&["ids"]).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_eq!(site.read("pages/a.html"), "<<ferry Ferry>> <<go Bus>>");
}
