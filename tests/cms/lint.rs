//! `cms lint`: its rules, their levels and silencing.

mod formats;
mod since;

use serde_json::Value;

use crate::support::{Site, assert_has};

const PAGE: &str = "pages/index.md";
const GERMAN: &str = "locales/de/index.json";

fn report(site: &Site, flags: &[&str]) -> Value {
    let run = site.cms(&[&["lint"], flags].concat());
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

/// Each finding as `rule file:line:column`.
fn found(site: &Site, flags: &[&str]) -> Vec<String> {
    let brief = |f: &Value| {
        assert!(f["hint"].as_str().is_some_and(|hint| !hint.is_empty()), "{f}");
        format!("{} {}:{}:{}", f["rule"], f["file"], f["line"], f["column"]).replace('"', "")
    };
    let findings = report(site, &[&["--format", "json"], flags].concat());
    findings.as_array().unwrap().iter().map(brief).collect()
}

/// Names every case that fails, not just the first.
#[track_caller]
fn assert_each(cases: impl IntoIterator<Item = (Site, String)>) {
    let results = cases.into_iter().map(|(site, wanted)| (found(&site, &[]).join(", "), wanted));
    let wrong: Vec<_> = results.filter(|(found, wanted)| found != wanted).collect();
    assert!(wrong.is_empty(), "found, wanted: {wrong:#?}");
}

#[test]
fn faults_in_pages() {
    let config = "[lint]\nmissing-context = 'warn'\nid-style = 'warn'\nunmarked-text = 'warn'";
    let cases = [
        ("<<*>>", "malformed-string", 1),
        ("<<a[c] Open", "unclosed-string", 1),
        ("<<a[c] <fix>Acme>>", "unclosed-fix", 1),
        ("<<a[c] <b>Bold>>", "unbalanced-tags", 1),
        ("<<nothing>>", "unknown-reference", 1),
        ("<<* Hello>>", "missing-id", 1),
        ("<<a[c] One>> <<a[c] Two>>", "conflicting-id", 14),
        ("<? include nothing ?>", "unknown-include", 4),
        ("<<a[c] [Go](/nowhere)>>", "broken-link", 13),
        ("<<a[c] [Go](#nowhere)>>", "broken-anchor", 13),
        ("<<a Hello>>", "missing-context", 1),
        ("<<My_Id[c] Hello>>", "id-style", 1),
        ("Loose words", "unmarked-text", 1),
    ];
    assert_each(cases.map(|(text, rule, column)| {
        let config = if config.contains(rule) { config } else { "" };
        let page = format!("<<t[title] Title>>\n\n{text}\n");
        (Site::new(&[(PAGE, &page), ("cms.toml", config)]), format!("{rule} {PAGE}:3:{column}"))
    }));
}

fn translated(entry: &str) -> Site {
    let page = "<<t Title>>\n\n<<a Read [the guide](https://example.org) for <fix>Acme</fix>>>";
    Site::new(&[(PAGE, page), (GERMAN, &format!("{{\"t\": \"Titel\",\n{entry}}}"))])
}

#[test]
fn faults_in_catalogs() {
    let cases = [
        (r#""a" 1"#, "invalid-json", 5),
        (r#""t": "Kopf""#, "duplicate-key", 1),
        (r#""old": "Alt""#, "unused-id", 1),
        (r#""a": """#, "empty-message", 6),
        (r#""a": "Read <a1>the guide</a1> for <fix1>""#, "same-as-source", 6),
        (r#""a": "<a1>Lies</a1>""#, "missing-placeholder", 6),
        (r#""a": "<a1>Lies</a1> <fix1> <fix1>""#, "doubled-placeholder", 6),
        (r#""a": "&lt;a1&gt; <a1>Lies</a1> <fix1>""#, "encoded-placeholder", 7),
        (r#""a": "<a>Lies</a> <a>mehr</a> <fix1>""#, "dead-link", 19),
        (r#""a": "<a1 href='/x'>Lies</a1> <fix1>""#, "ignored-attribute", 11),
        (r#""a": "<a1>Lies <fix1>""#, "broken-translation", 7),
        (r#""a": "<a2>Lies</a2> <fix1>""#, "unknown-placeholder", 7),
    ];
    assert_each(
        cases.map(|(entry, rule, column)| {
            (translated(entry), format!("{rule} {GERMAN}:2:{column}"))
        }),
    );
}

#[test]
fn faults_in_other_places() {
    let (url, four) = ("<a href=\"<<u /index>>\">x</a>", "<<a A>> <<b B>> <<c C>> <<d D>>");
    let cases = [
        ("<<a A>>", "locales/de/old.json", "{\"a\": \"B\"}", "unused-catalog", "1:1"),
        ("<<a A>>", "cms.toml", "\nrot = ''", "config", "2:1"),
        ("<<a A>>", "pages/notes.txt", "x", "ignored-file", "1:1"),
        ("<<a A>>", "data/menu.json", "[1,\n?]", "invalid-data", "2:1"),
        ("<<a A>>", "pages/t.tmpl", "\n{% nothing %}", "template", "2:4"),
        (url, GERMAN, "{\"u\": \"ftp://example.org\"}", "unsafe-url", "1:7"),
        (four, GERMAN, "{\"a\": \"X\"}", "nearly-complete", "1:1"),
    ];
    assert_each(cases.map(|(page, file, text, rule, at)| {
        (Site::new(&[(PAGE, page), (file, text)]), format!("{rule} {file}:{at}"))
    }));
}

#[test]
fn reordering_and_direction_marks_are_no_findings() {
    for message in ["Für <fix1> lies <a1>dies</a1>", "\u{200f}<a1>اقرأ</a1> \u{200e}<fix1>\u{200f}"]
    {
        translated(&format!("\"a\": \"{message}\"")).cms(&["lint", "--strict"]).exits(0);
    }
}

#[test]
fn findings_are_silenced_in_place() {
    let page = "<!-- cms-ignore missing-id -->\n\n<<* A>>\n\n<<* B>> <!-- cms-ignore -->\n\n\
                <<* C>> <!-- cms-ignore id-style -->";
    let site = Site::new(&[
        (PAGE, page),
        ("pages/all.md", "<<* A>>\n\n<!-- cms-ignore-file missing-id -->"),
    ]);
    assert_eq!(found(&site, &[]), ["missing-id pages/index.md:7:1"]);
    let entry = r#""old": {"message": "Alt", "cms-ignore": "unused-id"}"#;
    translated(entry).cms(&["lint", "--strict"]).exits(0);
}

#[test]
fn levels_decide_the_exit_status() {
    let site = Site::new(&[(PAGE, "<<a [Go](/app/start)>>")]);
    for (setting, plain, strict) in [
        ("", 0, 1),
        ("broken-link = 'error'", 1, 1),
        ("broken-link = 'off'", 0, 0),
        ("ignore_links = ['/app/']", 0, 0),
    ] {
        site.write("cms.toml", format!("[lint]\n{setting}"));
        site.cms(&["lint"]).exits(plain);
        site.cms(&["lint", "--strict"]).exits(strict);
    }
    site.write("cms.toml", "[lint]\nbroken-lnk = 'off'");
    assert_has(&site.cms(&["lint"]).exits(1).stdout, "`broken-link`");
    site.cms(&["lint", "--format", "xml"]).exits(2);
}

/// That page is left incomplete to show the gate at work.
#[test]
fn the_example_site_has_only_its_held_back_page() {
    assert_eq!(found(&Site::fixture("www"), &[]), ["nearly-complete locales/ja/news.json:1:1"]);
}

#[test]
fn the_docs_have_every_rule() {
    let log = report(&Site::new(&[]), &["--format", "sarif"]);
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    assert!(rules.len() > 30);
    for rule in rules {
        assert_has(
            include_str!("../../docs/lint.md"),
            &format!("\n| `{}` |", rule["id"].as_str().unwrap()),
        );
    }
}
