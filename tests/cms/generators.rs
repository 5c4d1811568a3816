//! Small sites, translated by `cms` and built by the real Hugo, MkDocs, Jekyll and mdBook.
//!
//! The anchors that a generator gives the English page are what the German page must have.

use std::path::Path;
use std::process::Command;

use scraper::{Html, Selector};

use crate::support::{Run, Site, assert_has_all, files_in};

const GUIDE: &str = "\
# Sowing

Read [the calendar](/calendar/) and [the notes](/notes/).

## Care

## `care`

## Care

## 2. Café & tea_time, *twice* a day?

## Water and `feed()`

## Tools {#kit}

Pests
-----

### Soil ###

![A bean](bean.png)
";

/// Model-written, like every translation here.
const GERMAN: [(&str, &str); 15] = [
    ("Sowing", "Aussaat"),
    ("Read", "Lies"),
    ("the calendar", "den Kalender"),
    ("the notes", "die Notizen"),
    ("Care", "Pflege"),
    ("twice", "zweimal"),
    ("Water", "Gießen"),
    ("Tools", "Werkzeug"),
    ("Pests", "Schädlinge"),
    ("Soil", "Erde"),
    ("A bean", "Eine Bohne"),
    ("Calendar", "Kalender"),
    ("Basics", "Grundlagen"),
    ("Harvest", "Ernte"),
    ("Garden", "Garten"),
];

/// Translates each string that has a word of [`GERMAN`], as a translator would with a PO file.
pub fn translate(site: &Site) {
    site.cms(&["export", ".", "../po", "--locale", "de"]).exits(0);
    for name in files_in(&site.path("../po")).iter().filter(|name| name.ends_with(".po")) {
        let name = format!("../po/{name}");
        let entries: Vec<_> = site.read(&name).split("\n\n").map(translate_entry).collect();
        site.write(&name, entries.join("\n\n"));
    }
    site.cms(&["import", ".", "../po"]).exits(0);
}

fn translate_entry(entry: &str) -> String {
    let (head, message) = entry.split_once("\nmsgid ").unwrap_or_default();
    let source = message.split_once("\nmsgstr ").unwrap_or_default().0;
    let german = GERMAN.iter().fold(source.to_owned(), |text, (en, de)| text.replace(en, de));
    if german == source { entry.into() } else { format!("{head}\nmsgid {source}\nmsgstr {german}") }
}

pub fn settings(pages: &str, preprocess: &str) -> String {
    format!(
        "edition = 2\n[folders]\npages = \"{pages}\"\n[locales.de]\n[preprocess]\n{preprocess}\n"
    )
}

/// A translated site, in which `notes` has no German.
fn garden(pages: &str, preprocess: &str, head: &str, others: &[(&str, &str)]) -> Site {
    let site = Site::new(others);
    site.write("cms.toml", settings(pages, preprocess));
    site.write(&format!("{pages}/guide.md"), format!("{head}{GUIDE}"));
    site.write(&format!("{pages}/calendar.md"), format!("{head}# Calendar\n"));
    site.write(&format!("{pages}/notes.md"), format!("{head}# Notes\n"));
    site.write(&format!("{pages}/bean.png"), "a picture");
    translate(&site);
    site
}

/// Runs a generator in the site. `scripts/setup test` installs them.
#[track_caller]
fn run(site: &Site, program: &str, args: &[&str], variables: &[(&str, &str)]) {
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools");
    let cms = Path::new(env!("CARGO_BIN_EXE_cms")).parent().unwrap();
    let own = [cms.into(), tools.join("bin"), tools.join("python/bin")];
    let system = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(own.into_iter().chain(std::env::split_paths(&system))).unwrap();

    let mut command = Command::new(program);
    command.args(args).current_dir(site.path("")).env("PATH", path).env("LC_ALL", "C.UTF-8");
    Run::of(command.envs(variables.iter().copied())).exits(0);
}

fn anchors(html: &str) -> Vec<String> {
    let headings = Selector::parse(":is(main, [role=main]) :is(h1, h2, h3)").unwrap();
    let page = Html::parse_document(html);
    page.select(&headings).map(|heading| heading.attr("id").unwrap_or_default().into()).collect()
}

#[track_caller]
fn assert_is_german_guide(site: &Site, english: &str, german: &str, links: &[&str]) {
    let english = anchors(&site.out(english));
    let german = site.out(german);

    assert_eq!(english.len(), 9, "{english:?}");
    assert_eq!(anchors(&german), english);
    assert_has_all(&german, &["Pflege", "<em>zweimal</em>", "Schädlinge", "alt=\"Eine Bohne\""]);
    assert_has_all(&german, links);
    assert!(
        !german.contains("{#") && !german.contains("{ #") && !german.contains("{:"),
        "{german}"
    );
}

const HUGO_LAYOUT: (&str, &str) =
    ("layouts/_default/single.html", "<title>{{ .Title }}</title><main>{{ .Content }}</main>");
const HUGO_LINKS: [&str; 3] =
    ["<title>Garten", "href=\"/de/calendar/\">den Kalender", "href=\"/notes/\">die Notizen"];

#[test]
fn hugo_builds_translations_beside_their_sources() {
    let config = "[languages.en]\nweight = 1\n[languages.de]\nweight = 2\n";
    let files = [("hugo.toml", config), HUGO_LAYOUT];
    let site = garden("content", "for = \"hugo\"", "+++\ntitle = \"Garden\"\n+++\n", &files);
    site.write("content/notes.md", "# Notes\n");

    site.cms(&["preprocess"]).exits(0);
    run(&site, "hugo", &["--destination", "../out"], &[]);
    assert_is_german_guide(&site, "guide/index.html", "de/guide/index.html", &HUGO_LINKS);
}

