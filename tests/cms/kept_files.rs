//! No command deletes or spoils a file that is the user's.

use crate::support::{Run, Site, assert_has};

fn clean_into(site: &Site, out: &str) -> Run {
    site.cms(&["generate", ".", out, "--clean"])
}

#[cfg(unix)]
#[test]
fn an_output_folder_that_holds_what_the_site_reads_is_refused() {
    use std::os::unix::fs::symlink;

    let site = Site::new(&[
        ("pages/index.tmpl", "{% include 'parts/note.tmpl' %}"),
        ("parts/note.tmpl", "note"),
        ("handbook/inner/a.md", "a"),
        ("art/logo.svg", "<svg/>"),
        ("settings/cms.toml", ""),
        ("hops/other", ""),
        ("static/other", ""),
    ]);
    symlink("../handbook", site.path("pages/handbook")).unwrap();
    symlink("../art/logo.svg", site.path("hops/logo.svg")).unwrap();
    symlink("../hops/logo.svg", site.path("static/logo.svg")).unwrap();
    symlink("settings/cms.toml", site.path("cms.toml")).unwrap();

    for out in ["handbook", "handbook/inner", "art", "hops", "settings", "parts"] {
        clean_into(&site, out).exits(1).says("files that the site reads");
    }
    assert_eq!(site.read("parts/note.tmpl"), "note");
    clean_into(&site, "public_html").exits(0);
}

#[test]
fn a_repository_is_neither_written_in_nor_cleaned() {
    let site = Site::new(&[("pages/index.md", "a")]);
    let repositories = [".git", "out/mirror.git", "out/.hg"];
    for repository in repositories {
        for file in ["HEAD", "objects/pack", "refs/main"] {
            site.write(&format!("{repository}/{file}"), "history");
        }
        clean_into(&site, repository).exits(1).says("repository");
        clean_into(&site, &format!("{repository}/objects")).exits(1).says("repository");
    }
    clean_into(&site, "out").exits(0);
    for repository in repositories {
        assert_eq!(site.read(&format!("{repository}/objects/pack")), "history");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_once() {
    let site = Site::new(&[("cms.toml", "")]);
    for number in 0..40 {
        site.write(&format!("pages/{number}.md"), "sea ".repeat(1000));
    }
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", r#"trap "" XFSZ; ulimit -f 1; exec "$0" generate . out"#]);
    let run = Run::of(limited.arg(env!("CARGO_BIN_EXE_cms")).current_dir(site.path(""))).exits(1);
    assert_eq!(run.stderr.matches("error[io]").count(), 1, "{}", run.stderr);
}

#[test]
fn a_file_with_a_merge_conflict_is_not_edited() {
    let conflict = "<<<<<<< ours\n<<a Bus>>\n||||||| base\n=======\n<<* Ferry>>\n>>>>>>> theirs\n";
    let site = Site::new(&[("pages/a.md", conflict)]);
    for command in [&["mark", "pages"][..], &["ids"], &["rename", "pages/a.md", "a", "b"]] {
        site.cms(command).exits(1).says("merge-conflict").says("pages/a.md:1:1");
        assert_eq!(site.read("pages/a.md"), conflict);
    }

    let sample = format!("```\n{conflict}```\n");
    site.write("pages/a.md", format!("Look\n\n{sample}"));
    site.cms(&["mark", "pages"]).exits(0);
    assert_eq!(site.read("pages/a.md"), format!("<<look[paragraph] Look>>\n\n{sample}"));
}

#[test]
fn an_id_is_the_same_however_its_accent_is_typed() {
    let site = Site::new(&[
        ("pages/a.md", "<<cafe\u{301} Coffee>>"),
        ("locales/de/a.json", r#"{"café": "Kaffee"}"#),
    ]);
    site.generate(&[]).exits(0);
    assert_has(&site.out("de/a/index.html"), "Kaffee");
    site.cms(&["rename", "pages/a.md", "café", "drink"]).exits(0);
    assert_eq!(site.read("pages/a.md"), "<<drink Coffee>>");
    assert_eq!(site.read("locales/de/a.json"), r#"{"drink": "Kaffee"}"#);
}
