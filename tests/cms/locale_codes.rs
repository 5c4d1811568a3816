//! What a locale's code means for a build. The translations are model-written.

use crate::support::{Site, assert_has, assert_has_all, built};

#[test]
fn fallback_stays_in_one_script() {
    let site = built(&[
        ("templates/default.tmpl", "{{ lang }} {{ body }}"),
        ("pages/index.html", "<<a Sail>> <<b Mast>>"),
        ("locales/zh/index.json", r#"{"a": "帆", "b": "桅杆"}"#),
        ("locales/zh_Hant/index.json", r#"{"a": "船帆"}"#),
        ("locales/zh_TW/index.json", r#"{"b": "船桅"}"#),
        ("locales/sr@latin/index.json", r#"{"a": "Jedro"}"#),
    ]);
    assert_has(&site.out("zh_Hant/index.html"), "船帆 Mast");
    assert_has(&site.out("zh_TW/index.html"), "船帆 船桅");
    assert_has(&site.out("sr@latin/index.html"), "sr-Latn Jedro");
    assert_has_all(&site.out("index.html"), &["zh-hk", "zh-tw"]);
}

#[test]
fn a_language_with_no_plural_rules_gets_a_warning() {
    for (code, is_known) in [("ja", true), ("iw", true), ("sr_Latn", true), ("tlh", false)] {
        let site = Site::new(&[
            ("pages/index.tmpl", r#"{{ ngettext("{n} oar", "{n} oars", 2) }}"#),
            (&format!("locales/{code}/index.json"), r#"{"{n} oar#other": "{n} x"}"#),
        ]);
        let run = site.generate(&[]);
        assert_eq!(run.stderr.contains("plural rules"), !is_known, "{code}: {run:?}");
    }
}

#[test]
fn x_default_leads_to_the_default_locale() {
    let site = built(&[
        ("templates/default.tmpl", r#"<link hreflang="x-default" href="/tides">{{ body }}"#),
        ("pages/tides.md", "<<s Tides>>"),
        ("locales/de/tides.json", r#"{"s": "Gezeiten"}"#),
    ]);
    assert_has(&site.out("de/tides/index.html"), r#"href="/en/tides/""#);
}

#[test]
fn sitemaps_escape_addresses_and_feeds_compare_times() {
    let site = built(&[
        ("cms.toml", "site_url = \"https://example.org\"\n"),
        ("pages/a[1]|b.md", "Text"),
        ("pages/log/index.md", "---\nlist: {feed: true}\n---\n"),
        ("pages/log/east.md", "---\ndate: 2024-03-02T01:00:00+09:00\n---\n"),
        ("pages/log/west.md", "---\ndate: 2024-03-01T20:00:00-05:00\n---\n"),
    ]);
    assert_has(&site.out("sitemap.xml"), "/a%5B1%5D%7Cb/</loc>");
    let feed = site.out("en/log/feed.xml");
    let first = feed.split("<updated>").nth(1).unwrap();
    assert!(first.starts_with("2024-03-01T20:00:00-05:00"), "{feed}");
    assert!(feed.find("west") < feed.find("east"), "{feed}");
}
