//! `cms mdbook`, given the JSON that mdBook would send.

use serde_json::{Value, json};

use crate::generators::{settings, translate};
use crate::support::{Run, Site};

fn book() -> Site {
    let site = Site::new(&[
        ("cms.toml", &settings("src", "for = 'mdbook'")),
        ("src/SUMMARY.md", "# Basics\n\n- [Sowing *now*](./a.md)\n  - [Soil]()\n\n# Harvest\n"),
        ("src/a.md", "# Sowing\n\n{{#include b.txt}}\n"),
    ]);
    translate(&site);
    site
}

fn mdbook(site: &Site, input: &str) -> Run {
    site.write("../input.json", input);
    Run::of(
        site.command(&["mdbook"]).stdin(std::fs::File::open(site.path("../input.json")).unwrap()),
    )
}

fn input(site: &Site, language: &str, book: &Value) -> String {
    json!([{"root": site.path(""), "config": {"book": {"language": language}}}, book]).to_string()
}

fn items(name: &str, content: &str, draft: &str, part: &str) -> Value {
    let draft = json!({"name": draft, "content": "", "path": null, "parent_names": [name]});
    json!([
        {"Chapter": {"name": name, "content": content, "source_path": "./a.md", "number": [1],
                     "parent_names": [], "sub_items": [{"Chapter": draft}]}},
        "Separator",
        {"PartTitle": part},
        {"Chapter": {"name": "Made", "content": "Sowing", "path": "made.md", "parent_names": []}},
    ])
}

#[test]
fn both_shapes_of_book_are_translated_and_the_rest_is_kept() {
    let site = book();
    // An earlier preprocessor has pulled the include in.
    let english = items("Sowing now", "# Sowing\n\nPulled in.\n", "Soil", "Harvest");
    let german = items("Aussaat now", "# Aussaat {#sowing}\n\nPulled in.\n", "Erde", "Ernte");

    for key in ["sections", "items"] {
        let book = json!({key: english, "__non_exhaustive": null});
        for (language, wanted) in [("de", &german), ("de-DE", &german), ("en", &english)] {
            let printed = mdbook(&site, &input(&site, language, &book)).exits(0).stdout;
            let printed: Value = serde_json::from_str(&printed).unwrap();
            assert_eq!(printed, json!({key: wanted, "__non_exhaustive": null}), "{language}");
        }
    }
}

#[test]
fn every_renderer_is_supported() {
    assert_eq!(Site::new(&[]).cms(&["mdbook", "supports", "epub"]).exits(0).stdout, "");
}

#[test]
fn bad_input_is_an_error_and_prints_no_book() {
    let site = book();
    for text in ["", "[1]", "[{}, {}]", "[1, {\"items\": 2}]"] {
        assert_eq!(mdbook(&site, text).exits(1).says("not a book from mdBook").stdout, "");
    }

    let empty = json!({"items": [1, {"Chapter": 2}, {"PartTitle": []}]});
    mdbook(&site, &input(&site, "de", &empty)).exits(0);
    mdbook(&site, &input(&site, "fr", &empty)).exits(1).says("no locale `fr`");
    site.write("docs/a.md", "Elsewhere");
    site.write("cms.toml", settings("docs", ""));
    mdbook(&site, &input(&site, "de", &empty)).exits(1).says("not in the folder of pages");
}
