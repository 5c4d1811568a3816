//! `[preprocess]`: where translated sources go, and what is changed in them for each generator.

use crate::generators::{settings, translate};
use crate::support::{Site, assert_has_all, files_in, snapshot};

fn translated(preprocess: &str, files: &[(&str, &str)]) -> Site {
    let site = Site::new(files);
    site.write("cms.toml", settings("docs", preprocess));
    translate(&site);
    site
}

/// The files that cms has written into the site.
fn written(site: &Site) -> Vec<String> {
    let manifest = site.read(".cms-manifest");
    manifest.lines().skip(1).map(|line| line.split('\t').next().unwrap().into()).collect()
}

const PAGES: [(&str, &str); 4] = [
    ("docs/a/_index.md", "Nothing known\n"),
    ("docs/a/p.mdx", "Harvest\n"),
    ("docs/a/bean.png", "a picture"),
    ("docs/held.md", "Nothing known\n"),
];

#[test]
fn each_generator_gets_its_own_layout_beside_the_sources() {
    let current = "i18n/de/docusaurus-plugin-content-docs/current";
    let docusaurus = ["a/_index.md", "a/bean.png", "a/p.mdx", "held.md"];
    let cases = [
        ("for = 'hugo'", "docs", &["a/p.de.mdx"][..]),
        ("for = 'zola'", "docs", &["a/_index.de.md", "a/p.de.mdx"]),
        ("for = 'mkdocs'", "docs", &["a/p.de.mdx"]),
        ("for = 'jekyll'", "docs", &["de/a/p.mdx"]),
        ("for = 'starlight'", "docs", &["de/a/bean.png", "de/a/p.mdx"]),
        ("for = 'docusaurus'", current, &docusaurus),
        ("path = 'docs/{path}_{locale}.{ext}'", "docs", &["a/p_de.mdx"]),
    ];

    for (preprocess, folder, names) in cases {
        let site = translated(preprocess, &PAGES);
        site.cms(&["preprocess"]).exits(0);
        let wanted: Vec<_> = names.iter().map(|name| format!("{folder}/{name}")).collect();
        assert_eq!(written(&site), wanted, "{preprocess}");

        // What was written is no source of the next run.
        let before = snapshot(&site.path(""));
        site.cms(&["preprocess", "."]).exits(0).says("0 pages written");
        assert_eq!(snapshot(&site.path("")), before, "{preprocess}");
    }
}

#[test]
fn another_folder_gets_the_sources_too() {
    let site = translated("for = 'hugo'", &PAGES);
    site.cms(&["preprocess", "../out"]).exits(0);
    assert_eq!(site.out_files(), ["a/_index.md", "a/bean.png", "a/p.de.mdx", "a/p.mdx", "held.md"]);

    site.write("cms.toml", "edition = 2\n[folders]\npages = 'docs'\n");
    site.cms(&["preprocess", "../out"]).exits(0);
    let files = ["de/a/bean.png", "de/a/p.mdx", "en/a/_index.md", "en/a/bean.png", "en/a/p.mdx"];
    assert_eq!(site.out_files(), [&files[..], &["en/held.md"]].concat());
    site.cms(&["preprocess"]).exits(1).says("no output folder is named");
}

#[test]
fn files_that_cms_did_not_write_are_never_touched() {
    let site = translated("for = 'hugo'", &[("docs/p.md", "Harvest\n"), ("docs/q.md", "Soil\n")]);
    for own in ["By hand\n", "Ernte\n"] {
        site.write("docs/p.de.md", own);
        let before = snapshot(&site.path(""));
        site.cms(&["preprocess", "docs"]).exits(1).says("docs/p.de.md").says("did not write");
        assert_eq!(snapshot(&site.path("")), before);
    }

    std::fs::rename(site.path("docs/p.de.md"), site.path("docs/own.de.md")).unwrap();
    site.cms(&["preprocess", "--clean"]).exits(1).says("`--clean` would delete");
    site.cms(&["preprocess", "docs"]).exits(0);
    std::fs::remove_file(site.path("docs/q.md")).unwrap();
    site.cms(&["preprocess"]).exits(0).says("1 deleted");
    assert_eq!(files_in(&site.path("docs")), ["own.de.md", "p.de.md", "p.md"]);
}

