//! Which pages are written in which locale, and where their text comes from.

use crate::support::{assert_has, built};

#[test]
fn three_of_ten_distinct_ids_pass() {
    let site = built(&[
        (
            "pages/index.md",
            "---\ntitle: <<a A>>\n---\n<<b B>> <<b>> <<b>> <<c C>> <<d D>> <<e E>> <<f F>> <<g G>> <<h H>> <<* I>>\n\n<? include x ?>",
        ),
        ("includes/x.md", "<<j J>>"),
        ("templates/default.tmpl", "<<k K>><<l L>>{{ body }}"),
        ("locales/de/index.json", r#"{"a": "1", "c": "2"}"#),
        ("locales/de/_includes/x.json", r#"{"j": "3"}"#),
        (
            "locales/fr/index.json",
            r#"{"b": "1", "c": "2", "d": " ", "e": "<a1>x</a1>", "gone": "x"}"#,
        ),
        ("locales/fr/_templates/default.json", r#"{"k": "1", "l": "2"}"#),
    ]);
    assert_eq!(site.out_files(), ["de/index.html", "en/index.html", "index.html"]);
    site.generate(&["--min-translated", "0.31"]).exits(0).says("2 held back");
    assert_eq!(site.out_files(), ["en/index.html", "index.html"]);
    site.generate(&["--min-translated", "2"]).exits(2);
}

#[test]
fn a_page_with_no_strings_names_its_locales() {
    let site = built(&[
        ("cms.toml", "[locales.de]\n[locales.fr]"),
        ("pages/a.md", "x"),
        ("pages/b.md", "---\nlocales: all\n---\nx"),
        ("pages/c.md", "---\nlocales: [fr]\n---\nx"),
    ]);
    let has = |page| {
        ["de", "en", "fr"].map(|code| site.out_path(&format!("{code}/{page}/index.html")).exists())
    };
    assert_eq!(["a", "b", "c"].map(has), [[false, true, false], [true; 3], [false, true, true]]);
}

#[test]
fn missing_empty_and_broken_messages_fall_back() {
    let site = built(&[
        ("cms.toml", "[locales.gl]\nfallback = ['es']\n[locales.es]\nfallback = ['gl']"),
        ("pages/index.html", "<<a A>> <<b B>> <<c C>> <<d D>>"),
        ("locales/pt/index.json", r#"{"a": {"message": ""}, "b": "pt-b", "c": "pt-c"}"#),
        ("locales/pt_BR/index.json", r#"{"c": "<a1>x</a1>", "d": "br-d"}"#),
        ("locales/es/index.json", r#"{"a": "es-a", "b": "es-b"}"#),
    ]);
    assert_has(&site.out("pt_BR/index.html"), "A pt-b pt-c br-d");
    assert_has(&site.out("gl/index.html"), "es-a es-b C D");
    site.generate(&[]).exits(0).says("locales/pt_BR/index.json:1:").says("`c`");
}

#[test]
fn strict_fails_on_a_string_missing_in_a_written_page() {
    let site = built(&[
        ("pages/index.md", "<<a A>> <<lost B>>"),
        ("locales/de/index.json", r#"{"a": "x"}"#),
    ]);
    site.generate(&["--strict"]).exits(1).says("`lost`");
    site.generate(&["--strict", "--min-translated", "1"]).exits(0);
}
