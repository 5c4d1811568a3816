//! A site in the format of CMintS.

use crate::support::{Site, assert_has, assert_has_all};

/// A site with a German catalog for `index`, and a layout that adds nothing.
fn site(files: &[(&str, &str)]) -> Site {
    let base = [
        ("theme/layouts/default.ejs", "<%- page.body %>"),
        ("locales/de/index.json", r#"{"a": {"message": "Eins"}}"#),
    ];
    Site::new(&[&base, files].concat())
}

fn built(files: &[(&str, &str)]) -> Site {
    let site = site(files);
    site.generate(&[]).exits(0);
    site
}

#[test]
fn the_fixture_builds() {
    let site = Site::fixture("cmints");
    site.generate(&[]).exits(0);
    let files = "CNAME de/guide/sowing.html de/index.html de/visit/hours.html guide/index.html \
                 guide/sowing.html index.html js/main.js ru/index.html visit/hours.html";
    assert_eq!(site.out_files().join(" "), files);
    assert_has_all(
        &site.out("de/index.html"),
        &[
            "<title>Willkommen | Seed Library</title>",
            r#"data-url-locale="de" data-locales="de,ru,en""#,
            r#"<a href="/seeds/de/guide/sowing" hreflang="de">Aussaat</a>"#,
            r#"<a href="/seeds/de/guide/sowing" hreflang="de">wie man sät</a>"#,
            r#"href="/seeds/de/visit/hours""#,
            "Saatgut bei Plot 9.",
            "const options = {a: 1};",
        ],
    );
    assert_has_all(
        &site.out("de/guide/sowing.html"),
        &[
            r#"data-path="guide/sowing""#,
            r##"<a href="#soil">Der Boden</a><ol><li><a href="#sun-and-rain">"##,
            r#"<h2 id="soil">Der <em>Boden</em></h2>"#,
        ],
    );
    assert_has_all(
        &site.out("guide/index.html"),
        &["guide/sowing from guide/sowing in de,en", "visit/hours from opening in de,en"],
    );
    assert_has(&site.out("ru/index.html"), r#"href="/seeds/guide/sowing" hreflang="en">Sowing"#);
    assert_has(&site.out("de/visit/hours.html"), "Samstags geöffnet.");
    assert_has(&site.out("js/main.js"), "Good sowing");
    assert!(!site.path("public/js").exists());
}

#[test]
fn double_writes_the_default_locale_twice() {
    let site = Site::fixture("cmints");
    site.write("config.js", site.read("config.js").replace("Index", "Double"));
    site.generate(&[]).exits(0);
    let prefixed = site.out("en/index.html");
    assert_has(&prefixed, r#"href="/seeds/en/guide/sowing""#);
    assert_eq!(prefixed.replace(r#"url-locale="en""#, r#"url-locale="""#), site.out("index.html"));
}

#[test]
fn delimiters_can_be_changed() {
    let site = built(&[
        ("config.js", r#"exports.i18nOptions = {prefix: "{{", postfix: "}}"};"#),
        ("pages/index.html", "{{a One}} {a One}"),
    ]);
    assert_eq!(site.out("de/index.html").trim(), "Eins {a One}");
}

#[test]
fn a_heading_in_the_toc_can_refer_to_an_earlier_string() {
    let site = built(&[
        ("theme/layouts/default.ejs", "<%= page.markdown.toc[0].text %>"),
        ("pages/index.md", "{a One}\n\n# {a}"),
    ]);
    assert_eq!(site.out("de/index.html"), "Eins");
}

#[test]
fn code_and_unknown_references_stay() {
    let code = "{a: 1} { a b } {b} {f(x)} &#123;a One}";
    assert_has(&built(&[("pages/index.md", code)]).out("de/index.html"), code);
}

#[test]
fn no_page_or_public_file_is_dropped() {
    let site = built(&[
        ("pages/jump.md", "## A\n\n#### B"),
        ("pages/v1.2.md", "x"),
        ("pages/pages/my-pages.md", "x"),
        ("public/a.unknown", "x"),
    ]);
    assert_eq!(site.out_files(), ["a.unknown", "jump.html", "pages/my-pages.html", "v1.2.html"]);
    site.write("pages/bad.ejs", "\n<%= missing.name %>");
    site.generate(&[]).exits(1).says("pages/bad.ejs:2");
}

#[test]
fn translations_are_not_corrupted() {
    let catalog = r#"{"a": {"message": "1 < 2 $$ $&"}, "c": {"message": "<a>Zwei</a>"},
                      "d": {"message": "Drei</div>"}}"#;
    let page = r#"{a One} {b <fix>Kept</fix>} {c <a href="https://example.org">Two</a>} {d Three}"#;
    let site = built(&[("pages/index.html", page), ("locales/de/index.json", catalog)]);
    let html = site.out("de/index.html");
    assert_has_all(&html, &["1 &lt; 2 $$ $&", " Kept ", r#"<a href="https://example.org">Zwei"#]);
    assert!(!html.contains("</div>"), "{html}");
}

#[test]
fn each_link_is_rewritten_once() {
    let page = r#"<a href="/x">1</a><a href="/x">2</a><a href="//example.org/x">3</a>
                  <a href="/f.pdf" download>4</a><area href="/x">"#;
    let site = built(&[
        ("pages/index.html", page),
        ("pages/x.html", "{a One}"),
        ("locales/de/x.json", r#"{"a": {"message": "Eins"}}"#),
        ("public/f.pdf", ""),
    ]);
    assert_has_all(
        &site.out("de/index.html"),
        &[
            r#"<a href="/de/x" hreflang="de">1</a><a href="/de/x" hreflang="de">2</a>"#,
            r#"<a href="//example.org/x">"#,
            r#"<a href="/f.pdf" download>"#,
            "<area href=",
        ],
    );
}

#[test]
fn lint_and_status_see_computed_ids() {
    let site = Site::fixture("cmints");
    let lint = site.cms(&["lint"]).exits(0);
    assert!(!(lint.stdout + &lint.stderr).contains("unused"));
    site.write("locales/de/guide/sowing.json", r#"{"sowing-title": {"message": "<a1>x</a1>"}}"#);
    let lint = site.cms(&["lint"]).exits(1);
    assert_has(&(lint.stdout + &lint.stderr), "`sowing-title`");
    assert_has_all(
        &site.cms(&["status", "--locale", "de", "-v"]).exits(0).stdout,
        &["sowing-title (broken)", "pages/guide/sowing.md:11: depth"],
    );
}

#[test]
fn findings_point_at_the_source() {
    let page = "{a One}\n\n{b <fix>x</fix>}\n\n{a Other *words*}\n\n{c <fix>open}\n";
    let lint = site(&[("pages/index.md", page)]).cms(&["lint"]).exits(1);
    assert_has_all(&(lint.stdout + &lint.stderr), &["index.md:5:1", "index.md:7:1"]);
}

#[test]
fn strings_with_no_id_are_reported_and_named() {
    let layout = "<% const s = '{* code}'; %>\n<button>{* Go}</button><%- page.body %>";
    let site = site(&[
        ("pages/index.md", "{a One} {a: 1}\n\n# {* Sun & rain}\n\n{* Two}\n"),
        ("theme/layouts/default.ejs", layout),
    ]);
    let lint = site.cms(&["lint"]);
    let places = ["index.md:3:3", "index.md:5:1", "default.ejs:2:9"];
    assert_has_all(&(lint.stdout + &lint.stderr), &places);
    site.cms(&["ids"]).exits(0);
    assert_has_all(&site.read("pages/index.md"), &["{a: 1}", "[heading] Sun", "{two[paragraph"]);
    assert_eq!(site.read("theme/layouts/default.ejs"), layout.replace("* Go", "go[button] Go"));
    site.cms(&["lint"]).exits(0);
}

#[test]
fn mark_leaves_the_output_as_it_is() {
    let page = "---\ntitle: Home\n---\n# Sun & rain\n\n## Why: this!\n\nSow *now*.\n\n{a One}\n\n\
                Use `{a: 1}` here.\n\n```\n{a: 1}\n```\n";
    let site = built(&[("pages/index.md", page)]);
    let before = site.out("index.html");
    site.cms(&["mark", "pages/index.md"]);
    assert_has_all(
        &site.read("pages/index.md"),
        &["title: Home\n", "# {sun-and-rain[heading] Sun & rain}", "] Sow *now*.}", "\n{a One}\n"],
    );
    site.generate(&[]).exits(0);
    assert_eq!(site.out("index.html"), before);
}