#[test]
fn bad_settings_are_refused() {
    let site = translated("path = 'locales/{locale}/{path}.{ext}'", &PAGES);
    site.cms(&["preprocess"]).exits(1).says("source folder locales/");

    for wrong in ["for = 'gatsby'", "path = '{path}.{ext}'", "path = '../{locale}/{path}.{ext}'"] {
        site.write("cms.toml", settings("docs", wrong));
        site.cms(&["preprocess"]).exits(1).says("cms.toml:6:");
    }
}

#[test]
fn anchors_follow_each_generators_rule() {
    let page = "# 1. Café & Care\n\n## Known\n\n## Care {.wide}\n\n## care\n\n## Soil {{ x }}\n";
    let cases = [
        ("zola", "p.de.md", " {#1-cafe-care}", "Pflege {#care .wide}\n\n## care {#care-1}"),
        ("vitepress", "de/p.md", " {#_1-cafe-care}", "## care {#care-1}"),
        (
            "docusaurus",
            "i18n/de/docusaurus-plugin-content-docs/current/p.md",
            " \\{#1-café--care}",
            "## care \\{#care-1}",
        ),
        ("mkdocs", "p.de.md", " { #1-cafe-care }", "## care { #care_1 }"),
        ("starlight", "de/p.md", "<span id=\"1-café--care\"></span>", "<span id=\"care-1\">"),
    ];

    for (generator, file, first, repeated) in cases {
        let site = translated(&format!("for = '{generator}'"), &[("docs/p.md", page)]);
        site.cms(&["preprocess", "../out"]).exits(0);
        let first = format!("# 1. Café & Pflege{first}\n\n## Known\n");
        assert_has_all(&site.out(file), &[&first, repeated, "## Erde {{ x }}\n"]);
        assert_eq!(site.out(if generator == "docusaurus" { "docs/p.md" } else { "p.md" }), page);
    }
}

#[test]
fn marked_headings_get_the_anchor_of_their_source_text() {
    let site = Site::new(&[
        ("cms.toml", "[preprocess]\nfor = 'hugo'\n"),
        ("pages/_index.md", "<? include top ?>\n\n## <<h Care>>\n"),
        ("includes/top.md", "# Care\n"),
        ("locales/de/_index.json", r#"{"h": "Pflege"}"#),
    ]);
    site.cms(&["preprocess", "../out"]).exits(0);
    assert_has_all(&site.out("_index.de.md"), &["# Care\n", "## Pflege {#care-1}\n"]);
}

#[test]
fn links_lead_to_the_translation_where_there_is_one() {
    let page = "Read [a](/q#x), [b](/held), [c](@/q.md#x), [d](./held.md), [e][r], `[f](/q)`, \
                <a href=\"/q.html\">g</a>, [h](/bean.png), [i](//q) ![](../art/j.png)\n\n[r]: /q/\n";
    let files = [("docs/p.md", page), ("docs/q.md", "Soil\n"), ("docs/held.md", "Unknown\n")];
    let everywhere =
        ["[a](/de/q#x)", "`[f](/q)`", "\"/de/q.html\"", "(/bean.png)", "(//q)", ": /de/q/"];
    let cases = [
        ("zola", "p.de.md", ["(/held)", "(@/q.de.md#x)", "(../art/j.png)"]),
        ("vitepress", "de/p.md", ["(/held)", "(../held.md)", "(../../art/j.png)"]),
        ("starlight", "de/p.md", ["(/de/held)", "(./held.md)", "(../../art/j.png)"]),
    ];

    for (generator, file, own) in cases {
        let site = translated(&format!("for = '{generator}'"), &files);
        site.cms(&["preprocess", "../out"]).exits(0);
        assert_has_all(&site.out(file), &[&everywhere[..], &own].concat());
    }
}

#[test]
fn imports_and_front_matter_follow_a_page_into_its_folder() {
    let page = "---\nslug: crop\nhero:\n  file: ../art/a.png\n---\nimport A from '../ui/A.js';\n\n\
                [Harvest](../p/)\n\n```js\nimport B from '../ui/B.js';\n```\n";
    let site = translated("for = 'starlight'", &[("docs/p.mdx", page)]);
    site.cms(&["preprocess"]).exits(0);
    let parts =
        ["slug: de/crop", "(../p/)", "file: ../../art/a.png", "'../../ui/A.js'", " '../ui/B.js'"];
    assert_has_all(&site.read("docs/de/p.mdx"), &parts);
}
