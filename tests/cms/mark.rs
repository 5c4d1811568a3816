//! `cms mark`.

use std::fs;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use scraper::Html;

use crate::support::{Site, assert_has, assert_has_all};

const FIX: &str = "[mark]\nfix = [\"Acme\", \"Acme Pro\"]\n";
const BRACES: &str = "[strings]\nopen = \"{{\"\nclose = \"}}\"\n";

fn read(site: &Site, name: &str) -> String {
    fs::read_to_string(site.path(name)).unwrap()
}

/// The file after marking, and the messages.
fn marked(config: &str, name: &str, text: &str) -> (String, String) {
    let site = Site::new(&[("cms.toml", config), ("pages/empty.md", ""), (name, text)]);
    let run = site.cms(&["mark", name]).exits(0);
    site.cms(&["mark", name, "--check"]).exits(0);
    (read(&site, name), run.stderr)
}

#[test]
fn each_markdown_block_is_one_string() {
    let page = "---\ntitle: Set up\n---\n# Set up\n\nGet *Acme Pro*, not Acmes or `Acme`.\n\n\
        - [ ] One\n\n| Key |\n|---|\n| 12 |\n\n![A cat](/cat.png)\n\n    code\n\n# Set up\n\n<<old Kept>>\n";
    let expected = "---\ntitle: <<set-up-3[page title] Set up>>\n---\n# <<set-up[heading] Set up>>\n\n\
        <<get-acme-pro-not[paragraph under Set up] Get *<fix>Acme Pro</fix>*, not Acmes or `Acme`.>>\n\n\
        - [ ] <<one[list item under Set up] One>>\n\n| <<key[table cell under Set up] Key>> |\n|---|\n| 12 |\n\n\
        ![<<a-cat[image description] A cat>>](/cat.png)\n\n    code\n\n# <<set-up-2[heading] Set up>>\n\n<<old Kept>>\n";
    assert_eq!(marked(FIX, "pages/a.md", page).0, expected);
}

#[test]
fn html_keeps_code_and_untranslated_parts() {
    let page = "<h2 id=top>Hello</h2>\r\n<p>Run <b translate=no>it</b></p><pre>Code</pre>\r\n\
        <script>let a</script><ul><li translate=no>Name<li>Item</ul><img alt=Cat>";
    let expected = "<h2 id=top><<top[heading] Hello>></h2>\r\n\
        <p><<run[paragraph under Hello] Run <fix><b translate=no>it</b></fix>>></p><pre>Code</pre>\r\n\
        <script>let a</script><ul><li translate=no>Name<li><<item[list item under Hello] Item>></ul>\
        <img alt=\"<<cat[image description] Cat>>\">";
    assert_eq!(marked("", "includes/a.html", page).0, expected);
}

#[test]
fn the_sites_delimiters_are_used() {
    let (text, _) = marked(BRACES, "pages/a.md", "---\ntitle: Hi\n---\nText\n");
    assert_has_all(&text, &["title: \"{{ hi[page title] Hi }}\"", "{{ text[paragraph] Text }}"]);
}

#[test]
fn what_cannot_be_marked_is_left_and_reported() {
    let (text, messages) = marked("", "pages/a.md", "Good\n\nShift a >> b\n\nHalf <<x done>>\n");
    assert_eq!(text, "<<good[paragraph] Good>>\n\nShift a >> b\n\nHalf <<x done>>\n");
    assert_has_all(&messages, &["a.md:3:1", "output would change", "a.md:5:1", "a string already"]);
}

#[test]
fn the_reason_shows_the_real_change_and_not_a_respelt_quote() {
    let config = "[strings]\nescaping = \"html\"\n";
    let (_, messages) =
        marked(config, "pages/a.html", "<p>Say \"hi\" to everyone</p><p>a >> b</p>");
    assert_has_all(&messages, &["output would change", "<p>a b>></p>"]);
}

