//! Translations of plain blocks outlast edits, in every command.

use std::time::Instant;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::support::{Site, assert_has, assert_has_all, snapshot};

const SETTINGS: &str = "min_translated = 0\n[strings]\nauto = true\n";
const PAGE: &str = "Read the guide before you start.\n\nIt costs 5 euros a month.\n";
const EDITED: &str = "Read the guide before you begin.\n\nIt costs 9 euros a month.\n";
const CATALOG: &str = "locales/de/a.json";

fn untranslated(files: &[(&str, &str)]) -> Site {
    Site::new(
        &[&[("cms.toml", SETTINGS), ("templates/default.tmpl", "{{ body }}")], files].concat(),
    )
}

/// A site in which the German of each string is its source between `DE(` and `)`.
pub fn translated(files: &[(&str, &str)]) -> Site {
    let site = untranslated(files);
    translate_export(&site);
    site.cms(&["import", ".", "../po"]).exits(0);
    site
}

/// Exports to `../po`, and fills the files in as a translator would.
fn translate_export(site: &Site) {
    site.cms(&["export", ".", "../po", "--locale", "de"]).exits(0);

    for (name, bytes) in snapshot(&site.path("../po")) {
        let mut filled = String::new();
        let mut source = "";
        for line in str::from_utf8(&bytes).unwrap().lines().filter(|line| *line != "#, fuzzy") {
            source = line.strip_prefix("msgid ").map_or(source, |text| text.trim_matches('"'));
            if line.starts_with("msgstr") && !source.is_empty() {
                filled += &format!("msgstr \"DE({source})\"\n");
            } else {
                filled += &format!("{line}\n");
            }
        }
        site.write(&format!("../po/{name}"), filled);
    }
}

pub fn german(site: &Site, page: &str) -> String {
    site.generate(&[]).exits(0);
    site.out(&format!("de/{page}/index.html"))
}

/// The rule of each of lint's findings.
pub fn findings(site: &Site) -> Vec<String> {
    let report: Value =
        serde_json::from_str(&site.cms(&["lint", "--format", "json"]).stdout).unwrap();
    let findings = report.as_array().unwrap().iter();
    findings.map(|finding| finding["rule"].as_str().unwrap().into()).collect()
}

/// How many strings are translated, and how many of those are stale.
fn status(site: &Site) -> (u64, u64) {
    let status: Value = serde_json::from_str(&site.cms(&["status", "--json"]).stdout).unwrap();
    let german = &status["locales"][0];
    (german["translated"].as_u64().unwrap(), german["stale"].as_u64().unwrap())
}

fn edited() -> Site {
    let site = translated(&[("pages/a.md", PAGE)]);
    site.write("pages/a.md", EDITED);
    site
}

#[test]
fn an_edited_block_is_stale_and_a_changed_number_is_not_published() {
    let site = edited();
    let before = site.read(CATALOG);

    let page = german(&site, "a");

    assert_has_all(&page, &["DE(Read the guide before you start.)", "<p>It costs 9 euros"]);
    assert_eq!(site.read(CATALOG), before);
    assert_eq!(findings(&site), ["stale", "stale"]);
    assert_eq!(status(&site), (1, 1));
}

#[test]
fn twins_and_includes_keep_their_translations() {
    let twins =
        "Read the guide before you start.\n\nRead the guide before you start.\n\n<? include b ?>\n";
    let include = "Write to us if you need help.\n";

    for scope in ["file", "page"] {
        let settings = format!("{SETTINGS}[catalogs]\nscope = \"{scope}\"\n");
        let site = translated(&[
            ("cms.toml", &settings),
            ("pages/a.md", twins),
            ("includes/b.md", include),
        ]);
        site.write("pages/a.md", twins.replace("start", "begin"));
        site.write("includes/b.md", include.replace("need", "want"));

        assert_eq!(german(&site, "a").matches("DE(").count(), 3, "{scope}");
    }
}

