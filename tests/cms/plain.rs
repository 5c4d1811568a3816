//! Pages with no markers. The translations are model-written.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Site, assert_has, assert_has_all};

fn site(name: &str, page: &str) -> Site {
    Site::new(&[
        ("cms.toml", "edition = 2\nmin_translated = 0.0"),
        ("templates/default.tmpl", "{{ title }}|{{ body }}"),
        (&format!("pages/{name}"), page),
    ])
}

/// The page's strings in order: id, message and description.
fn strings(site: &Site) -> Vec<(String, String, String)> {
    site.cms(&["extract", ".", "../strings"]).exits(0);
    let text = std::fs::read_to_string(site.path("../strings/a.json")).unwrap_or("{}".into());
    let catalog: serde_json::Map<String, Value> = serde_json::from_str(&text).unwrap();
    let field = |entry: &Value, key| entry[key].as_str().unwrap_or("").to_owned();
    catalog
        .iter()
        .map(|(id, it)| (id.clone(), field(it, "message"), field(it, "description")))
        .collect()
}

fn messages(name: &str, page: &str) -> Vec<String> {
    strings(&site(name, page)).into_iter().map(|(_, message, _)| message).collect()
}

fn translate(site: &Site, pairs: &[(&str, &str)]) {
    let ids: BTreeMap<_, _> = strings(site).into_iter().map(|(id, it, _)| (it, id)).collect();
    let id =
        |source: &str| ids.get(source).unwrap_or_else(|| panic!("no {source} in {ids:?}")).clone();
    let catalog: Value = pairs.iter().map(|(source, german)| (id(source), json!(german))).collect();
    site.write("locales/de/a.json", catalog.to_string());
}

/// The German source. The English one is checked to be the page itself.
#[track_caller]
fn spliced(name: &str, page: &str, pairs: &[(&str, &str)]) -> String {
    let site = site(name, page);
    translate(&site, pairs);
    site.cms(&["preprocess", ".", "../out"]).exits(0);
    assert_eq!(site.out(&format!("en/{name}")), page);
    site.out(&format!("de/{name}"))
}

#[test]
fn every_block_of_prose_is_a_string_and_nothing_else_is() {
    let page = "---\ntitle: Beans\nslug: beans\nmenu: {linkTitle: Short}\n---\n# Sow {#own}\n\n\
        Run `ls`[^n] at <https://a.example> or https://b.example, $x$ :smile: $5 or $6\n\n\
        - [Item](/i)\n\n| Cell | 12 |\n|-|-|\n\n```\nCode\n```\n\n$$\na\n$$\n\n![A bean](b.png)\n\n\
        <summary>More</summary><input type=submit value=Send><p translate=no>Acme</p>\n\n[^n]: Note\n";
    let prose = "Run <fix1><fix2> at <fix3> or <fix4>, <fix5> <fix6> $5 or $6";
    let wanted = ["Beans", "Short", "Sow", prose, "Item", "Cell", "A bean", "More", "Send", "Note"];
    assert_eq!(messages("a.md", page), wanted);
}

#[test]
fn other_generators_syntax_never_reaches_a_translator() {
    let page = "{{< note\n  title=\"Mind\" >}}\nOne [two]({{< ref \"x\" >}}) {{ n }}\n{{< /note >}}\n\n\
        {% if a %}Three{% endif %}\n\n{{#include x.rs}}\n\n{* a.py *}\n\n> [!NOTE]\n> Four\n{: .x}\n\n\
        :::tip[Five]\nSix\n:::\n\n!!! note \"Seven\"\n\n    Eight\n\n/// note | Nine\n\n///\n\n\
        <div markdown=\"1\">\n    *Ten* too\n</div>\n\n```\n{{ open\n```\n\n{{ Eleven [a](/a)\n\n\
        {% highlight c %}\nint a;\n{% endhighlight %}\n";
    #[rustfmt::skip]
    let wanted = [
        "Mind", "One <a1>two</a1> <fix1>", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine",
        "<em1>Ten</em1> too", "{{ Eleven <a1>a</a1>",
    ];
    assert_eq!(messages("a.md", page), wanted);
}

