//! `cms render`

use crate::support::{Run, Site, assert_has};

#[test]
fn prints_a_page_whatever_is_wrong_with_the_others() {
    let site = Site::new(&[
        ("pages/a.md", "<<t Hello>> [b](/b)"),
        ("pages/b.md", "B"),
        ("pages/open.md", "<<t never closed"),
        ("pages/yaml.md", "---\ntitle: [\n---\n"),
        ("locales/de/a.json", r#"{"t": "Hallo"}"#),
    ]);
    let render = |name| site.cms(&["render", site.path(name).to_str().unwrap(), "--locale", "de"]);
    assert_has(&render("pages/a.md").exits(0).stdout, "Hallo <a href=\"/en/b/\"");
    render("pages/open.md").exits(1).says("never closed");
    render("pages/yaml.md").exits(1).says("pages/yaml.md:");
}

#[test]
fn prints_a_lone_file_and_standard_input() {
    let site = Site::new(&[
        ("a.md", "<<t *Hi*>>"),
        ("bad.md", "<<t x"),
        ("c.json", r#"{"t": "<em1>Yo</em1>"}"#),
    ]);
    let path = |name| site.path(name).to_str().unwrap().to_owned();
    let render = |file: &str| {
        site.command(&["render", file, "--locale", "en", "--catalog", &path("c.json")])
    };
    let input = std::fs::File::open(path("a.md")).unwrap();
    assert_eq!(Run::of(&mut render(&path("a.md"))).exits(0).stdout, "<p><em>Yo</em></p>\n");
    assert_eq!(Run::of(render("-").stdin(input)).exits(0).stdout, "<p><em>Yo</em></p>\n");
    Run::of(&mut render(&path("bad.md"))).exits(1).says("bad.md:1:1");
}
