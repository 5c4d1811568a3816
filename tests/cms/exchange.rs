//! `cms export` and `cms import`. The translations here are model-written.

use std::fs;
use std::io::{Cursor, Write as _};
use std::process::Command;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Map, Value, json};
use zip::write::SimpleFileOptions;

use crate::support::{Run, Site, assert_has, assert_has_all, files_in};

const PAGE: &str = "<<plan[A price] Free>>\n\n<<no Read **this**>>\n\n<<bye Goodbye>>\n";
const CATALOG: &str = "locales/de/about/team.json";

fn site() -> Site {
    Site::new(&[
        ("pages/about/team.md", PAGE),
        (CATALOG, r#"{"plan": "Gratis", "bye": "Tschüss"}"#),
    ])
}

fn message(site: &Site, catalog: &str, id: &str) -> Option<String> {
    let entry = &serde_json::from_str::<Value>(&site.read(catalog)).unwrap()[id];
    entry.get("message").unwrap_or(entry).as_str().map(String::from)
}

fn import(site: &Site, name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let name = format!("../in/{name}");
    site.write(&name, content);
    site.cms(&[&["import", ".", &name], flags].concat())
}

fn export(site: &Site, format: &str) {
    site.cms(&["export", ".", "../out", "--format", format]).exits(0);
}

fn entry(id: &str, source: &str, translation: &str) -> String {
    format!("msgctxt \"{id}\"\nmsgid \"{source}\"\nmsgstr \"{translation}\"\n\n")
}

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn po_has_ids_notes_and_references_in_page_order() {
    let site = site();
    site.cms(&["export", ".", "../out", "--locale", "de,pt-br"]).exits(0);
    let po = site.out("de/about/team.po");
    let first =
        format!("#. A price\n#: pages/about/team.md:1\n{}", entry("plan", "Free", "Gratis"));
    assert_has_all(&po, &["\"Language: de\\n\"", &first]);
    assert!(po.find("msgctxt \"no\"").unwrap() < po.find("msgctxt \"bye\"").unwrap());
    assert_has_all(&site.out("pt-br/about/team.po"), &["Language: pt_BR", "\"Free\"\nmsgstr \"\""]);
    export(&site, "pot");
    assert_has(&site.out("about/team.pot"), &entry("plan", "Free", ""));
    site.cms(&["export", ".", "../out", "--locale", "../x"]).exits(2);
    site.cms(&["export", ".", "locales"]).exits(1);
}

#[test]
fn import_merges_and_skips() {
    let site = site();
    let po = [
        format!("#, fuzzy\n{}", entry("plan", "Free", "Umsonst")),
        entry("no", "Read <strong>this</strong>", "Lies <strong>das"),
        entry("bye", "Goodbye", ""),
        entry("gone", "Gone", "Weg"),
    ];
    let (name, before) = ("de/about/team.po", site.read(CATALOG));
    import(&site, name, po.concat(), &[]).exits(0).says("3 skipped").says("team.po:8:1");
    import(&site, name, po.concat(), &["--fuzzy", "--dry-run"]).exits(0).says("1 changed");
    assert_eq!(site.read(CATALOG), before);
    let run = import(&site, name, po.concat(), &["--fuzzy"]).exits(0);
    assert_eq!(run.stdout, format!("changed {CATALOG}: plan\n"));
    assert_eq!(message(&site, CATALOG, "plan").unwrap(), "Umsonst");
    assert_eq!(message(&site, CATALOG, "bye").unwrap(), "Tschüss");
    assert_eq!(message(&site, CATALOG, "no"), None);
}

#[test]
fn another_tools_po_is_matched_by_source() {
    let po = "#, fuzzy\n#~ msgid \"Free\"\n#~ msgstr \"Alt\"\n\n\
        msgid \"Read \"\n\"**this**\"\nmsgstr \"Leia **isto**\"\n\n\
        msgid \"Free\"\nmsgid_plural \"Goodbye\"\nmsgstr[0] \"Gr\\303\\241tis\"\nmsgstr[1] \"Adeus\"\n";
    for name in
        ["pt-BR/LC_MESSAGES/messages.po", "pt_BR.po", "contents+pt-br.po", "pt-BR/notes.txt"]
    {
        let site = site();
        import(&site, name, po, &[]).exits(0).says("3 added");
        let get = |id| message(&site, "locales/pt_BR/about/team.json", id).unwrap();
        assert_eq!(
            ["plan", "no", "bye"].map(get),
            ["Grátis", "Leia <strong1>isto</strong1>", "Adeus"]
        );
    }
    import(&site(), "messages.po", po, &[]).exits(1).says("--locale");
    import(&site(), "messages.po", po, &["--locale", "fr"]).exits(0).says("3 added");
}

#[test]
fn a_removed_pages_ids_do_not_land_in_another_page() {
    let site = site();
    import(&site, "de/old.json", r#"{"plan": "Karte"}"#, &[]).exits(0).says("1 skipped");
    import(&site, "de/about/team.json", r#"{"plan": "Frei"}"#, &[]).exits(0).says("1 changed");
}

#[test]
fn charsets_and_byte_order_marks_are_honoured() {
    let po = |charset: &str| {
        let header = format!(
            "# A note\r\nmsgid \"\"\r\nmsgstr \"\"\r\n\"Content-Type: text/plain; charset={charset}\\n\"\r\n"
        );
        header + &entry("plan", "Free", "Gebührenfrei")
    };
    let marked = format!("\u{feff}{}", po("ISO-8859-1"));
    let latin = encoding_rs::WINDOWS_1252.encode(&po("ISO-8859-1")).0.into_owned();
    let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [latin, wide, marked.into_bytes(), po("CHARSET").into_bytes()] {
        let site = site();
        import(&site, "de.po", bytes, &[]).exits(0);
        assert_eq!(message(&site, CATALOG, "plan").unwrap(), "Gebührenfrei");
    }
    import(&site(), "de.po", po("runic"), &[]).exits(1).says("unknown charset `runic`");
}

#[test]
fn a_bad_archive_changes_nothing() {
    let (site, text) = (site(), entry("plan", "Free", "Umsonst"));
    let (good, before) = (("de/about/team.po", text.as_str()), site.read(CATALOG));
    let whole = zip(&[good, ("__MACOSX/de/._team.po", "\0"), ("readme.txt", "Hello")]);
    let mut huge = zip(&[good]);
    let directory = huge.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    huge[directory + 24..directory + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    for (bytes, reason) in [
        (zip(&[good, ("../de.po", &text)]), "leads out"),
        (zip(&[good, ("..\\de.po", &text)]), "leads out"),
        (zip(&[good, ("/de.po", &text)]), "leads out"),
        (zip(&[good, ("fr.po", "msgid \"Free\"\nmsgstr \"open\n")]), "fr.po:2:8"),
        (zip(&[good, ("fr.po", "msgid \"Free\"\n")]), "expected `msgstr`"),
        (zip(&[good, ("fr.yml", "- one\n")]), "expected a locale"),
        (zip(&[]), "no translations"),
        (whole[..whole.len() / 2].to_vec(), "cannot read this ZIP"),
        (huge, "256 MiB"),
    ] {
        import(&site, "all.zip", bytes, &[]).exits(1).says(reason);
        assert_eq!(site.read(CATALOG), before);
        assert_eq!(files_in(&site.path("")), [CATALOG, "pages/about/team.md"]);
    }
    import(&site, "all.zip", whole, &[]).exits(0).says("1 changed");
}

#[test]
fn staleness_survives_the_trip_until_the_mark_is_removed() {
    for (format, mark) in [("po", "#, fuzzy"), ("yaml", "# fuzzy:")] {
        let (site, name) = (site(), format!("de/about/team.{format}"));
        let marks = || {
            export(&site, format);
            site.out(&name).matches(mark).count()
        };
        assert_eq!(marks(), 0);
        // The page changes while the file is with the translator.
        site.write("pages/about/team.md", PAGE.replace("Free", "Paid"));
        site.cms(&["import", ".", "../out"]).exits(0).says("2 unchanged");
        assert_eq!(marks(), 1, "{format}");
        site.cms(&["import", ".", "../out", "--fuzzy"]).exits(0);
        assert_eq!(marks(), 1, "{format}");
        let file = site.out(&name);
        let reviewed: Vec<&str> = file.lines().filter(|line| !line.contains(mark)).collect();
        import(&site, &name, reviewed.join("\n"), &[]).exits(0);
        assert_eq!(marks(), 0, "{format}");
    }
}

#[test]
fn yaml_is_quoted_going_out_and_taken_as_typed_coming_in() {
    let site = site();
    site.cms(&["export", ".", "../out", "--format", "yaml", "--locale", "no"]).exits(0);
    assert_has_all(
        &site.out("no/about/team.yaml"),
        &["\"no\":\n  \"about/team\":\n", "    \"no\": \"\"\n"],
    );
    import(&site, "x.yml", "no:\n  about:\n    team:\n      plan: 0.00\n      bye:\n", &[])
        .exits(0)
        .says("1 added");
    assert_eq!(message(&site, "locales/no/about/team.json", "plan").unwrap(), "0.00");
}

/// Exports awkward translations, lets `tool` at the file, and imports it with the catalog gone.
fn round_trip(format: &str, tool: impl Fn(&str)) {
    let pieces = vec![
        "a",
        " ",
        "  ",
        "\n",
        "\t",
        "\"",
        "'",
        "\\",
        "\\n",
        "#",
        ": ",
        "%s",
        "&",
        "&amp;",
        " < ",
        "]]>",
        "ü",
        "語",
        "😀",
        "\u{a0}",
        "\u{85}",
        "\u{2028}",
        "\u{200f}",
        "\n# fuzzy: ",
        "msgid \"\"",
        "some longer words to wrap ",
    ];
    let text = || vec(select(pieces.clone()), 0..12).prop_map(|pieces| pieces.concat());
    let texts = vec((text(), text()), 200).new_tree(&mut TestRunner::deterministic()).unwrap();
    let (mut page, mut catalog) = (String::new(), Map::new());
    for (index, (before, inside)) in texts.current().into_iter().enumerate() {
        page += &format!("<<s{index}[A \"note\"] Text {index} \\\\ \"and\"\n[a link](/x)>>\n\n");
        catalog.insert(format!("s{index}"), json!(format!("x{before}<a>y{inside}z</a>")));
    }
    let site = Site::new(&[("pages/about/team.md", &page), (CATALOG, &json!(catalog).to_string())]);
    export(&site, format);
    tool(site.out_path(&site.out_files()[0]).to_str().unwrap());
    fs::remove_file(site.path(CATALOG)).unwrap();
    site.cms(&["import", ".", "../out"]).exits(0).says("200 added");
    let back: Value = serde_json::from_str(&site.read(CATALOG)).unwrap();
    for (id, message) in &catalog {
        assert_eq!(&back[id]["message"], message, "{format}: {id}");
    }
    let stamped = site.read(CATALOG);
    site.cms(&["accept", "."]).exits(0);
    assert_eq!(site.read(CATALOG), stamped, "{format}: every stamp is the present source's");
}

#[test]
fn every_format_gives_back_what_went_out() {
    for format in ["po", "yaml", "xliff", "xliff2"] {
        round_trip(format, |_| {});
    }
}

#[test]
fn po_passes_msgfmt_and_survives_msgcat() {
    round_trip("po", |file| {
        let check = Run::of(Command::new("msgfmt").args(["-c", "-o", "/dev/null", file])).exits(0);
        assert_eq!(check.stderr, "");
        Run::of(Command::new("msgcat").args(["--width=30", "--indent", "-o", file, file])).exits(0);
    });
}
