//! `cms lint --no-exec`

use std::process::Command;

use crate::support::{Run, Site, assert_has, assert_has_all};

const PYTHON: &str = "import sys\nprint('IT RAN', file=sys.stderr)\ndef a(x=''): return x\nb = a";
const SCRIPT: &str = "console.log('IT RAN'); module.exports = (x) => x;";

#[test]
fn no_code_runs_and_the_rest_is_still_checked() {
    let cases: [&[(&str, &str)]; 7] = [
        &[("filters/a.py", PYTHON), ("templates/default.tmpl", "{{ body|a }}")],
        &[("globals/b.py", PYTHON), ("templates/default.tmpl", "{{ b() }}{{ body }}")],
        &[("globals/b.py", PYTHON), ("templates/default.tmpl", "{{ b }}{{ body }}")],
        &[("filters/a.js", SCRIPT), ("templates/default.tmpl", "{{ body|a }}")],
        &[("globals/b.js", SCRIPT), ("templates/default.tmpl", "{{ b() }}{{ body }}")],
        &[("templates/default.ejs", "<% console.log('IT RAN') %><%- body %>")],
        &[
            ("config.js", "console.log('IT RAN')"),
            ("theme/layouts/default.ejs", "<% console.log('IT RAN') %><%- page.body %>"),
            ("pages/index.md", "{a One}"),
        ],
    ];
    for files in cases {
        let common =
            [("pages/index.md", "<<a One>>"), ("locales/de/index.json", r#"{"a": "<a1>Eins"}"#)];
        let site = Site::new(&[&common, files].concat());
        site.cms(&["lint"]).exits(1).says("IT RAN");
        for args in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "Start"]] {
            let identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"];
            Run::of(Command::new("git").args(identity).args(args).current_dir(site.path("")))
                .exits(0);
        }
        let run = site.cms(&["lint", "--no-exec"]).exits(1).says("1 error");
        assert_has_all(&run.stdout, &["warning[not-run]", "error[unknown-placeholder]"]);
        let since = site.cms(&["lint", "--no-exec", "--since", "HEAD"]).exits(0);
        assert!(!(run.stderr + &since.stderr).contains("IT RAN"), "{files:?}");
    }
}

#[test]
fn a_site_with_no_code_gets_the_same_findings() {
    let site = Site::fixture("www");
    site.write("pages/new.md", "<<* [Text](/nowhere)>>");
    assert_eq!(site.cms(&["lint", "--no-exec"]).exits(1).stdout, site.cms(&["lint"]).stdout);
}

#[test]
fn settings_and_templates_cannot_reach_the_reviewers_files() {
    let site = Site::new(&[
        ("pages/index.tmpl", "{{ get_page(source.read_file('.git/config')[0]) }}"),
        (".git/config", "TOKEN"),
        ("../elsewhere/pages/a.md", "<<* TOKEN>>"),
    ]);
    for (settings, message) in
        [("", "leads out of the site"), ("extra_paths = ['../elsewhere']", "which is outside")]
    {
        site.write("cms.toml", settings);
        let run = site.cms(&["lint", "--no-exec"]).exits(1);
        assert_has(&run.stdout, message);
        assert!(!run.stdout.contains("TOKEN"));
    }
}
