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