#[test]
fn hugo_builds_a_folder_for_each_language() {
    let config = "[languages.en]\ncontentDir = \"content/en\"\n\
                  [languages.de]\ncontentDir = \"content/de\"\n";
    let preprocess = "for = \"hugo\"\npath = \"content/{locale}/{path}.{ext}\"";
    let files = [("hugo.toml", config), HUGO_LAYOUT];
    let site = garden("content/en", preprocess, "---\ntitle: Garden\n---\n", &files);
    site.write("content/en/notes.md", "# Notes\n");

    site.cms(&["preprocess"]).exits(0);
    run(&site, "hugo", &["--destination", "../out"], &[]);
    assert_is_german_guide(&site, "guide/index.html", "de/guide/index.html", &HUGO_LINKS);
    assert_eq!(site.out("de/bean.png"), "a picture");
}

fn build_with_mkdocs(pages: &str, preprocess: &str, structure: &str) {
    let config = format!(
        "site_name: Garden\nmarkdown_extensions: [attr_list]\nplugins:\n- i18n:\n    \
         docs_structure: {structure}\n    languages:\n    \
         - {{locale: en, name: English, default: true}}\n    - {{locale: de, name: Deutsch}}\n"
    );
    let site = garden(pages, preprocess, "", &[("mkdocs.yml", &config)]);

    site.cms(&["preprocess"]).exits(0);
    run(&site, "mkdocs", &["build", "--site-dir", "../out"], &[]);
    let links = ["href=\"/de/calendar/\">den Kalender", "href=\"/de/notes/\"", "../../bean.png"];
    assert_is_german_guide(&site, "guide/index.html", "de/guide/index.html", &links);
    assert_has_all(&site.out("de/notes/index.html"), &["Notes"]);
}

#[test]
fn mkdocs_builds_translations_beside_their_sources() {
    build_with_mkdocs("docs", "for = \"mkdocs\"", "suffix");
}

#[test]
fn mkdocs_builds_a_folder_for_each_language() {
    let preprocess = "for = \"mkdocs\"\npath = \"docs/{locale}/{path}.{ext}\"";
    build_with_mkdocs("docs/en", preprocess, "folder");
}

#[test]
fn jekyll_pairs_pages_and_posts_with_their_translations() {
    let files = [
        (
            "_config.yml",
            "plugins: [jekyll-polyglot]\nlanguages: [en, de]\ndefault_lang: en\n\
             parallel_localization: false\npermalink: pretty\nexclude: [locales, cms.toml]\n\
             collections: {crops: {output: true}}\n",
        ),
        ("_layouts/page.html", "<main lang=\"{{ page.lang }}\">{{ content }}</main>"),
        ("_posts/2020-09-01-harvest.md", "---\nlayout: page\nlang: en\n---\nHarvest\n"),
        ("_crops/a/pea.md", "---\n---\nPests\n"),
        ("index.md", "---\n---\nGarden\n"),
        ("soil.md", "---\nlayout: page\npermalink: /ground/\n---\nSoil\n"),
    ];
    let site = garden(".", "for = \"jekyll\"", "---\nlayout: page\n---\n", &files);

    site.cms(&["preprocess"]).exits(0);
    run(&site, "jekyll", &["build", "--destination", "../out"], &[]);
    let links = ["lang=\"de\"", "href=\"/de/calendar/\">den Kalender"];
    assert_is_german_guide(&site, "guide/index.html", "de/guide/index.html", &links);
    assert_has_all(&site.out("de/2020/09/01/harvest/index.html"), &["Ernte"]);
    assert_has_all(&site.out("2020/09/01/harvest/index.html"), &["Harvest"]);
    assert_has_all(&site.out("de/ground/index.html"), &["Erde"]);
    assert_has_all(&site.out("de/crops/a/pea/index.html"), &["Schädlinge"]);
    assert_has_all(&site.out("de/index.html"), &["Garten"]);
    assert!(!site.out_path("de/de").exists());
}

#[test]
fn mdbook_runs_cms_as_a_preprocessor() {
    let summary = "# Summary\n\n[Notes](notes.md)\n\n# Basics\n\n- [Sowing](guide.md)\n  \
                   - [Calendar](calendar.md)\n- [Harvest](README.md)\n";
    let files = [
        ("book.toml", "[preprocessor.cms]\ncommand = \"cms mdbook\"\nbefore = [\"links\"]\n"),
        ("src/SUMMARY.md", summary),
        ("src/README.md", "# Harvest -- now\n\n```\n{{#include yield.txt}}\n```\n"),
        ("src/yield.txt", "forty beans"),
    ];
    let site = garden("src", "for = \"mdbook\"", "", &files);

    for language in ["en", "de"] {
        let args = ["build", "--dest-dir", &format!("../out/{language}")];
        run(&site, "mdbook", &args, &[("MDBOOK_BOOK__LANGUAGE", language)]);
    }
    assert_is_german_guide(&site, "en/guide.html", "de/guide.html", &["<title>Aussaat"]);
    assert_has_all(&site.out("de/index.html"), &["Ernte", "forty beans"]);
    assert_eq!(anchors(&site.out("de/index.html")), anchors(&site.out("en/index.html")));
    assert_has_all(&site.out("de/toc.html"), &["Notes", "Grundlagen", "Aussaat", "Kalender"]);
}
