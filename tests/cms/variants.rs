//! Files as people save them.

use std::fs;

use unicode_normalization::UnicodeNormalization;

use crate::support::{Site, built, files_in, snapshot};

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

const SAVINGS: [fn(&str) -> Vec<u8>; 8] = [
    |text| format!("\u{FEFF}{text}").into(),
    |text| format!("\u{FEFF}\u{FEFF}{text}").into(),
    |text| text.replace('\n', "\r\n").into(),
    |text| text.replace('\n', "\r").into(),
    |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
    |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
    |text| utf16(text, u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
];

/// Saves every file below `folder` again, but for those that are copied, and Python's.
fn resave(site: &Site, folder: &str, save: fn(&str) -> Vec<u8>) {
    for name in files_in(&site.path(folder)).into_iter().map(|name| format!("{folder}/{name}")) {
        let is_kept =
            ["/static/", "/public/", ".svg", ".py", ".txt"].iter().any(|it| name.contains(it));
        if !is_kept {
            site.write(&name, save(&site.read(&name)));
        }
    }
}

#[test]
fn every_kind_of_site_builds_the_same_however_it_is_saved() {
    for fixture in ["www", "blog", "eyeo", "cmints"] {
        let build = |save: fn(&str) -> Vec<u8>| {
            let site = Site::fixture(fixture);
            resave(&site, ".", save);
            site.generate(&[]).exits(0);
            snapshot(&site.out_path(""))
        };
        let wanted = build(|text| text.into());
        for (index, save) in SAVINGS.into_iter().enumerate() {
            assert!(build(save) == wanted, "{fixture}, saving {index}");
        }
    }
}

const PAGE: (&str, &str) = ("pages/café.md", "# <<a One>>\n\n<<b Two>>\n");
const CATALOG: (&str, &str) = ("locales/de/café.json", "{\n  \"a\": \"Ünö\"\n}\n");

#[test]
fn translators_files_are_read_however_they_are_saved() {
    for format in ["po", "xliff", "xliff2", "yaml"] {
        for save in SAVINGS {
            let site = Site::new(&[PAGE, CATALOG]);
            site.cms(&["export", ".", "../box", "--format", format]).exits(0);
            resave(&site, "../box", save);
            site.write(CATALOG.0, "{}");
            site.cms(&["import", ".", "../box"]).exits(0).says("1 added");
            assert!(site.read(CATALOG.0).contains("\"Ünö\""));
        }
    }
}

#[test]
fn edits_keep_the_encoding_and_the_line_ends() {
    let edit = |save: fn(&str) -> Vec<u8>| {
        let site = Site::new(&[CATALOG, ("../de/café.json", r#"{"c": "Zwei"}"#)]);
        site.write(PAGE.0, "# <<a One>>\n\n<<b Two>>\n\n<<* Three>>\n\nFöur\n");
        resave(&site, ".", save);
        for args in [
            &["ids"][..],
            &["mark", "pages"],
            &["rename", "café", "b", "c"],
            &["import", ".", "../de"],
            &["accept"],
        ] {
            let before = snapshot(&site.path(""));
            site.cms(args).exits(0);
            assert!(snapshot(&site.path("")) != before, "{args:?}");
        }
        snapshot(&site.path(""))
    };
    let plain = edit(|text| text.into());
    for save in SAVINGS {
        for (name, bytes) in edit(save) {
            assert_eq!(bytes, save(str::from_utf8(&plain[&name]).unwrap()), "{name}");
        }
    }
}

#[test]
fn names_may_be_decomposed_or_in_capitals_and_litter_is_passed_over() {
    let files = [
        ("pages/index.md", "[x](/cafe\u{301}) <? include thé ?>"),
        ("includes/thé.md", "Tea"),
        ("templates/default.tmpl", "{{ body }}{{ data['é'][0].b }}"),
        ("data/é.csv", "a;b\n1;2,5\n"),
        PAGE,
        CATALOG,
    ];
    let wanted = built(&files);
    assert_eq!(
        wanted.out("en/index.html"),
        "<p><a href=\"/en/caf%C3%A9/\" hreflang=\"en\">x</a> <p>Tea</p>\n</p>\n2,5"
    );
    let renamings: [fn(&str) -> String; 3] = [
        |name| name.nfd().collect(),
        |name| {
            name.rsplit_once('.')
                .map(|(stem, end)| format!("{stem}.{}", end.to_uppercase()))
                .unwrap()
        },
        |name| name.replace(".md", ".markdown"),
    ];
    for rename in renamings {
        let site = Site::new(&[]);
        files.iter().for_each(|(name, text)| site.write(&rename(name), text));
        for folder in ["pages", "locales", "locales/de", "data", "includes", "templates"] {
            for litter in [
                ".DS_Store",
                "page.md~",
                "#a.md#",
                ".a.md.swp",
                "._a.md",
                "~$a.csv",
                "a.json.orig",
                "Thumbs.db",
            ] {
                site.write(&format!("{folder}/{litter}"), b"\xff\x00<<");
            }
        }
        site.generate(&["--strict", "--locale", "en"]).exits(0);
        site.generate(&[]).exits(0);
        assert!(snapshot(&site.out_path("")) == snapshot(&wanted.out_path("")));
        site.cms(&["rename", "café", "a", "z"]).exits(0).says("2 files changed");
    }
}

#[test]
fn a_locale_folder_may_be_spelt_in_any_way() {
    for code in ["pt-br", "pt_BR", "pt-BR", "PT_br"] {
        let site = built(&[
            ("cms.toml", "[locales.pt_BR]\nname = 'Brasil'"),
            ("templates/default.tmpl", "{{ lang }} {{ language_name }} {{ k }} {{ body }}"),
            ("pages/index.html", "---\nk: a\nk@pt-BR: b\n---\n<<a One>>"),
            (&format!("locales/{code}/index.json"), r#"{"a": "Um"}"#),
        ]);
        assert_eq!(site.out(&format!("{code}/index.html")), "pt-BR Brasil b Um");
        site.generate(&["--locale", "pt-BR"]).exits(0).says("1 unchanged");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_file_and_cause() {
    let utf32: Vec<u8> = "\u{FEFF}a".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let unmarked = utf16("Да да", u16::to_le_bytes);
    let cases: [(&str, &[u8], &str, &str); 11] = [
        ("data/b.csv", b"Report,\na,b\n1,2", "data/b.csv:2:3", "column has no name"),
        ("pages/a.md", "---\ntitle:\u{A0}a\n---\n".as_bytes(), "pages/a.md:2:7", "no-break space"),
        ("cms.toml", "root =\u{A0}'/a'".as_bytes(), "cms.toml:1:7", "no-break space"),
        ("pages/a.md", b"a\nCaf\xe9", "pages/a.md:2:4", "legacy code page"),
        ("pages/a.md", &utf32, "pages/a.md:1:1", "UTF-32"),
        ("pages/a.md", &unmarked, "pages/a.md:1:6", "UTF-16 with no byte-order mark"),
        (CATALOG.0, b"{\"a\": \"b\",}", "café.json:1:10", "trailing comma"),
        ("locales/DE/a.json", b"{}", "locales/de", "for the same locale"),
        ("locales/de/café.JSON", b"{}", "café.JSON", "the same catalog"),
        ("pages/cafe\u{301}.md", b"", "pages/café.md", "decomposed accents"),
        ("data/a.json", b"1", "data/a.yaml", "the same data"),
    ];
    for (name, bytes, place, cause) in cases {
        let site =
            Site::new(&[PAGE, CATALOG, ("data/a.yaml", "1"), ("pages/b.tmpl", "{{ data.b }}")]);
        site.write(name, bytes);
        site.generate(&[]).exits(1).says(place).says(cause);
        assert!(!fs::exists(site.out_path("")).unwrap());
    }
}

#[test]
fn a_source_cannot_hold_the_engines_marks() {
    let site = built(&[("pages/index.html", "<<a One>> \u{FDD3}0\u{FDD4}")]);
    assert_eq!(site.out("en/index.html"), "One \u{FFFD}0\u{FFFD}");
}

#[test]
fn a_table_may_have_other_separators_spaces_and_unused_columns() {
    for table in ["a,b\n1,2", "a;b\r\n1;2\r\n", "a\tb\n\n1\t2", "a, b\n1, 2", "a ,b,\n1,2,\n"] {
        let site = built(&[("pages/index.tmpl", "{{ data.t|tojson }}"), ("data/t.csv", table)]);
        assert_eq!(site.out("en/index.html"), r#"[{"a": "1", "b": "2"}]"#);
    }
}

#[test]
fn a_source_that_comes_back_with_decomposed_accents_is_not_stale() {
    let site = Site::new(&[
        ("pages/a.md", "<<a Café>>"),
        ("../de/a.po", "msgctxt \"a\"\nmsgid \"Cafe\u{301}\"\nmsgstr \"Kaffee\""),
    ]);
    site.cms(&["import", ".", "../de"]).exits(0).says("1 added");
    site.cms(&["lint", "--strict"]).exits(0);
}
