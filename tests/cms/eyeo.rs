//! A site in eyeo CMS's format.

use crate::support::{Site, assert_has_all};

#[test]
fn the_fixture_builds() {
    let site = Site::fixture("eyeo");
    site.generate(&[]).exits(0);
    assert_eq!(
        site.out_files(),
        [
            "de/about", "de/faq", "de/index", "en/about", "en/faq", "en/index", "en/terms",
            "site.css"
        ]
    );
    assert_has_all(
        &site.out("de/index"),
        &[
            "<title>Teestube</title>",
            r#"<meta name="season" content="winter">"#,
            r#"<body class="warm">"#,
            r#"Lies die <a href="/de/faq" hreflang="de">Fragen</a> zu Sencha"#,
            r#"href="/en/terms" hreflang="en""#,
            "Täglich geöffnet",
            "/site.css?",
        ],
    );
    assert_has_all(
        &site.out("de/faq"),
        &["TEESTUBE!", "3 pages in de", "https://example.org/faq", "hours: True"],
    );
    assert_has_all(&site.out("de/about"), &["Teestube"]);
    site.generate(&["--relative"]).exits(0);
    assert_has_all(&site.out("de/index"), &[r#"href="faq""#, r#"href="../en/terms""#]);
}

#[test]
fn metadata_overrides_built_in_variables() {
    let site = Site::copy_of("tests/sites/eyeo-internals");
    site.generate(&[]).exits(0);
    assert_has_all(&site.out("de/updated"), &["installed de en 1.00 True", "Laden", "Installiert"]);
    assert_has_all(&site.out("de/index"), &["<p>Hallo</p>", "Installiert", "Ade", "Laden"]);
    assert_has_all(&site.out("de/set"), &["Hallo", "Laden", r#"href="/en/""#]);
    assert_has_all(&site.out("en/german"), &["german de", "Hallo", r#"href="/de/installed""#]);
    assert_has_all(&site.out("de/installed"), &["installed de de,en 0.50"]);
}

/// The expected lines are what eyeo CMS prints, on Jinja2 3.1.
#[test]
fn plugins_have_the_api_of_jinja2_and_of_eyeo_cms() {
    let site = Site::copy_of("tests/sites/eyeo-internals");
    site.generate(&[]).exits(0);
    let page = site.out("en/api");
    let text = scraper::Html::parse_fragment(&page).root_element().text().collect::<String>();
    let expected = [
        "1\nFalse\n2\nTrue\nTrue\nTrue\nFalse\n3\nNone\nrest\ncaught\n4\n",
        "<b class=\"big\">a&lt;</b>\n<b class=\"plain\">b!</b>\nFalse\n7\n{% set\n{{\n",
        "caught\ncaught\ncaught\nTrue\npages/a.md\nlocales/de/a.json\nTrue\nTrue\n8\n",
        "('ac', 'b')\n({'a': ['1', '2']}, '\\nb')\n<p>Installiert Later</p>",
    ];
    assert_has_all(&text, &expected);
}

#[test]
fn what_a_plugin_cannot_have_is_named() {
    for (call, name) in [
        ("context.environment.lex('a')", "`Environment.lex`"),
        ("context.blocks", "`Context.blocks`"),
        ("context.environment.filters.__setitem__('a', str)", "add the filter `a`"),
        ("context['source'].write_to_config('a', 'b', 'c')", "write_to_config"),
        ("__import__('cms').converters", "`cms.converters`"),
    ] {
        let site = Site::copy_of("tests/sites/eyeo-internals");
        let head = "import jinja2\n@jinja2.pass_context\ndef probe(context):\n";
        site.write("globals/probe.py", format!("{head}    return {call}\n"));
        site.generate(&[]).exits(1).says(name);
    }
}