#[test]
fn a_named_block_keeps_its_translation_unless_a_number_changes() {
    let site =
        translated(&[("pages/a.md", "<!-- i18n:id price -->\nIt costs 5 euros.\n\nHello.\n")]);

    site.write("pages/a.md", "<!-- i18n:id price -->\nYours for just 5 euros!\n\nHello.\n");
    assert_has(&german(&site, "a"), "DE(It costs 5 euros.)");
    assert_eq!(status(&site), (2, 1));

    site.write("pages/a.md", "<!-- i18n:id price -->\nIt costs 9 euros.\n\nHello.\n");
    assert_has(&german(&site, "a"), "<p>It costs 9 euros.");

    site.write("pages/a.md", "It costs 5 euros.\n\n<!-- i18n:id greeting -->\nHello.\n");
    assert_eq!(status(&site), (2, 0));
}

#[test]
fn stale_translations_of_both_kinds_can_fall_back_and_close_the_gate() {
    let page = "Read the guide before you start.\n\n<<bye Good night>>\n\nHello.\n";
    let site = translated(&[("pages/a.md", page)]);
    site.write("pages/a.md", page.replace("start", "begin").replace("night", "day"));
    assert_eq!(status(&site), (3, 2));

    let settings = format!("{SETTINGS}[catalogs]\npublish_stale = false\n");
    site.write("cms.toml", &settings);
    assert_has_all(&german(&site, "a"), &["you begin", "Good day", "DE(Hello.)"]);
    assert_eq!(status(&site), (1, 0));

    site.write("cms.toml", settings.replace("= 0", "= 0.5"));
    site.generate(&[]).exits(0);
    assert!(!site.out_path("de/a/index.html").exists());
}

#[test]
fn an_unsafe_translation_is_refused_under_its_former_id() {
    let page = "---\ntitle: The start of a long road\n---\nHello.\n";
    let layout = r#"<a href="{{ title }}">{{ body }}</a>"#;
    let site = translated(&[("pages/a.md", page), ("templates/default.tmpl", layout)]);
    site.write(CATALOG, site.read(CATALOG).replace("DE(The", "javascript:(The"));
    site.write("pages/a.md", page.replace("road", "way"));

    site.generate(&[]).exits(0).says("it starts a URL with `javascript:`").says("de/a.json:3");

    assert_has_all(&site.out("de/a/index.html"), &["DE(Hello.)", "way"]);
}

#[test]
fn export_offers_the_old_pair() {
    let site = edited();

    site.cms(&["export", ".", "../new", "--locale", "de"]).exits(0);
    let po = site.read("../new/de/a.po");
    assert_has(&po, "#, fuzzy\n#| msgid \"Read the guide before you start.\"\nmsgctxt");
    assert_has(&po, "#, fuzzy\n#| msgid \"It costs 5 euros a month.\"\nmsgctxt");
    assert_has(
        &po,
        "msgid \"It costs 9 euros a month.\"\nmsgstr \"DE(It costs 5 euros a month.)\"",
    );

    for (format, old) in
        [("xliff", "<source>It costs 5"), ("xliff2", "previous-source\">It costs 5")]
    {
        site.cms(&["export", ".", format, "--locale", "de", "--format", format]).exits(0);
        assert_has(&site.read(&format!("{format}/de/a.xlf")), old);

        // Nobody has reviewed what comes back untouched.
        site.cms(&["import", ".", format, "--fuzzy"]).exits(0);
        assert_eq!(status(&site), (1, 1));
    }
}

#[test]
fn a_new_translation_replaces_the_old_entry_and_an_old_file_does_not_undo_it() {
    let site = edited();
    std::fs::rename(site.path("../po"), site.path("../old")).unwrap();

    translate_export(&site);
    site.cms(&["import", ".", "../po"]).exits(0);
    site.cms(&["import", ".", "../old"]).says("it translates an older text");

    assert_has_all(&german(&site, "a"), &["DE(Read the guide before you begin.)", "DE(It costs 9"]);
    assert_eq!(findings(&site), [""; 0]);
}

