//! `cms ids`

use std::fs;

use crate::support::{Site, assert_has, assert_has_all};

#[test]
fn names_strings_in_every_kind_of_file() {
    let page = "---\ntitle: <<* Home>>\n---\n# <<* Install>>\n\n- <<* Get *it*>> `<<* code>>`\n\n![<<* Кот>>](a.png) <<*[mine] Old>>\n";
    let site = Site::new(&[
        ("pages/a.md", page),
        ("locales/de/a.json", r#"{"old": "Alt"}"#),
        ("templates/default.tmpl", "<button><<* Go>></button>{{ body }}"),
        ("data/menu.yaml", "a: \"\\t<<* One>>\"\nb: [<<* Two>>]\n"),
    ]);
    assert_has(&site.cms(&["ids", "--diff"]).exits(0).stdout, "+title: <<home[page title] Home>>");
    site.cms(&["ids", "--check"]).exits(1);
    assert_eq!(site.read("pages/a.md"), page);
    site.cms(&["ids"]).exits(0);
    let named = [
        "# <<install[heading] I",
        "<<get-it[list item under Install] G",
        "`<<* code>>`",
        "<<кот[image description] ",
        "<<old-2[mine] ",
    ];
    assert_has_all(&site.read("pages/a.md"), &named);
    assert_has(&site.read("templates/default.tmpl"), "<<go[button] Go>>");
    assert_eq!(site.read("data/menu.yaml"), "a: \"\\t<<one[a field] One>>\"\nb: [<<two Two>>]\n");
    site.cms(&["ids", "--check"]).exits(0);
}

#[test]
fn headings_keep_their_anchors() {
    let site = Site::new(&[
        (
            "pages/a.md",
            "<<* Use>>\n\n# <<* Use>>\n\n# <<* Use>>\n\n# <<* Old>>\n\n<h2><<* Gone>></h2>\n",
        ),
        ("pages/b.tmpl", "<h1><<* One two three four five>></h1>"),
        ("locales/de/a.json", r#"{"old": "Alt", "gone": "Weg"}"#),
    ]);
    let pages = || {
        site.generate(&[]).exits(0);
        [site.out("en/a/index.html"), site.out("en/b/index.html")]
    };
    let before = pages();
    site.cms(&["ids"]).exits(0);
    assert_has(&site.read("pages/a.md"), "# <<old-2[heading] Old>> {#old}");
    assert_eq!(pages(), before);
}

#[test]
fn keeps_the_encoding_and_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let site = Site::new(&[]);
    site.write("pages/a.html", utf16("\u{FEFF}é\r\n\r\n\r<<* Hi>>\n"));
    site.cms(&["ids", "pages/a.html"]).exits(0);
    assert_eq!(
        fs::read(site.path("pages/a.html")).unwrap(),
        utf16("\u{FEFF}é\r\n\r\n\r<<hi[text] Hi>>\n")
    );
}

#[test]
fn an_eyeo_page_and_its_include_get_different_ids() {
    let site = Site::new(&[
        ("www/settings.ini", "[general]\ndefaultlocale = en\n"),
        ("www/pages/a.md", "{{* Hi}}\n<? include b ?>"),
        ("www/includes/b.html", "{{ * Hi}}"),
    ]);
    site.cms(&["ids"]).exits(0);
    assert_eq!(site.read("www/includes/b.html"), "{{ hi[text] Hi}}");
    assert_has(&site.read("www/pages/a.md"), "{{hi-2[");
}
