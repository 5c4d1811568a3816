//! XLIFF out and in. The property test over any text is beside the format's code.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Run, Site, assert_has, assert_has_all, files_in};

const PAGE: &str = "<<intro[A greeting] See <a href=\"/x\" title=\"More\">this</a> <b>now</b>, <fix>Acme</fix>.>>\n\n<<price Free>>\n\n<<rest Later>>\n";
const INTRO: &str = "{1}: <b1>jetzt</b1> <a1 title=\"Mehr\">R&D</a1> <em>und</em> <b1>hier</b1>";
const CATALOG: &str = "locales/de/index.json";

/// A site whose `price` is stale, exported, and then without its translations.
fn exported(format: &str) -> (Site, String) {
    let catalog = json!({ "intro": { "message": INTRO }, "price": { "message": "Gratis" } });
    let site = Site::new(&[
        ("pages/index.md", PAGE),
        ("locales/en/index.json", "{}"),
        (CATALOG, &catalog.to_string()),
    ]);
    site.cms(&["accept", "."]).exits(0);
    site.write("pages/index.md", PAGE.replace("Free", "Paid"));
    site.cms(&["export", ".", "../out", "--format", format]).exits(0);
    site.write(CATALOG, "{}\n");
    assert_eq!(files_in(&site.out_path("de")), ["index.xlf"]);
    let text = site.out("de/index.xlf");
    (site, text)
}

fn imported(site: &Site, path: &str, flags: &[&str]) -> [Value; 3] {
    site.cms(&[&["import", ".", path], flags].concat()).exits(0);
    let catalog: Value = serde_json::from_slice(&fs::read(site.path(CATALOG)).unwrap()).unwrap();
    ["intro", "price", "rest"].map(|id| catalog[id]["message"].clone())
}

#[test]
fn both_versions_come_back_whole() {
    for (format, code) in [
        ("xliff", "<bpt id=\"3\">&lt;b1&gt;</bpt>jetzt<ept id=\"3\">"),
        ("xliff2", "jetzt<ec startRef=\"3\""),
    ] {
        let (site, text) = exported(format);
        assert_has_all(&text, &[code, "A greeting", "pages/index.md", "needs-review"]);
        assert_eq!(imported(&site, "../out", &[]), [json!(INTRO), Value::Null, Value::Null]);
        assert_eq!(imported(&site, "../out", &["--fuzzy"])[1], "Gratis");
    }
}

#[test]
fn survives_translate_toolkit() {
    let (site, _) = exported("xliff");
    for (tool, from, to) in
        [("xliff2po", "de/index.xlf", "index.po"), ("po2xliff", "index.po", "back.xlf")]
    {
        let mut command = Command::new(tool);
        Run::of(command.args(["--progress=none", from, to]).current_dir(site.out_path("")))
            .exits(0);
    }
    assert_has(&site.out("index.po"), "A greeting");
    let messages = imported(&site, "../out/back.xlf", &["--locale", "de"]);
    assert_eq!(messages, [json!(INTRO), Value::Null, Value::Null]);
}
