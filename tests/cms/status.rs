//! `cms status`

use scraper::{Html, Selector};
use serde_json::{Value, json};

use crate::support::{Site, assert_has, assert_has_all};

fn site() -> Site {
    Site::new(&[
        ("cms.toml", "min_translated = 0.75"),
        (
            "pages/index.md",
            "<<b>>\n\n<<a One>>\n\n<<b Two <em>x</em>>>\n\n<<c Three>>\n\n<<* Four>>\n",
        ),
        ("pages/plain.md", "No strings"),
        ("pages/_draft.md", "<<a Draft>>"),
        ("locales/de/index.json", r#"{"a": "Eins", "b": "Zwei", "c": "Drei"}"#),
        ("locales/fr/index.json", r#"{"a": "Un", "c": "<a1>Trois</a1>"}"#),
    ])
}

#[test]
fn tables_say_what_would_release_a_page() {
    let text = site().cms(&["status"]).exits(0).stdout;
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has_all(&words, &["de 75% 3/4 1 0 0", "fr 25% 1/4 0 1 2", "index 50% 4/8 1 1 2"]);
    assert_has(&text, "2 more to release index (1 of 4) in fr");
    assert!(!text.contains("draft"));
}

#[test]
fn verbose_lists_the_strings_of_the_chosen_locale() {
    let text = site().cms(&["status", "--locale", "fr", "-v"]).exits(0).stdout;
    assert_has_all(&text, &["index.md:5: b\n", "index.md:7: c (broken)", "index.md:9: (no id)"]);
    assert!(!text.contains("de/index"));
    site().cms(&["status", "--locale", "xx"]).exits(1).says("xx");
}

#[test]
fn json_has_the_documented_shape_and_agrees_with_a_build() {
    let site = site();
    let status: Value =
        serde_json::from_str(&site.cms(&["status", "--json"]).exits(0).stdout).unwrap();
    let page = &status["pages"][0];
    assert_eq!(status["version"], 1);
    assert_eq!(
        page["locales"][1],
        json!({"locale": "fr", "state": "held_back", "translated": 1, "total": 4, "to_release": 2, "stale": 0, "stale_ids": [],
            "missing": [{"id": "b", "string": 1, "broken": false},
                {"id": "c", "string": 2, "broken": true}, {"id": null, "string": 0, "broken": false}]})
    );
    assert_eq!(
        page["strings"][1],
        json!({"id": "b", "catalog": "index", "source": "Two <em>x</em>", "file": "pages/index.md", "line": 5})
    );
    assert_eq!(status["pages"][1]["locales"][0]["state"], "not_wanted");
    site.generate(&[]).exits(0);
    assert!(site.out_path("de/index.html").exists() && !site.out_path("fr/index.html").exists());
}

#[test]
fn the_heat_map_drills_down_and_keeps_text_as_text() {
    let site = site();
    site.write("pages/x.html", "<<t Look <img src=\"/cat.png\"> it's &lt;img&gt;>>");
    site.write("cms.toml", "[locales.fr]\nname = '\"><img src=x>'");
    site.write("map.html", "old");
    site.cms(&["status", "--html", "map.html"]).exits(0);
    let html = Html::parse_document(&std::fs::read_to_string(site.path("map.html")).unwrap());
    let all = |css: &str| html.select(&Selector::parse(css).unwrap()).collect::<Vec<_>>();
    assert!(all("img, script, link").is_empty());
    assert_eq!(all("#map a").len(), 4);
    assert!(all("a").iter().all(|link| all(link.attr("href").unwrap()).len() == 1));
    let rows: String = all("#p2-1 ~ table tr.l1").iter().flat_map(|row| row.text()).collect();
    assert_has_all(&rows, &["Look <img src=\"/cat.png\"", "it's <img>", "pages/x.html:1"]);
    site.cms(&["status", "--html", "pages"]).exits(1).says("not a regular file");
}

#[test]
fn a_faulty_page_is_marked_and_fails_the_command() {
    let site = site();
    site.write("pages/bad.md", "<<nowhere>>");
    let run = site.cms(&["status", "--json"]).exits(1).says("pages/bad.md:1");
    assert_has(&run.stdout, r#""state": "failed""#);
}
