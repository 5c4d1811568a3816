//! `_()` and `ngettext()`. The translations are model-written.

use crate::support::{Site, assert_has, assert_has_all, built};

const PAGES: [(&str, &str); 2] = [
    (
        "pages/index.tmpl",
        r#"{#: a greeting #}{{ _("Hello, {name}", name="<A>") }}|{{ _("Bye, %(name)s", name="B") }}|
{%- for n in [1, 2, 5] %}{{ ngettext("{n} file", "{n} files", n) }};{% endfor %}"#,
    ),
    (
        "pages/index.ejs",
        r#"<%#: a greeting %><%= _("Hello, {name}", {name: "<A>"}) %>|<%- _("Bye, %(name)s", {name: "B"}) %>|<%
for (const n of [1, 2, 5]) { %><%= ngettext("{n} file", "{n} files", n) %>;<% } %>"#,
    ),
];

const POLISH: &str = r#"{"Hello, {name}": "Witaj, {name}", "Bye, %(name)s": "Pa, %(name)s",
"{n} file#one": "jeden plik", "{n} file#few": "{n} pliki", "{n} file#many": "{n} plików", "{n} file#other": "{n} pliku"}"#;
const IN_POLISH: &str = "Witaj, &lt;A&gt;|Pa, B|jeden plik;2 pliki;5 plików;";

#[test]
fn messages_take_variables_and_plurals_follow_the_locale() {
    for page in PAGES {
        let site = built(&[page, ("locales/pl/index.json", POLISH)]);
        assert_has(&site.out("en/index.html"), "Hello, &lt;A&gt;|Bye, B|1 file;2 files;5 files;");
        assert_has(&site.out("pl/index.html"), IN_POLISH);
        site.cms(&["lint", "--strict"]).exits(0);
    }
}

#[test]
fn extraction_has_the_notes_and_the_forms_of_the_source() {
    for page in PAGES {
        let site = Site::new(&[page]);
        site.cms(&["extract", ".", "../out"]).exits(0);
        let catalog = site.out(&site.out_files()[0]);
        assert_has_all(&catalog, &["a greeting", "Bye, %(name)s", "file#one", "file#other"]);
        assert!(!catalog.contains("#few"), "{catalog}");
    }
}

#[test]
fn a_new_locale_is_exported_with_its_own_forms() {
    for (locale, forms) in [("ar", 6), ("pl", 4), ("ja", 1)] {
        let site = Site::new(&[PAGES[0]]);
        site.cms(&["export", ".", "../out", "--format", "po", "--locale", locale]).exits(0);
        let po = site.out(&format!("{locale}/index.po"));
        assert_eq!(po.matches("msgctxt \"{n} file#").count(), forms, "{po}");
    }
}

#[test]
fn every_format_carries_messages_to_a_site_that_lacks_the_locale() {
    for format in ["po", "xliff", "xliff2", "yaml"] {
        let from = Site::new(&[PAGES[0], ("locales/pl/index.json", POLISH)]);
        from.cms(&["export", ".", "../out", "--format", format]).exits(0);
        let to = Site::new(&[PAGES[1]]);
        to.cms(&["import", ".", from.out_path("").to_str().unwrap()]).exits(0);
        to.generate(&[]).exits(0);
        assert_has(&to.out("pl/index.html"), IN_POLISH);
    }
}

#[test]
fn lint_reports_variables_and_forms() {
    let catalog = r#"{"Hello, {name}": "Witaj", "Bye, %(name)s": "Pa, %(name)s %(imie)s",
"{n} file#one": "{n} plik", "{n} file#other": "{n} pliku"}"#;
    for page in PAGES {
        let site = Site::new(&[page, ("locales/pl/index.json", catalog)]);
        let report = site.cms(&["lint", "--format", "json"]).exits(1).stdout;
        assert_has_all(
            &report,
            &["missing-variable", "unknown-variable", "missing-plural", "few, many"],
        );
    }
}

#[test]
fn a_variable_that_is_moved_into_an_attribute_stays_in_it() {
    let page = r#"{{ _('<a href="/x" title="Go">See</a> {v}', v='" onclick="go()') }}
{{ _('<a href="/x" title="Go">Read</a> {v}', v='<b class=" onclick=go() ">x</b>'|safe) }}"#;
    let catalog = r#"{"<a href=\"/x\" title=\"Go\">See</a> {v}": "<a1 title=\"{v}\">Sieh</a1>",
"<a href=\"/x\" title=\"Go\">Read</a> {v}": "<a1 title=\"{v}\">Lies</a1>"}"#;
    let html = built(&[("pages/index.tmpl", page), ("locales/de/index.json", catalog)])
        .out("de/index.html");
    assert_has_all(&html, &["Sieh", "Lies"]);
    assert!(!html.contains("\" onclick"), "{html}");
}

#[test]
fn a_translation_that_is_a_variable_starts_no_script_url() {
    let matter = "---\nu@: https://example.org/a\n---\n";
    for (name, call) in [
        ("pages/index.tmpl", r#"{{ _('<a href="{u}">Go</a>', u=u) }}"#),
        ("pages/index.ejs", r#"<%- _('<a href="{u}">Go</a>', {u: u}) %>"#),
    ] {
        for (url, href) in [("javascript:go()", "/a"), ("https://example.org/b", "/b")] {
            let catalog = serde_json::json!({"https://example.org/a": url}).to_string();
            let page = [matter, call].concat();
            let site = built(&[
                ("cms.toml", "min_translated = 0.0"),
                (name, &page),
                ("locales/de/index.json", &catalog),
            ]);
            assert_has(&site.out("de/index.html"), &format!("href=\"https://example.org{href}\""));
        }
    }
}
