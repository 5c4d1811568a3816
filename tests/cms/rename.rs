//! `cms rename`

use crate::support::Site;

#[test]
fn renames_everywhere_or_nowhere() {
    let site = Site::new(&[
        ("pages/a.md", "<<x One>> <<x>> `<<x>>`"),
        ("pages/b.tmpl", "<<x Own>> <x(a)> {{ get_string('x', 'a') }}"),
        ("locales/de/a.json", "{\r\n\t\"x\" : \"x\"}"),
        ("locales/fr/a.json", r#"{"x": "Un", "used": "Pris"}"#),
    ]);
    site.cms(&["rename", "a", "x", "used"]).exits(1).says("is in use");
    site.cms(&["rename", "a", "absent", "y"]).exits(1).says("no string has");
    site.cms(&["rename", "a", "x", "a b"]).exits(2);
    site.cms(&["rename", "pages/a.md", "x", "y"]).exits(0);
    assert_eq!(site.read("pages/a.md"), "<<y One>> <<y>> `<<x>>`");
    assert_eq!(site.read("pages/b.tmpl"), "<<x Own>> <y(a)> {{ get_string('y', 'a') }}");
    assert_eq!(site.read("locales/de/a.json"), "{\r\n\t\"y\" : \"x\"}");
}

#[test]
fn leaves_code_blocks_alone_with_markdown_it() {
    let site = Site::new(&[
        ("cms.toml", "[pages]\nmarkdown = 'markdown-it'"),
        ("pages/a.md", "<<old Hello>>\n\n    <<old Hello>>\n\n~~~\n<<old>>\n~~~\n"),
    ]);
    site.cms(&["rename", "pages/a.md", "old", "new"]).exits(0);
    assert_eq!(
        site.read("pages/a.md"),
        "<<new Hello>>\n\n    <<old Hello>>\n\n~~~\n<<old>>\n~~~\n"
    );
}