#[test]
fn a_file_from_before_an_edit_arrives_stale() {
    let site = untranslated(&[("pages/a.md", PAGE)]);
    translate_export(&site);
    site.write("pages/a.md", EDITED);

    site.cms(&["import", ".", "../po"]).exits(0);

    assert_has(&site.read(CATALOG), r#""original": "It costs 5 euros a month.""#);
    assert_has_all(&german(&site, "a"), &["DE(Read the guide", "<p>It costs 9 euros"]);
    assert_eq!(findings(&site), ["stale", "stale"]);
}

#[test]
fn a_file_with_no_sources_is_matched_through_the_catalogs() {
    let site = translated(&[("pages/a.md", PAGE)]);
    site.cms(&["export", ".", "../yaml", "--locale", "de", "--format", "yaml"]).exits(0);
    site.write("../yaml/de/a.yaml", site.read("../yaml/de/a.yaml").replace("DE(", "NEU("));
    site.write("pages/a.md", EDITED);

    site.cms(&["import", ".", "../yaml"]).exits(0);

    assert_has_all(&german(&site, "a"), &["NEU(Read the guide", "<p>It costs 9 euros"]);
    assert_eq!(findings(&site), ["stale", "stale"]);
}

#[test]
fn accept_moves_and_stamps_but_does_not_vouch_for_an_old_number() {
    let site = edited();

    site.cms(&["accept"]).exits(0).says("Stamped 1 stale").says("is not stamped");
    assert_has(&site.read(CATALOG), r#""original": "Read the guide before you begin.""#);
    assert_eq!(status(&site), (1, 0));

    site.write(CATALOG, site.read(CATALOG).replace("DE(It costs 5", "DE(It costs 9"));
    site.cms(&["accept"]).exits(0).says("Stamped 1 stale");
    assert_eq!(status(&site), (2, 0));
    site.cms(&["tidy", "--check", "--prune"]).exits(0);
}

#[test]
fn a_page_whose_every_block_has_changed_is_matched_quickly() {
    let page: String =
        (0..5000).map(|n| format!("Step {n} of the guide is a short one.\n\n")).collect();
    let site = translated(&[("pages/a.md", &page)]);

    let start = Instant::now();
    german(&site, "a");
    let unedited = start.elapsed();

    site.write("pages/a.md", page.replace("short", "brief"));
    let start = Instant::now();
    let built = german(&site, "a");

    assert_eq!(built.matches("DE(").count(), 5000);
    // It takes about three times as long. Comparing all pairs would take many times that.
    assert!(start.elapsed() < 20 * unedited);
}

/// Few enough that unrelated blocks have many in common.
const WORDS: [&str; 16] = [
    "red", "green", "tree", "house", "runs", "sleeps", "over", "under", "river", "stone", "bird",
    "cloud", "quiet", "early", "road", "lamp",
];

#[derive(Debug, Clone)]
struct Block {
    words: Vec<&'static str>,
    /// The word that is replaced, if there is one at this position.
    edit: usize,
    wrap: usize,
    place: u8,
    is_deleted: bool,
    is_new: bool,
}

fn block() -> impl Strategy<Value = Block> {
    let words = prop::collection::vec(prop::sample::select(&WORDS[..]), 8..16);
    let is_rare = prop::bool::weighted(0.15);

    (words, 0..24_usize, 1..9_usize, any::<u8>(), is_rare, is_rare).prop_map(
        |(words, edit, wrap, place, is_deleted, is_new)| Block {
            words,
            edit,
            wrap,
            place,
            is_deleted,
            is_new,
        },
    )
}

impl Block {
    fn edited(&self) -> String {
        let mut words = self.words.clone();
        if let Some(word) = words.get_mut(self.edit) {
            *word = "changed";
        }
        words.chunks(self.wrap).map(|line| line.join(" ") + "\n").collect()
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 16,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_block_gets_the_translation_of_another(mut blocks in prop::collection::vec(block(), 20..60)) {
        let old = blocks.iter().filter(|block| !block.is_new);
        let page: String = old.map(|block| block.words.join(" ") + "\n\n").collect();
        let site = translated(&[("pages/a.md", &page)]);

        blocks.retain(|block| !block.is_deleted);
        blocks.sort_by_key(|block| block.place);
        site.write("pages/a.md", blocks.iter().map(|it| it.edited() + "\n").collect::<String>());
        let built = german(&site, "a");

        prop_assert_eq!(built.matches("<p>").count(), blocks.len());
        for (block, html) in blocks.iter().zip(built.split("<p>").skip(1)) {
            if block.is_new {
                prop_assert!(!html.contains("DE("), "{html}");
            } else {
                prop_assert!(html.starts_with(&format!("DE({})", block.words.join(" "))), "{html}");
            }
        }

        site.cms(&["tidy", "--prune"]).exits(0);
        prop_assert_eq!(german(&site, "a"), built);
        site.cms(&["tidy", "--prune", "--check"]).exits(0);
    }
}
