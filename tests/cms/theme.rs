//! The built-in theme, themes in folders, and `cms theme`.

use crate::support::{Site, assert_has, assert_has_all, built, files_in};

const HOME: (&str, &str) = ("pages/index.md", "---\ntitle: Top\nlocales: all\n---\n## Part\n");

fn themed(files: &[(&str, &str)]) -> Site {
    let site = Site::new(&[&[HOME], files].concat());
    site.generate(&["--strict"]).exits(0);
    site
}

#[test]
fn a_page_has_its_links_heading_and_contents() {
    let site = themed(&[
        ("cms.toml", "site_url = 'https://example.org'\n[locales.de]"),
        ("pages/bare.md", "---\ntitle: Bare\nnotoc: true\nnoheading: true\n---\n## Part\n"),
    ]);
    assert_has_all(
        &site.out("de/index.html"),
        &[
            "rel=\"canonical\" href=\"https://example.org/de/\"",
            "hreflang=\"en\" href=\"https://example.org/en/\"",
            "href=\"/en/bare/\" lang=\"en\"",
            ">Deutsch<",
            "<h1>Top</h1>",
            "href=\"#part\"",
        ],
    );
    let bare = site.out("en/bare/index.html");
    assert!(!bare.contains("<h1") && !bare.contains("#part"), "{bare}");
    assert_has_all(
        &site.out("404.html"),
        &["<h1>Page not found", "Seite nicht gefunden", "noindex"],
    );
}

#[test]
fn words_can_be_replaced_and_are_no_strings() {
    let site = themed(&[("cms.toml", "[locales.eo]\n[theme_words.eo]\ncontents = 'En<havo'")]);
    assert_has_all(&site.out("eo/index.html"), &["En&lt;havo", "Skip to content"]);
    site.cms(&["lint", "--strict"]).exits(0);
    site.cms(&["export", ".", "../po", "--format", "po"]).exits(0);
    assert!(files_in(&site.path("../po")).is_empty());
}

#[test]
fn navigation_is_bounded_or_chosen() {
    let site = themed(&[]);
    (0..30).for_each(|n| site.write(&format!("pages/p{n}.md"), "Text"));
    site.generate(&[]).exits(0);
    assert_eq!(site.out("en/index.html").matches("href=\"/en/p").count(), 8);
    site.write("pages/deep/z.md", "---\nnav: 1\n---\n");
    site.write("pages/p1.md", "---\nnav: 2\n---\n");
    site.generate(&[]).exits(0);
    let html = site.out("en/index.html");
    assert_eq!(html.matches("href=\"/en/p").count(), 1);
    assert!(html.find("/en/deep/z/").unwrap() < html.find("/en/p1/").unwrap());
}

#[test]
fn a_site_with_its_own_layouts_gets_only_its_own_404_page() {
    assert_eq!(built(&[HOME]).out_files(), ["en/index.html", "index.html"]);
    assert_has(&built(&[HOME, ("pages/404.md", "Lost")]).out("404.html"), "Lost");
    assert_eq!(themed(&[("static/404.html", "Mine")]).out("404.html"), "Mine");
    let eyeo = themed(&[("settings.ini", "[general]\ndefaultlocale = en\n")]);
    assert_eq!(eyeo.out_files(), ["en/index"]);
}

#[test]
fn a_site_extends_a_theme_that_extends_the_built_in_one() {
    let site = themed(&[
        ("cms.toml", "theme = 'look'\n[locales.de]"),
        (
            "templates/default.tmpl",
            "{% extends 'theme:default' %}{% block footer %}{{ super() }}!{% endblock %}",
        ),
        ("templates/parts/toc.tmpl", "[toc]"),
        (
            "look/templates/default.tmpl",
            "{% extends 'builtin:default' %}{% block footer %}<<bye Bye>>{% endblock %}",
        ),
        ("look/locales/de/_templates/default.json", r#"{"bye": {"message": "Tschüss"}}"#),
        ("look/locales/fr/_templates/default.json", r#"{"bye": {"message": "Salut"}}"#),
        ("look/static/a.css", "theme"),
        ("static/a.css", "site"),
        ("look/static/b.css", "theme"),
        ("look/pages/demo.md", "Demo"),
    ]);
    assert_has_all(&site.out("de/index.html"), &["Tschüss!", "[toc]", "<h1>Top</h1>"]);
    assert_eq!(site.out("a.css"), "site");
    assert_eq!(
        site.out_files(),
        ["404.html", "a.css", "b.css", "de/index.html", "en/index.html", "index.html"]
    );
}

#[test]
fn a_copy_of_the_theme_gives_the_same_pages() {
    let site = themed(&[]);
    let before = [site.out("en/index.html"), site.out("404.html")];
    site.write("cms.toml", "theme = 'look'");
    site.generate(&[]).exits(1).says("`theme`");
    site.cms(&["theme", "copy", "look"]).exits(0);
    site.cms(&["theme", "copy", "look"]).exits(1).says("already exists");
    site.cms(&["lint", "--strict"]).exits(0);
    site.generate(&[]).exits(0);
    assert_eq!([site.out("en/index.html"), site.out("404.html")], before);
}
