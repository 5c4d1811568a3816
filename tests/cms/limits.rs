//! Inputs past the limits, and large ones below them. The system's caps on memory and processor
//! time end a run that does not stop, long after a sound one would have.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::{Run, Site, assert_has};

fn capped(site: &Site, args: &[&str]) -> Run {
    let mut command = Command::new("prlimit");
    command.args(["--data=3000000000", "--cpu=120", env!("CARGO_BIN_EXE_cms"), "-j1"]).args(args);
    Run::of(command.current_dir(site.path("")).env("NO_COLOR", "1"))
}

fn build(files: &[(&str, &str)]) -> (Site, Run) {
    let site = Site::new(&[&[("templates/default.tmpl", "{{ body }}")], files].concat());
    let run = capped(&site, &["generate", ".", "../out"]);
    (site, run)
}

/// `pattern` again and again, with its number for each `@`.
fn numbered(pattern: &str, count: usize) -> String {
    (0..count).map(|number| pattern.replace('@', &number.to_string())).collect()
}

#[test]
fn past_a_limit_the_refusal_names_the_file_and_the_limit() {
    let aliases: String = (1..40).map(|n| format!("k{n}: &k{n} [*k{0}, *k{0}]\n", n - 1)).collect();
    let looped = |first: &str, step: &str| {
        format!(
            "{{% set n = namespace(a={first}) %}}{{% for i in range(999) %}}{{% set n.a = {step} %}}{{% endfor %}}{{{{ n }}}}"
        )
    };
    let cases = [
        ("pages/a.md", "a".repeat((64 << 20) + 1), "64 MiB"),
        ("pages/a.md", format!("---\nk: {}\n---\n", "[".repeat(100_000)), "100 levels"),
        ("pages/a.md", format!("---\nk0: &k0 a\n{aliases}---\n"), "aliases"),
        ("pages/a.md", "<<a ".repeat(100_000), "more than 1000 faults"),
        ("pages/a.md", format!("<<a {}>>", "*b* ".repeat(1001)), "more than 1000 placeholders"),
        ("pages/a.md", format!("<<a b {}>>", "<<a>>".repeat(20)), "does `a` hold itself?"),
("pages/a.md", (0..7).map(|n| format!("<<s{n} {}>>", format!("<<s{}>>", n + 1).repeat(20))).collect::<String>() + "<<s7 a>>", "more than 100000"),
("pages/a.tmpl", "{{ get_page('a').body }}".into(), "more than 8 deep"),
("pages/a.md", format!("{}b{}", "<<a ".repeat(5), ">>".repeat(5)), "at most 4 deep"),
("pages/a.md", format!("<<a[{}] b>>", "c".repeat(2001)), "within 2000 bytes"),
("includes/b.md", "<? include b ?><? include b ?>".into(), "32 deep"),
        ("pages/a.tmpl", "{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}".into(), "10000000 steps"),
        ("pages/a.tmpl", looped("'a'", "n.a ~ n.a"), "10000000 steps"),
        ("pages/a.tmpl", looped("[1]", "n.a + n.a"), "10000000 steps"),
        ("pages/a.tmpl", looped("1", "(n.a,)"), "100 deep"),
        ("pages/a.tmpl", looped("1", "n"), "a namespace cannot"),
        ("pages/a.tmpl", looped("1", "[n]"), "a namespace cannot"),
        ("pages/a.tmpl", "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}".into(), "recursion limit"),
        ("pages/a.ejs", "<% const all = []; for (;;) all.push('a'.repeat(1e7) + all.length, new ArrayBuffer(1e7)) %>".into(), "512 MiB"),
    ];
    for (name, text, limit) in cases {
        let (_, run) =
            build(&[("pages/index.md", "<? include b ?>"), ("includes/b.md", ""), (name, &text)]);
        run.exits(1).says(name).says(limit);
    }
}

#[test]
fn a_stream_that_never_ends_is_refused() {
    let site = Site::new(&[("pages/index.md", "")]);
    capped(&site, &["import", ".", "/dev/zero"]).exits(1).says("64 MiB");
}

#[test]
fn an_endless_layout_is_not_tried_on_every_page() {
    let site = Site::new(&[
        ("templates/default.ejs", "<% for (;;); %>"),
        ("cms.toml", "plugins.time_limit = 1"),
    ]);
    (0..500).for_each(|number| site.write(&format!("pages/{number}.md"), ""));
    capped(&site, &["generate", ".", "../out"])
        .exits(1)
        .says("more than 1 s")
        .says("the rest were not tried");
}

#[test]
fn unclosed_openers_are_text() {
    for opener in ["<<", "[", "<a ", "![", "<!--", "<a b='"] {
        let (site, run) = build(&[("pages/index.md", &opener.repeat(100_000))]);
        run.exits(0);
        assert!(site.out("en/index.html").len() >= 100_000 * opener.len(), "{opener}");
    }
}

#[test]
fn strings_in_a_long_script_or_handler_keep_their_place() {
    let catalog = format!("{{{}\"z\": \"\"}}", numbered(r#""s@": "l'@<","#, 5000));
    let calls = numbered("f('<<s@ a>>');", 5000);
    let page = format!("<script>{calls}</script><a onclick=\"{calls}\">");
    let (site, run) = build(&[("pages/index.html", &page), ("locales/de/index.json", &catalog)]);
    run.exits(0);
    assert_eq!(site.out("de/index.html").matches(r"f('l\u00274999\u003c');").count(), 2);
    capped(&site, &["preprocess", ".", "../out"]).exits(0);
    assert_has(&site.out("de/index.html"), r"f('l\u00274999\u003c');</script>");
}

#[test]
fn the_last_of_many_findings_has_its_own_place() {
    let count = 5000;
    let catalog = format!("{{{}\"z\": \"\"}}", numbered("\"s@\": \"<a1>\",\n", count));
    let page = numbered("<<s@>> [a](/p@)\n\n", count) + &numbered("<<s@ a>>\n\n", count);
    let site = Site::new(&[("pages/index.md", &page), ("locales/de/index.json", &catalog)]);
    let report = capped(&site, &["lint", "--format", "github"]).exits(1).stdout;
    assert_has(
        &report,
        "index.json,line=5000,endLine=5000,col=11,endColumn=14,title=unknown-placeholder",
    );
    assert_has(&report, "index.md,line=9999,endLine=9999,col=15,endColumn=20,title=broken-link");
}