#[test]
fn mdx_has_components_and_expressions() {
    let page = "import { A } from 'a';\n\n<Tabs>\n\t<Tab label=\"One\" on={a > b}>\n\t\tTwo {n} <Icon />\n\t</Tab>\n</Tabs>\n\n\
        {/* i18n:skip */}\nThree\n\n<Open>\n\nFour\n";
    assert_eq!(messages("a.mdx", page), ["One", "Two <fix1> <fix2>", "Four"]);

    let german =
        spliced("a.mdx", page, &[("One", "\"1\""), ("Two <fix1> <fix2>", "<fix2> {x} < <fix1>")]);
    assert_has(&german, "label=\"&quot;1&quot;\" on={a > b}>\n\t\t<Icon /> \\{x\\} &lt; {n}\n");

    let findings = site("a.mdx", page).cms(&["lint"]).exits(0).stdout;
    assert_has(&findings, "never closed");
    assert_has(&findings, "a.mdx:12:1");
}

#[test]
fn a_block_with_too_many_placeholders_is_left_with_a_warning() {
    let crowded = "[a](/a \"Tip\") `b` ".repeat(501);
    let page = format!("One\n\n{crowded}\n");
    assert_eq!(spliced("a.md", &page, &[("One", "Eins")]), format!("Eins\n\n{crowded}\n"));

    let findings = site("a.md", &page).cms(&["lint"]).exits(0).stdout;
    assert_has_all(&findings, &["too many placeholders", "a.md:3:1"]);
}

#[test]
fn comments_skip_describe_and_name_a_block() {
    let page = "<!-- i18n:skip -->\n- One\n- Two\n\n<!-- i18n:comment: a verb -->\n<!-- i18n:id sow -->\nSow\n\n# Up\n\nDown";
    let found = strings(&site("a.md", page));
    assert_eq!(found[0], ("sow".into(), "Sow".into(), "a verb".into()));
    assert_eq!((found.len(), &*found[2].2), (3, "paragraph under Up"));
}

#[test]
fn an_id_depends_on_the_message_alone() {
    let id = |page| strings(&site("a.md", page)).pop().unwrap().0;
    assert_eq!(id("Read [it](/a) with `x` today"), "read-it-with-today-2556a8d9");
    assert_eq!(id("# Other\n\n> Read [it](/b)\n> with `y`   today"), "read-it-with-today-2556a8d9");
}

#[test]
fn the_splice_keeps_spellings_and_escapes_only_what_it_must() {
    let page = "Read _this_, [docs][d] and [Home].\n\n**Note** this\n\nBreak\n\n| Cell |\n|-|\n\n\
        {{< x title=\"Tip\" >}}\nInside\n{{< /x >}}\n\n[d]: /d\n[home]: /\n";
    let german = spliced(
        "a.md",
        page,
        &[
            (
                "Read <em1>this</em1>, <a1>docs</a1> and <a2>Home</a2>.",
                "<a2>Start</a2> (ja), <a1>Doku</a1> <em1>dies</em1> Hallo!",
            ),
            ("<strong1>Note</strong1> this", "<strong1>「注」</strong1>これ"),
            ("Break", "<br>"),
            ("Cell", "a|b"),
            ("Tip", "\"T\" >}}"),
            ("Inside", "1. Hallo! (ja)"),
        ],
    );
    let wanted = "[Start][Home] (ja), [Doku][d] _dies_ Hallo!\n\n<strong>「注」</strong>これ\n\n&#8203;<br />\n\n| a\\|b |\n|-|\n\n\
        {{< x title=\"\\\"T\\\" >\u{2060}}\u{2060}}\" >}}\n1\\. Hallo! (ja)\n{{< /x >}}\n\n[d]: /d\n[home]: /\n";
    assert_eq!(german, wanted);
}

