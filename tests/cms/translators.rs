//! `cms extract`, stale translations, `cms accept` and pseudo-locales.

use serde_json::{Value, json};

use crate::support::{Site, assert_has};

fn json_at(site: &Site, name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(site.path(name)).unwrap()).unwrap()
}

#[test]
fn extract_writes_placeholders_and_what_they_stand_for() {
    let site = Site::new(&[
        (
            "pages/index.md",
            "<<a[intro] <fix>Acme</fix> R&D has [docs](/x)\nand ![Cat](/c.png) `<b>`>>\n\n<? include part ?>",
        ),
        ("includes/part.html", "<<b Part>>"),
        ("data/menu.yaml", "home: <<c Home>>"),
        (
            "templates/default.tmpl",
            "{{ body }}<<d Hi <fix>{{ page }}</fix>>>{{ 'E'|translate('e' ~ 1) }}",
        ),
    ]);
    site.cms(&["extract", ".", "../x"]).exits(0);
    let index = json_at(&site, "../x/index.json");
    assert_eq!(
        index["a"]["message"],
        r#"<fix1> R&D has <a1>docs</a1> and <img1 alt="Cat"> <code1>&lt;b&gt;</code1>"#
    );
    assert_has(index["a"]["description"].as_str().unwrap(), "intro\n<a1> is <a href=\"/x\">");
    assert_eq!(index["e1"]["message"], "E");
    assert_eq!(json_at(&site, "../x/_includes/part.json"), json!({"b": {"message": "Part"}}));
    assert_eq!(json_at(&site, "../x/_data/menu.json")["c"]["message"], "Home");
    assert_eq!(json_at(&site, "../x/_templates/default.json")["d"]["message"], "Hi <fix1>");
    site.cms(&["extract", ".", "locales/en"]).exits(1).says("source folders");
}

#[test]
fn a_changed_source_makes_its_translation_stale_until_it_is_accepted() {
    let catalog = "{\r\n\t\"p\": {\r\n\t\t\"message\": \"Gratis\",\r\n\t\t\"x\": 1\r\n\t}\r\n}";
    let site =
        Site::new(&[("pages/index.md", "<<p Free plan>>"), ("locales/de/index.json", catalog)]);
    site.cms(&["accept"]).exits(0).says("1 that had no stamp");
    let stamp = json_at(&site, "locales/de/index.json")["p"]["source"].as_str().unwrap().to_owned();
    let expected = catalog.replace(": 1", &format!(": 1,\r\n\t\t\"source\": \"{stamp}\""));
    assert_eq!(std::fs::read_to_string(site.path("locales/de/index.json")).unwrap(), expected);

    site.write("pages/index.md", "<<p Free\nplan>>");
    site.cms(&["lint", "--strict"]).exits(0);
    site.write("pages/index.md", "<<p Paid plan>>");
    assert_has(&site.cms(&["lint", "--strict"]).exits(1).stdout, "warning[stale]");
    assert_has(&site.cms(&["status"]).exits(0).stdout, "stale: 1 in de");
    site.generate(&[]).exits(0);
    assert_has(&site.out("de/index.html"), "Gratis");
    site.cms(&["accept"]).exits(0).says("1 stale translation");
    site.cms(&["lint", "--strict"]).exits(0);
}

#[test]
fn a_stamp_from_the_first_release_is_still_current() {
    let catalog = r#"{"title": {"message": "Wanderkarten", "source": "18f60bc6813a5687"}}"#;
    let site = Site::new(&[
        ("pages/index.md", "<<title Trail maps>>"),
        ("locales/de/index.json", catalog),
    ]);
    site.cms(&["lint", "--strict"]).exits(0);
}

#[test]
fn pseudo_locales_change_strings_and_nothing_else() {
    let page = "<<a Get <fix>Acme</fix> [now](<<u https://example.org/en>>)>> unmarked";
    let site = Site::new(&[("pages/index.md", page)]);
    site.generate(&["--pseudo", "--strict"]).exits(0);
    let accented = site.out("en_XA/index.html");
    assert_has(&accented, r#"⟦Ĝéţ Acme <a href="https://example.org/en">ñöŵ</a> ···"#);
    assert_has(&accented, "⟧ unmarked");
    assert_has(&site.out("ar_XB/index.html"), r#"dir="rtl""#);
    assert_has(&site.out("ar_XB/index.html"), "\u{202E}Get\u{202C}");
}
