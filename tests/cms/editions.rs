//! Editions, the folder of pages, and pages that are written for another generator.

use crate::support::{Site, assert_has, files_in};

const HELLO: &str = "<<hello Hello>>\n";
const HALLO: &str = r#"{"hello": "Hallo"}"#;

fn preprocess(site: &Site) -> crate::support::Run {
    site.cms(&["preprocess", ".", "../out"])
}

fn pages_out(site: &Site) -> Vec<String> {
    site.out_files().into_iter().filter(|name| name.ends_with(".md")).collect()
}

#[test]
fn a_bare_folder_is_its_own_folder_of_pages() {
    let site = Site::new(&[
        ("_index.md", HELLO),
        ("guide/start.md", HELLO),
        ("guide/shot.png", "image"),
        ("locales/de/guide/start.json", HALLO),
        ("includes/note.md", "Note"),
        ("static/a.md", "Static"),
        (".github/b.md", "Hidden"),
        ("node_modules/c/README.md", "Package"),
        ("built/.cms-manifest", "cms-manifest 1\n"),
        ("built/d.md", "Built"),
    ]);

    let run = preprocess(&site).exits(0);
    assert!(run.stderr.contains("0 warnings"), "{}", run.stderr);
    assert_eq!(pages_out(&site), ["de/guide/start.md", "en/_index.md", "en/guide/start.md"]);
    assert_has(&site.cms(&["status"]).exits(0).stdout, "de");
    assert_has(&site.cms(&["render", "guide/start.md", "--locale", "de"]).stdout, "Hallo");

    site.cms(&["rename", "guide/start", "hello", "hi"]).exits(0);
    assert_has(&site.read("locales/de/guide/start.json"), "\"hi\"");
}

#[test]
fn an_empty_folder_is_no_site() {
    Site::new(&[("notes.txt", "Hi")]).generate(&[]).exits(1).says("is not a site");
}

#[test]
fn the_output_may_lie_among_the_pages_if_it_holds_none() {
    let site = Site::new(&[("a.md", HELLO), ("guide/b.md", HELLO)]);
    site.cms(&["preprocess", ".", "out"]).exits(0);
    site.cms(&["preprocess", ".", "out"]).exits(0);
    assert_eq!(files_in(&site.path("out")), [".cms-manifest", "en/a.md", "en/guide/b.md"]);

    site.cms(&["generate", ".", "guide", "--clean"]).exits(1).says("lies among the pages");
    site.cms(&["generate", ".", "locales/out"]).exits(1).says("source folders");
    assert_eq!(site.read("guide/b.md"), HELLO);
}

#[test]
fn every_command_follows_the_folder_of_pages_and_its_exclusions() {
    let config = "[folders]\npages = \"docs/en\"\nexclude = [\"old/\", \"x*.md\", \"!xy.md\"]";
    let site = Site::new(&[
        ("cms.toml", config),
        ("README.md", "<<Outside>>"),
        ("docs/en/pages/a.md", "<<Hello>>\n"),
        ("docs/en/old/b.md", "<<Old>>"),
        ("docs/en/x.md", "<<Excluded>>"),
        ("docs/en/xy.md", HELLO),
        ("docs/en/a b.de.md", "<<Written>>"),
        ("docs/en/.cms-manifest", "cms-manifest 1\na%20b.de.md\tde\n"),
        ("locales/de/pages/a.json", HALLO),
    ]);

    assert_has(&site.cms(&["lint"]).exits(1).stdout, "docs/en/pages/a.md:1:");
    site.cms(&["ids", "."]).exits(0);
    for name in ["README.md", "docs/en/old/b.md", "docs/en/x.md", "docs/en/a b.de.md"] {
        assert!(!site.read(name).contains(' '), "{name} was edited");
    }

    site.write("docs/en/pages/a.md", HELLO);
    site.cms(&["rename", "docs/en/pages/a.md", "hello", "hi"]).exits(0);
    assert_has(&site.read("locales/de/pages/a.json"), "\"hi\"");
    assert_has(&site.cms(&["render", "docs/en/pages/a.md", "--locale", "de"]).stdout, "Hallo");

    preprocess(&site).exits(0);
    assert_eq!(pages_out(&site), ["de/pages/a.md", "en/pages/a.md", "en/xy.md"]);
}

#[test]
fn wrong_settings_are_named() {
    for (config, message) in [
        ("edition = 3", "has editions 1 and 2"),
        ("edition = \"2\"", "must be the number 1 or 2"),
        ("[folders]\npages = \"../docs\"", "must be a folder inside the site"),
        ("[folders]\npages = \"locales/en\"", "must not be in locales/"),
        ("[folders]\nexclude = [\"{a\"]", "`exclude` is wrong"),
    ] {
        let site = Site::new(&[("cms.toml", config), ("pages/a.md", HELLO)]);
        site.generate(&[]).exits(1).says(message).says("cms.toml:");
    }

    let site = Site::new(&[("cms.toml", "[folders]\npages = \"docs\""), ("pages/a.md", HELLO)]);
    site.generate(&[]).exits(1).says("it has no `docs` folder");
}

const FOREIGN: &str = "---\nlayout: [post]\npermalink: false\nlocales: {root: x}\n\
    list: {render: never}\nhidden: true\n---\n<<hello Hello>> [<<next Next>>](next.md#x)\n";

#[test]
fn another_generators_front_matter_stops_only_a_build() {
    let site = Site::new(&[("a.md", FOREIGN), ("b.md", "---\ntemplate: splash\n---\n<<b B>>")]);
    site.write("locales/de/a.json", r#"{"hello": "Hallo", "next": "Weiter"}"#);

    preprocess(&site).exits(0);
    assert_has(&site.out("de/a.md"), "locales: {root: x}");
    site.cms(&["status"]).exits(0);
    site.cms(&["extract", "../strings"]).exits(0);
    let lint = site.cms(&["lint"]).exits(0);
    assert!(!lint.stdout.contains("a.md") && !lint.stdout.contains("b.md"), "{}", lint.stdout);

    site.generate(&[]).exits(1).says("a permalink is").says("there is no layout `splash`");
}

#[test]
fn lint_still_tells_a_site_that_cms_builds_of_an_unknown_layout() {
    let site = Site::new(&[("pages/a.md", "---\nlayout: post\n---\n<<hello Hello>>")]);
    assert_has(&site.cms(&["lint"]).exits(0).stdout, "foreign-key");

    site.write("templates/default.tmpl", "{{ body }}");
    assert_has(&site.cms(&["lint"]).exits(1).stdout, "unknown-include");
    site.cms(&["extract", "../strings"]).exits(0);

    site.write("cms.toml", "edition = 2");
    assert_has(&site.cms(&["lint"]).exits(0).stdout, "foreign-key");
}

#[test]
fn a_build_leaves_out_drafts_and_mdx_in_every_edition() {
    let site = Site::new(&[("pages/a.md", HELLO), ("pages/_b.md", HELLO), ("pages/c.mdx", HELLO)]);
    site.generate(&[]).exits(0).says("in no format that a page can have");
    let first_edition = site.out_files();

    site.write("cms.toml", "edition = 2");
    site.generate(&[]).exits(0).says("cannot build MDX");
    assert_eq!(site.out_files(), first_edition);
}