#[test]
fn front_matter_keeps_its_format() {
    let pairs = [("Hello", "Hallo!"), ("Text", "Ein \"Text\": so")];
    let cases = [
        (
            "---\ntitle: Hello # hi\ndescription: >-\n  Text\nn: 1\n---\nx\n",
            "---\ntitle: Hallo! # hi\ndescription: \"Ein \\\"Text\\\": so\"\nn: 1\n---\nx\n",
        ),
        (
            "+++\ntitle = 'Hello'\n[a]\ndescription = \"\"\"\nText\"\"\"\n+++\nx\n",
            "+++\ntitle = \"Hallo!\"\n[a]\ndescription = \"Ein \\\"Text\\\": so\"\n+++\nx\n",
        ),
        (
            "{\n  \"title\": \"Hello\", \"description\": \"Text\"\n}\nx\n",
            "{\n  \"title\": \"Hallo!\", \"description\": \"Ein \\\"Text\\\": so\"\n}\nx\n",
        ),
    ];
    for (page, german) in cases {
        assert_eq!(spliced("a.md", page, &pairs), german);
    }
}

#[test]
fn line_ends_and_the_byte_order_mark_are_kept() {
    let german = spliced("a.md", "\u{FEFF}One\r\ntwo\r\n\r\nThree\nfour\n", &[("One two", "Eins")]);
    assert_eq!(german, "\u{FEFF}Eins\r\n\r\nThree\nfour\n");
}

#[test]
fn a_marked_string_gives_the_bytes_between_its_markers() {
    let site = site("a.md", "<<a _One_ [two][d] <fix>X</fix>!>>\n\nPlain\n\n[d]: /d\n");
    site.write("locales/de/a.json", r#"{"a": "<fix1> <a1>zwei</a1> <em1>eins</em1>"}"#);
    site.cms(&["preprocess", ".", "../out"]).exits(0);
    assert_eq!(site.out("en/a.md"), "_One_ [two][d] X!\n\nPlain\n\n[d]: /d\n");
    assert_eq!(site.out("de/a.md"), "X [zwei][d] _eins_\n\nPlain\n\n[d]: /d\n");
}

#[test]
fn generate_translates_plain_pages_and_mark_keeps_that() {
    let page = "---\ntitle: Beans\n---\n# Sow now\n\nRun `ls`[^b] ![Icon](i.png)[^a]\n\n[^a]: First\n\n[^b]: Second\n";
    let site = site("a.md", page);
    translate(
        &site,
        &[
            ("Beans", "Bohnen"),
            ("Sow now", "Jetzt säen"),
            ("Run <fix1><fix2> <img1><fix3>", "<img1> <fix1><fix2> ausführen<fix3>"),
            ("Icon", "Bild"),
        ],
    );
    site.generate(&[]).exits(0);
    let german = site.out("de/a/index.html");
    assert_has_all(
        &german,
        &[
            "Bohnen|<h1 id=\"sow-now\">Jetzt säen</h1>",
            "<img src=\"i.png\" alt=\"Bild\" /> <code>ls</code>",
            "<a href=\"#b\">1</a></sup> ausführen",
            "id=\"a\"><sup class=\"footnote-definition-label\">2",
        ],
    );

    site.cms(&["mark", "pages/a.md"]).exits(0);
    assert_has(&site.read("pages/a.md"), "Run <fix>`ls`</fix><fix>[^b]</fix> ![<<icon-");
    site.generate(&[]).exits(0);
    assert_eq!(site.out("de/a/index.html"), german);
}

#[test]
fn mark_leaves_other_generators_syntax_outside_in_any_edition() {
    let site = Site::new(&[(
        "pages/a.md",
        "+++\nn = 1\n+++\n{{% x %}}\nOne {{ n }}\n{{% /x %}}\n\n> [!NOTE]\n> Two\n",
    )]);
    site.cms(&["mark", "pages/a.md"]).exits(0);
    let marked = "+++\nn = 1\n+++\n{{% x %}}\n<<one[paragraph] One <fix>{{ n }}</fix>>>\n{{% /x %}}\n\n> [!NOTE]\n> <<two[paragraph] Two>>\n";
    assert_eq!(site.read("pages/a.md"), marked);
}
