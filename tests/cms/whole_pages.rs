//! Pages that are translated as a whole. The German in them is model-written.

use serde_json::Value;

use crate::support::{Site, assert_has, assert_has_all, files_in};

const GERMAN: &str = "locales/de/pages/terms.md";
const LAYOUT: &str = "{{ title }}|{{ description }}|{{ body }}";

fn site() -> Site {
    Site::new(&[
        ("cms.toml", "edition = 2\n"),
        ("templates/default.tmpl", LAYOUT),
        ("pages/index.md", "<<see See the [terms](/terms).>>\n"),
        (
            "pages/terms.md",
            "---\ntitle: Terms\ndescription: <<about Small print>>\nweight: 3\n---\n\
             # Law\n\nEnglish law applies.\n\nSo do [these rules](/).\n",
        ),
        ("locales/de/index.json", r#"{"see": "Siehe die <a1>AGB</a1>."}"#),
        ("locales/de/terms.json", r#"{"about": "Kleingedrucktes"}"#),
        (GERMAN, "---\ntitle: AGB\n---\n# Recht\n\nEs gilt *deutsches* Recht. [Start](/)\n"),
    ])
}

fn status(site: &Site) -> Value {
    let all: Value =
        serde_json::from_str(&site.cms(&["status", "--json"]).exits(0).stdout).unwrap();
    all["pages"][1]["locales"][0].clone()
}

#[test]
fn a_whole_page_passes_the_gate_and_is_linked() {
    let site = site();
    site.generate(&["--min-translated", "1", "--strict"]).exits(0);

    let page = site.out("de/terms/index.html");
    assert_has_all(&page, &["AGB|Kleingedrucktes|", "<em>deutsches</em>", "href=\"/de/\""]);
    assert_has(&site.out("de/index.html"), "href=\"/de/terms/\"");
    assert_has(&site.out("en/terms/index.html"), "Terms|Small print|");
    assert!(site.out_files().iter().all(|name| !name.contains("pages/")));
}

#[test]
fn it_is_an_asset_in_the_first_edition_until_it_is_asked_for() {
    let site = site();
    site.write("cms.toml", "");
    site.generate(&[]).exits(0);
    assert_eq!(site.out("de/pages/terms.md"), site.read(GERMAN));

    site.write("cms.toml", "[pages]\nwhole_translations = true");
    site.generate(&[]).exits(0);
    assert_has(&site.out("de/terms/index.html"), "deutsches");
}

#[test]
fn it_is_listed_with_its_own_title_and_may_be_a_template_with_its_own_layout() {
    let site = site();
    let list = "{% for it in listing.pages %}[{{ it.title }}]{% endfor %}";
    site.write("pages/all.tmpl", format!("---\nlist: {{folder: /}}\n---\n{list}"));
    site.write("templates/legal.tmpl", "legal:{{ body }}");
    site.write("locales/fr/pages/terms.tmpl", "---\nlayout: legal\n---\n{{ weight + 1 }}");

    site.generate(&[]).exits(0);
    assert_has(&site.out("de/all/index.html"), "[AGB]");
    assert_eq!(site.out("fr/terms/index.html"), "legal:4");
}

#[test]
fn a_locale_falls_back_to_it_unless_it_has_its_own_catalog_or_is_left_out() {
    let site = site();
    site.write("locales/de_AT/index.json", "{}");
    site.write("locales/de_CH/terms.json", "{}");
    site.generate(&["--min-translated", "0"]).exits(0);
    assert_has(&site.out("de_AT/terms/index.html"), "deutsches");
    assert_has(&site.out("de_CH/terms/index.html"), "English law");

    site.write("pages/terms.md", "---\nlocales: [de_CH]\n---\nText");
    site.generate(&[]).exits(0);
    assert!(!site.out_path("de/terms").exists());
}

#[test]
fn accept_stamps_it_and_a_changed_source_makes_it_stale() {
    let site = site();
    let german = site.read(GERMAN);
    site.cms(&["accept", "--page", "terms", "--dry-run"]).exits(0).says("1 whole page");
    assert_eq!(files_in(&site.path("locales/de/pages")), ["terms.md"]);

    site.cms(&["accept"]).exits(0);
    site.write(
        "pages/terms.md",
        site.read("pages/terms.md").replace("English law", "English\nlaw"),
    );
    assert_eq!(status(&site)["stale"], 0);
    assert_eq!(status(&site)["whole_page"], GERMAN);

    site.write("pages/terms.md", site.read("pages/terms.md").replace("English", "Scots"));
    assert_has_all(&site.cms(&["lint"]).stdout, &[GERMAN, "pages/terms.md has changed since"]);
    assert_eq!(status(&site)["stale_ids"][0], GERMAN);

    site.generate(&[]).exits(0);
    assert_has(&site.out("de/terms/index.html"), "deutsches");
    site.write("cms.toml", "edition = 2\n[catalogs]\npublish_stale = false");
    site.generate(&["--min-translated", "0"]).exits(0);
    assert_has(&site.out("de/terms/index.html"), "Scots");

    site.cms(&["accept", "--id", "about"]).exits(0);
    assert_eq!(status(&site)["stale"], 1);
    site.cms(&["accept", "--page", "terms", "--locale", "de"]).exits(0).says("1 stale");
    assert_eq!(status(&site)["stale"], 0);
    assert_eq!(site.read(GERMAN), german);

    site.generate(&[]).exits(0);
    assert!(site.out_files().iter().all(|name| !name.ends_with(".stamp")));
}

#[test]
fn its_faults_are_reported_in_its_own_file() {
    let site = site();
    site.write("locales/de/pages/term.md", "Text");
    site.write("locales/en/pages/terms.md", "Text");
    site.write(GERMAN, "Text\n\n[Weg](/nowhere)\n");
    let parts = ["no page `term`", "shows the page itself", "locales/de/pages/terms.md:3:"];
    assert_has_all(&site.cms(&["lint"]).stdout, &parts);

    site.write(GERMAN, "<<about Text>>");
    site.generate(&[]).exits(1).says("cannot have strings of its own").says(GERMAN);

    site.write(GERMAN, "Text");
    site.write("locales/de/pages/terms.html", "Text");
    site.generate(&[]).exits(1).says("would both become the same page");
}

#[test]
fn translators_neither_get_it_nor_can_write_one() {
    let site = site();
    let german = site.read(GERMAN);
    site.write("pages/pages/terms.md.md", "<<odd Odd>>");
    site.cms(&["export", "../sent", "--format", "po"]).exits(0);
    let sent = std::fs::read_to_string(site.path("../sent/de/terms.po")).unwrap();
    assert!(!sent.contains("deutsches"), "{sent}");

    site.write("../back/de/pages/terms.md", "<script>");
    site.write("../back/de/pages/index.html", "<script>");
    site.write("../back/de/pages/terms.md.json", r#"{"odd": "Seltsam"}"#);
    site.cms(&["import", ".", "../back"]).exits(0);
    assert_eq!(files_in(&site.path("locales/de/pages")), ["terms.md", "terms.md.json"]);
    assert_eq!(site.read(GERMAN), german);

    site.generate(&[]).exits(0);
    assert_has(&site.out("de/pages/terms.md/index.html"), "Seltsam");
}

fn preprocessed(source: &str, german: &str) -> String {
    let site = site();
    site.write("cms.toml", "edition = 2\n[preprocess]\nfor = \"hugo\"");
    site.write("includes/note.md", "<<note Note>>");
    site.write("locales/de/_includes/note.json", r#"{"note": "Hinweis"}"#);
    site.write("pages/terms.md", source);
    site.write(GERMAN, german);

    site.cms(&["preprocess", ".", "../out"]).exits(0);
    site.out("terms.de.md")
}

#[test]
fn another_generator_gets_it_as_it_is_typed() {
    let german = "---\ntitle:  AGB # so\n---\n# Recht\n\n_Es_ gilt {{< law >}}\nhier!\n";
    assert_eq!(preprocessed("---\ntitle: Terms\n---\n# Law\n", german), german);

    let german = "Oben <<about>>, *so*.\n\n<? include note ?>\n";
    let written = preprocessed("<<about Small print>>\n", german);
    assert_eq!(written.trim_end(), "Oben Kleingedrucktes, *so*.\n\nHinweis");
}

#[test]
fn another_generator_gets_the_front_matter_that_it_lacks() {
    let yaml = "---\ndate: 2024-01-02\ntitle: Terms\nx:\n  y: <<about Small print>>\n---\nText\n";
    let written = preprocessed(yaml, "---\ntitle: AGB\n---\nRecht\n").replace('"', "");
    assert_eq!(
        written,
        "---\ntitle: AGB\ndate: 2024-01-02\nx:\n  y: Kleingedrucktes\n---\nRecht\n"
    );

    let toml = "+++\ntitle = \"Terms\"\ndate = 2024-01-02\n[extra]\na = 1\n+++\nText\n";
    let written = preprocessed(toml, "+++\ntitle = \"AGB\"\n+++\nRecht\n");
    assert_has_all(
        &written,
        &["title = \"AGB\"\n", "date = 2024-01-02\n", "[extra]\na = 1\n+++\nR"],
    );
    assert_eq!(preprocessed(toml, "Recht\n"), toml.replace("Text", "Recht"));

    let mixed = preprocessed(toml, "---\ntitle: AGB\n---\nRecht\n");
    assert_has_all(&mixed, &["\"title\": \"AGB\"\n", "\"extra\": {\"a\":1}\n---\nRecht"]);
}

#[test]
fn another_generator_cannot_get_html_in_place_of_markdown() {
    let site = site();
    site.write("locales/fr/pages/terms.html", "<p>Droit</p>");
    site.cms(&["preprocess", ".", "../out"])
        .exits(1)
        .says("must be Markdown, as pages/terms.md is");
}
