//! Strings in each format and place, and the errors in them.

use crate::support::{Site, assert_has_all, built};

/// Each case is a page's source, the German message for the id `t`, and a part of the German page.
#[track_caller]
fn check(extension: &str, cases: &[(&str, &str, &str)]) {
    let site = built(&[("pages/index.md", "")]);
    for (n, (source, message, _)) in cases.iter().enumerate() {
        site.write(&format!("pages/p{n}.{extension}"), source);
        site.write(&format!("locales/de/p{n}.json"), serde_json::json!({"t": message}).to_string());
    }
    site.generate(&["--min-translated", "0"]).exits(0);
    let pages =
        cases.iter().enumerate().map(|(n, case)| (case, site.out(&format!("de/p{n}/index.html"))));
    let wrong: Vec<_> = pages.filter(|(case, page)| !page.contains(case.2)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn markdown_strings() {
    check(
        "md",
        &[
            ("<<t[a note] Hi>> <<t>>", "Hallo", "<p>Hallo Hallo</p>"),
            ("<<t>> <<t Hi>> <<* *new*>>", "Hallo", "Hallo Hallo <em>new</em>"),
            (
                "<<t x>> \\<<a b>> a << b << bonjour >>",
                "y",
                "y &lt;&lt;a b&gt;&gt; a &lt;&lt; b &lt;&lt; bonjour &gt;&gt;",
            ),
            ("> <<t a>> <<u one\n> two>>", "b", "<p>b one\ntwo</p>"),
            ("- <<t one\n  *two*>>\n- x", "<em1>zwei</em1>", "<li><em>zwei</em></li>"),
            ("- [x] <<t done>>", "fertig", "fertig</li>"),
            (
                "| a | b |\n|-|-|\n| <<t **x**>> | y |",
                "<strong1>z</strong1>",
                "<td><strong>z</strong></td>",
            ),
            ("<<t Use `a >> b`>>", "<code1>a >> b</code1>!", "<code>a &gt;&gt; b</code>!"),
            ("<<t a>> `<<t a>>`", "b", "b <code>&lt;&lt;t a&gt;&gt;</code>"),
            (
                "<<t a>>\n\n```\n<<t a\n<? include x ?>\n```",
                "b",
                "&lt;&lt;t a\n&lt;? include x ?&gt;",
            ),
            ("<<t a>>\n\n    <<t a>>", "b", "<code>&lt;&lt;t a&gt;&gt;"),
            (
                "<<t [docs](https://example.org) are *good*>>",
                "<em1>Gute</em1> <a1>Doku</a1>",
                r#"<em>Gute</em> <a href="https://example.org">Doku</a>"#,
            ),
            (
                "[<<t docs>>](https://example.org)",
                "Doku",
                r#"<a href="https://example.org">Doku</a>"#,
            ),
            (
                "<<t [docs][d]>>\n\n[d]: https://example.org",
                "<a1>Doku</a1>",
                r#"<a href="https://example.org">Doku</a>"#,
            ),
            (
                "[x](<<t https://example.org/en>>)",
                "https://example.org/de",
                r#"href="https://example.org/de""#,
            ),
            ("[x](/y \"<<t Tip>>\")", "\"Tipp\"", r#"title="&quot;Tipp&quot;""#),
            ("![<<t Cat>>](/a.png)", "Katze", r#"alt="Katze""#),
            ("<<t ![Cat](/a.png)>>", "<img1 alt='Katze'>", r#"src="/a.png" alt="Katze""#),
            ("# <<t Setup>>", "Einrichtung", r#"<h1 id="t">Einrichtung</h1>"#),
            ("# <<t Setup>> {#own .c}", "E", r#"id="own""#),
            ("# Plain Words\n<<t a>>", "b", r#"id="plain-words""#),
            ("a[^1]\n\n[^1]: <<t note>>", "Notiz", "Notiz"),
            (
                "[x][d] [y][d]\n\n[d]: <<t https://example.org/en>>",
                "https://example.org/de",
                r#"<a href="https://example.org/de">y</a>"#,
            ),
            (
                "[x][d] [y][d]\n\n[d]: /a \"<<t A tip>>\"",
                "Tipp",
                r#"<a href="/a" title="Tipp">y</a>"#,
            ),
            ("[Note]: <<t two *words*>>", "<em1>zwei</em1>", "<p>[Note]: <em>zwei</em></p>"),
            ("<<t\n  one\n  two\n>>\n\nx", "eins", "<p>eins</p>\n<p>x</p>"),
            ("- <<t\r\n  one\r\n  >>\r\n- x", "eins", "<li>eins</li>"),
            ("<<t a>>\n>>\n", "b", "<p>b</p>\n<blockquote>"),
            ("<<t <https://example.org>>>", "<a1>x</a1>", r#"<a href="https://example.org">x</a>"#),
            ("term\n: <<t ~~old~~>>", "<del1>alt</del1>", "<dd><del>alt</del></dd>"),
            ("<<t Price>>", "*Preis*&nbsp;$1 <<x y>>", "$1 &lt;&lt;x y&gt;&gt;"),
            ("<div title=\"<<t a>>\">\n<<t a>>\n</div>", "b", "<div title=\"b\">\nb"),
            (
                "<<t a>> <<u Drag&drop <a href=\"?a&b\">x</a>>>",
                "b",
                r#"Drag&amp;drop <a href="?a&amp;b">"#,
            ),
            ("<<t a>>\r\n\r\n> <<u x\r\n> y>>\r\n", "b", "x\ny"),
        ],
    );
}

const MARKUP: &[(&str, &str, &str)] = &[
    (r#"<<t <a href="/1">Help</a>>>"#, "<a1>Hilfe</ a1>", r#"<a href="/1">Hilfe</a>"#),
    (
        r#"<<t <a href="?a&b">x</a>>>"#,
        "<a1>Drag&drop</a1>",
        r#"<a href="?a&amp;b">Drag&amp;drop</a>"#,
    ),
    ("<<t <fix>Acme</fix> on <fix>Linux</fix>>>", "Auf {2} läuft <fix1>", "Auf Linux läuft Acme"),
    (
        r#"<<u <a href="<<t https://example.org/en>>">Help</a>>>"#,
        "https://example.org/de",
        r#"<a href="https://example.org/de">Help</a>"#,
    ),
    (r#"<a href="<<t /en>>">x</a>"#, "javascript:x()", r#"href="/en""#),
    ("<textarea><<t <b>a</b>>></textarea>", "<b1>1 < 2</b1>", "<textarea>1 &lt; 2</textarea>"),
    ("<script>a <<b; s = '<<t x>>'</script>", "Hallo", "a <<b; s = 'Hallo'"),
    ("<!-- <<u --><style>a<<b</style><<t a>>", "b", "<style>a<<b</style>b"),
    ("<<t Plain>>", "<script>x</script>", "&lt;script&gt;x&lt;/script&gt;"),
    ("<<t Plain>>", "<a2>x</a2>", "Plain"),
    ("<<t Plain>>", "{{ 1 + 1 }} <? include x ?>", "{{ 1 + 1 }} &lt;? include x ?&gt;"),
    ("<h2><<t Setup>></h2>", "Einrichtung", r#"<h2 id="t">Einrichtung</h2>"#),
];

#[test]
fn html_strings() {
    check("html", MARKUP);
}

#[test]
fn jinja_strings() {
    check("tmpl", MARKUP);
    check(
        "tmpl",
        &[
            (
                "{% for n in [1, 2] %}<<t No. <fix>{{ n }}</fix>>>;{% endfor %}",
                "Nr. <fix1>",
                "Nr. 1;Nr. 2;",
            ),
            (r#"<<t <a href="/x/{{ '&' }}">a</a>>>"#, "<a1>b</a1>", r#"<a href="/x/&amp;">b</a>"#),
            (
                "{% macro m(x) %}<<t a <fix>{{ x }}</fix>>>{% endmacro %}{{ m('<') }}",
                "b <fix1>",
                "b &lt;",
            ),
            (
                "{% set x %}<<t a>>{% endset %}<i title=\"{{ x }}\">",
                "\"b\"",
                r#"title="&quot;b&quot;""#,
            ),
            ("{{ 'a' | translate('t') }} <<t a>>", "b", "b b"),
            ("{# <<u #}<<t a>>", "b", "b"),
        ],
    );
}

#[test]
fn each_file_has_its_own_catalog() {
    let site = built(&[
        (
            "pages/index.md",
            "\u{feff}---\ntitle: <<t Title>>\nlayout: wide\n---\n<? include x ?>\n\n<? include y ?>\n\n<ok(common)> <<ok(common)>> <<kept>>",
        ),
        ("includes/x.md", "*<<t Include>>*"),
        ("includes/y.tmpl", "[{{ locale }} {{ title }}]"),
        (
            "templates/wide.tmpl",
            "<title>{{ title }}</title><<t Layout>> {{ data.z.menu[0] }} {{ data.j.a }} {{ body }}",
        ),
        ("data/z.yaml", "menu:\n  - <<t Data>>\n"),
        ("data/j.json", r#"{"a": "<<t Json>>"}"#),
        ("locales/en/common.json", r#"{"ok": "Fine"}"#),
        ("locales/en/index.json", r#"{"kept": "Kept"}"#),
        ("locales/de/common.json", r#"{"ok": "Gut"}"#),
        ("locales/de/index.json", r#"{"t": "Titel & Co"}"#),
        ("locales/de/_includes/x.json", r#"{"t": "Teil"}"#),
        ("locales/de/_templates/wide.json", r#"{"t": "Rahmen"}"#),
        ("locales/de/_data/z.json", r#"{"t": "Daten"}"#),
    ]);
    assert_has_all(
        &site.out("de/index.html"),
        &[
            "<title>Titel &amp; Co</title>Rahmen Daten Json",
            "<em>Teil</em>",
            "[de Titel &amp; Co]",
            "Gut Gut Kept",
        ],
    );
    assert_has_all(
        &site.out("en/index.html"),
        &["<title>Title</title>Layout Data", "Fine Fine Kept"],
    );
}

#[test]
fn strings_work_in_csv_toml_and_nested_data() {
    let site = built(&[
        ("pages/index.tmpl", "<<t a>> {{ data.a[0].x }} {{ data.b.k }} {{ data.c.d.e }}"),
        ("data/a.csv", "x\n<<t a>>\n"),
        ("data/b.toml", "k = '<<t b>>'"),
        ("data/c/d.yml", "e: <<t c>>"),
        ("locales/de/index.json", r#"{"t": "Seite"}"#),
        ("locales/de/_data/a.json", r#"{"t": "A"}"#),
        ("locales/de/_data/b.json", r#"{"t": "B"}"#),
        ("locales/de/_data/c/d.json", r#"{"t": "C"}"#),
    ]);
    assert_has_all(&site.out("de/index.html"), &["Seite A B C"]);
}

#[test]
fn delimiters_are_settings() {
    let site = built(&[
        ("cms.toml", "[strings]\nopen = '{{'\nclose = '}}'"),
        ("pages/index.md", "{{ t Hi }} <<u x>>"),
        ("locales/de/index.json", r#"{"t": "Hallo"}"#),
    ]);
    assert_has_all(&site.out("de/index.html"), &["<p>Hallo "]);
}

#[test]
fn errors_have_a_place_and_a_hint() {
    let cases = [
        ("pages/a.md", "---\na: b\n---\nx <<t open\n\nnext>>", "pages/a.md:4:3", "closed"),
        ("pages/a.md", "<<hello Hi>>\n\n<<helo>>", "pages/a.md:3:", "`hello`"),
        ("pages/a.html", "\n<<t(../../x)>>", "pages/a.html:2:", "locales"),
        ("pages/a.md", "\n<? include fotter ?>", "pages/a.md:2:", "`footer`"),
        ("pages/a.md", "---\nlayout: wid\n---\n", "pages/a.md:2:", "`wide`"),
        ("pages/a.md", "---\npermalink: ../../x\n---\n", "pages/a.md:2:", "permalink"),
        ("pages/a.md", "---\nlocales: [dee]\n---\n", "pages/a.md:2:", "dee"),
        ("pages/a.md", "---\ntitle: <<t open\n---\n", "pages/a.md:2:8", "closed"),
        ("pages/a.tmpl", "---\na: b\n---\n<<t a\nb>>\n{{ 1 | nope }}", "pages/a.tmpl:6:", "nope"),
        ("pages/a.tmpl", "\n{{ get_page_url('indx') }}", "pages/a.tmpl:2:", "`index`"),
        ("includes/footer.md", "<? include footer ?>", "includes/footer.md:1:4", "include itself"),
        ("pages/a.md", "\nx <<t a <? include footer ?> b>>", "pages/a.md:2:3", "end the string"),
        ("cms.toml", "\nsite_ulr = 'x'", "cms.toml:2:1", "`site_url`"),
        ("locales/de/index.json", "{\n\"t\": }", "locales/de/index.json:2:", "error"),
    ];
    let runs = cases.map(|(file, text, place, hint)| {
        let base = [
            ("pages/index.md", "<<t a>>\n\n<? include footer ?>"),
            ("includes/footer.md", ""),
            ("templates/wide.tmpl", ""),
        ];
        let site = Site::new(&base);
        site.write(file, text);
        (site.generate(&[]), place, hint)
    });
    let wrong: Vec<_> = runs
        .iter()
        .filter(|(run, place, hint)| {
            run.code != Some(1) || !run.stderr.contains(place) || !run.stderr.contains(hint)
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn extra_variables_off_changes_only_the_variables() {
    let site = built(&[
        ("cms.toml", "[pages]\nextra_variables = false"),
        ("templates/default.tmpl", "{{ lang is defined }} {{ listing.number if listing }}"),
        ("pages/secret.md", "---\nhidden: true\n---\nx"),
        ("pages/blog/index.md", "---\nlist: {per_page: 1}\n---\nx"),
        ("pages/blog/a.md", "a"),
        ("pages/blog/b.md", "b"),
    ]);
    assert_eq!(site.out("en/blog/page/2/index.html"), "False 2");
    assert!(!site.out_path("en/secret").exists());

    site.write("cms.toml", "[pages]\nlistings = false\nhidden_pages = false");
    site.generate(&[]).exits(0);
    assert!(!site.out_path("en/blog/page").exists());
    assert_eq!(site.out("en/secret/index.html"), "True ");
}
