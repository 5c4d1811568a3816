//! `cms tidy`.

use serde_json::{Map, Value};

use crate::edits::{findings, german, translated};
use crate::support::{assert_has, assert_has_all, snapshot};

const GUIDE: &str = "Read the whole guide with care before you start.\n\n";
const PRICE: &str = "It costs 5 euros a month.\n\n";
const HELP: &str = "Write to us if you need help.\n\n";

#[test]
fn a_one_word_edit_is_a_diff_of_one_line_and_stays_stale() {
    let site = translated(&[("pages/a.md", &[GUIDE, PRICE, HELP].concat())]);
    site.cms(&["tidy", "--check"]).exits(0);
    site.write("pages/a.md", [GUIDE, PRICE, &HELP.replace("need", "want")].concat());
    let before = snapshot(&site.path(""));

    site.cms(&["tidy", "--check"]).exits(1);
    let diff = site.cms(&["tidy", "--diff"]).exits(0).stdout;
    assert_eq!(
        diff.lines().filter(|line| line.starts_with("+ ") || line.starts_with("- ")).count(),
        2
    );
    assert_eq!(snapshot(&site.path("")), before);

    site.cms(&["tidy"]).exits(0).says("1 file changed");
    site.cms(&["tidy", "--check"]).exits(0);
    assert_eq!(findings(&site), ["stale"]);
}

#[test]
fn only_prune_deletes_and_it_keeps_the_pair_for_a_changed_number() {
    let site =
        translated(&[("pages/a.md", &[GUIDE, PRICE, HELP].concat()), ("pages/b.md", "Bye.")]);
    site.write("pages/a.md", [GUIDE, &PRICE.replace('5', "9")].concat());
    std::fs::remove_file(site.path("pages/b.md")).unwrap();

    site.cms(&["tidy"]).exits(0).says("2 unused translations kept");
    assert_has(&site.read("locales/de/a.json"), "DE(Write to us");

    site.cms(&["tidy", "--prune"]).exits(0);
    assert!(!site.path("locales/de/b.json").exists());
    assert_eq!(findings(&site), ["stale"]);
    assert_has(&site.read("locales/de/a.json"), "DE(It costs 5");
    assert_has(&german(&site, "a"), "<p>It costs 9");
}

#[test]
fn pages_can_swap_blocks_and_entries_keep_their_notes() {
    let site = translated(&[("pages/a.md", &[GUIDE, PRICE].concat()), ("pages/b.md", HELP)]);
    let noted = site.read("locales/de/b.json").replace("\"message\"", "\"note\": 1, \"message\"");
    site.write("locales/de/b.json", noted);
    site.write("pages/a.md", [HELP, PRICE].concat());
    site.write("pages/b.md", GUIDE.replace("start", "begin"));

    site.cms(&["tidy", "--prune"]).exits(0);

    assert_has_all(&german(&site, "a"), &["DE(Write to us", "DE(It costs"]);
    assert_has(&german(&site, "b"), "DE(Read the whole");
    assert_has(&site.read("locales/de/a.json"), "\"note\": 1");
    assert_eq!(findings(&site), ["stale"]);
}

#[test]
fn a_renamed_page_takes_its_catalog_along() {
    let page = [GUIDE, PRICE, HELP, "<<bye Good night>>\n"].concat();
    let site = translated(&[("pages/a.md", &page)]);
    std::fs::remove_file(site.path("pages/a.md")).unwrap();
    site.write(
        "pages/new/b.md",
        page.replace("need help", "want some help").replace("night", "day"),
    );
    site.write("pages/c.md", PRICE);

    site.cms(&["tidy"]).exits(0);

    assert_eq!(german(&site, "new/b").matches("DE(").count(), 4);
    assert_eq!(Vec::from_iter(snapshot(&site.path("locales")).keys()), ["de/new/b.json"]);
    site.cms(&["tidy", "--check"]).exits(0);
}

#[test]
fn an_id_alone_does_not_move_a_translation() {
    let site = translated(&[("pages/a.md", "<<title Prices>>")]);
    std::fs::remove_file(site.path("pages/a.md")).unwrap();
    site.write("pages/b.md", "<<title Contact>>");

    site.cms(&["tidy", "--check"]).exits(0).says("1 unused translation kept");
}

#[test]
fn an_entry_that_was_typed_by_hand_gets_its_original() {
    let site = translated(&[("pages/a.md", HELP)]);
    let imported = site.read("locales/de/a.json");
    let entries: Map<String, Value> = serde_json::from_str(&imported).unwrap();
    let bare = entries.into_iter().map(|(id, entry)| (id, entry["message"].clone())).collect();
    site.write("locales/de/a.json", format!("{:#}\n", Value::Object(bare)));

    site.cms(&["tidy"]).exits(0);

    assert_eq!(site.read("locales/de/a.json"), imported);
}

#[test]
fn nothing_is_pruned_while_a_page_or_a_catalog_cannot_be_read() {
    for (file, text) in [("pages/a.md", "<? include gone ?>"), ("locales/de/b.json", "{")] {
        let site = translated(&[("pages/a.md", HELP)]);
        site.write("pages/a.md", GUIDE);
        site.write(file, text);

        site.cms(&["tidy", "--prune"]).exits(1).says(file);

        assert_has(&site.read("locales/de/a.json"), "DE(Write to us");
    }
}