#[test]
fn an_old_translation_never_attaches_to_a_heading() {
    let site =
        Site::new(&[("pages/a.md", "# Help\n"), ("locales/de/a.json", r#"{"help": "Alt"}"#)]);
    site.cms(&["mark", "pages"]).exits(0).says("its anchor `help` is in use");
    assert_eq!(read(&site, "pages/a.md"), "# Help\n");
}

#[test]
fn previews_and_faulty_pages_write_nothing() {
    let site = Site::new(&[("pages/a.md", "Text\n"), ("pages/b.md", "Text\n\n<<x open\n")]);
    site.cms(&["mark", "pages/a.md", "--check"]).exits(1);
    assert_has(&site.cms(&["mark", "pages/a.md", "--diff"]).exits(0).stdout, "+<<text[paragraph]");
    site.cms(&["mark", "pages/b.md"]).exits(1).says("never closed");
    assert_eq!(read(&site, "pages/a.md"), "Text\n");
    assert_eq!(read(&site, "pages/b.md"), "Text\n\n<<x open\n");
}

fn page() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    const INLINE: &[&str] = &[
        "word", "Acme", "naïve", " ", " ", "*em*", "**", "_", "`a >> b`", " >> ", "}} ", "\\", "\"",
        "&amp;", "[link](https://example.org)", "[ref]", "![an \"alt\"](a.png)", "<b>bold</b>", "\n",
        "<i translate=no>no</i>", "<!-- note -->", "<img alt='Acme &lt;'>", "  \n", "|", " < ", "[^n]",
    ];
    #[rustfmt::skip]
    const BLOCKS: &[&str] = &[
        "@", "# @", "@\n---", "- @\n- two", "1. @", "> @", "| @ |\n|---|\n| b |", "<p>@</p>",
        "<h2>@</h2>", "```\n@\n```", "Term\n: @", "[ref]: https://example.org", "[^n]: @",
    ];
    let block = (select(BLOCKS), prop::collection::vec(select(INLINE), 1..6))
        .prop_map(|(block, inline)| block.replace('@', &inline.concat()) + "\n\n");
    let title = select(&["Acme & co", "'It''s'", "\"a <b>c</b>\"", "|\n  Two\n  lines"][..]);
    (title, prop::collection::vec(block, 1..6))
        .prop_map(|(title, blocks)| format!("---\ntitle: {title}\n---\n{}", blocks.concat()))
}

#[test]
fn marking_never_changes_the_built_site() {
    let mut runner = TestRunner::deterministic();
    for config in ["", BRACES, "[pages]\nmarkdown = \"python-extra\"\n"] {
        let layout = "<title>{{ title }}</title><p>{{ title }}</p>{{ body }}";
        let site =
            Site::new(&[("cms.toml", &[FIX, config].concat()), ("templates/default.tmpl", layout)]);
        let mut pages = Vec::new();
        for number in 0..90 {
            let name = format!("pages/{number}.{}", if number % 3 == 0 { "html" } else { "md" });
            let text = page().new_tree(&mut runner).unwrap().current();
            site.write(&name, &text);
            pages.push((name, text));
        }
        let build = || {
            site.generate(&[]).exits(0);
            let parsed = |name: &String| Html::parse_document(&site.out(name)).html();
            site.out_files().iter().map(parsed).collect::<Vec<_>>()
        };
        let before = build();
        site.cms(&["mark", "pages"]).exits(0);
        site.cms(&["mark", "pages", "--check", "--diff"]).exits(0);
        let changed = pages.iter().filter(|(name, text)| read(&site, name) != *text).count();
        assert!(changed > 70, "only {changed} pages were marked");
        let after = build();
        assert_eq!(before.len(), after.len());
        before.iter().zip(&after).for_each(|(before, after)| assert_eq!(before, after));
    }
}

#[test]
fn lint_advises_marking_only_what_it_marks() {
    let site = Site::new(&[
        ("cms.toml", "[lint]\nunmarked-text = 'warn'"),
        ("templates/default.tmpl", "<p>In a layout</p>{{ body }}"),
        (
            "pages/a.md",
            "Plain <b title=\"A tip\">words</b>\n\n<<a Half>> marked\n\n<textarea>Typed</textarea>",
        ),
    ]);
    let advice = |site: &Site| {
        let findings = site.cms(&["lint", "--format", "json"]).stdout;
        ["run `cms mark`", "mark it by hand"].map(|hint| findings.matches(hint).count())
    };

    assert_eq!(advice(&site), [2, 2]);
    site.cms(&["mark", "pages/a.md"]);
    assert_eq!(advice(&site), [0, 2]);
}
