//! Collections, generated pages and feeds, on the blog fixture.

use std::fs;
use std::process::Command;

use crate::serve::Server;
use crate::support::{Run, Site, assert_has, assert_has_all};

fn blog() -> Site {
    let site = Site::fixture("blog");
    site.generate(&[]).exits(0);
    site
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn feedparser_reads_the_feeds() {
    let script = "import sys, feedparser\nfor name in sys.argv[1:]:\n f = feedparser.parse(name)\n \
        print(f.version, bool(f.bozo), f.feed.language, *(e.title for e in f.entries), \
        f.entries[0].link, f.entries[0].published_parsed[:3])";
    let site = blog();
    let feeds = ["pl", "ar"].map(|locale| site.out_path(&format!("{locale}/blog/feed.xml")));
    let mut python = Command::new("/usr/bin/python3");
    let read = Run::of(python.args(["-X", "utf8", "-c", script]).args(feeds)).exits(0).stdout;
    assert_has_all(
        &read,
        &[
            "atom10 False pl Fasola Groch https://example.org/pl/blog/beans/ (2024, 5, 12)",
            "atom10 False ar الفاصولياء الصقيع البازلاء https://example.org/ar/",
        ],
    );
}

#[test]
fn links_and_the_sitemap_follow_the_gate() {
    let site = Site::fixture("blog");
    site.write("pages/a/b.md", "---\nlocales: [en, de, pl]\n---\n[x](tags/weather) [y](seeds/pea)");
    site.generate(&[]).exits(0);
    assert_has_all(&site.out("de/a/b/index.html"), &["/de/tags/weather/", "/de/seeds/pea/"]);
    assert_has(&site.out("pl/a/b/index.html"), "/en/tags/weather/");
    let sitemap = site.out("sitemap.xml");
    assert_has_all(&sitemap, &["/de/blog/page/2/", "/ar/archive/2024/03/", "/pl/seeds/pea/"]);
    for absent in ["/pl/blog/page/2", "/pl/tags/weather", "parts/about", "/seeds/<"] {
        assert!(!sitemap.contains(absent), "{absent}");
    }
}

#[test]
fn navigation_leaves_out_generated_and_hidden_pages() {
    for nav in ["", "nav: 1\n"] {
        let site = Site::fixture("blog");
        site.write("pages/all.md", format!("---\n{nav}list: {{folder: blog, per_page: 1}}\n---\n"));
        site.write("pages/secret.md", format!("---\n{nav}hidden: true\n---\n"));
        site.generate(&[]).exits(0);
        let home = site.out("en/index.html");
        let menu = between(&home, "aria-label=\"Menu\"", "</nav>");
        assert_eq!(menu.matches("href=\"/en/all/").count(), 1, "{menu}");
        assert!(!menu.contains("secret") && !menu.contains("seeds"), "{menu}");
    }
}

#[test]
fn queries_pages() {
    let cases = [
        ("get_pages('blog', sort='author,-date')|map(attribute='title')|join", "BeansPeasFrost"),
        ("get_pages('blog', where={'tags': 'spring'})|map(attribute='title')|join", "Peas"),
        ("get_pages('blog')|group_by('author')|map(attribute='name')|join", "AdaBen"),
        ("get_page('blog/peas').parents|map(attribute='page')|join(' ')", "index blog/index"),
        ("get_page('blog').descendants|length", "3"),
        ("get_page('blog/peas', 'de').title", "Erbsen"),
        ("get_pages('blog', locale='pl')|length", "2"),
        (
            "(get_pages('blog', locale='pl', fallback=true)|selectattr('is_fallback')|first).url",
            "/en/blog/frost/",
        ),
        ("static_url('leaf.svg', 'de') ~ static_url('leaf.svg')", "/de/leaf.svg/leaf.svg"),
    ];
    let site = Site::fixture("blog");
    site.write("locales/de/leaf.svg", "<svg/>");
    site.write("pages/q.tmpl", cases.map(|(query, _)| format!("[{{{{ {query} }}}}]")).concat());
    site.generate(&[]).exits(0);
    let expected = cases.map(|(_, value)| format!("[{value}]")).concat();
    assert_has(&site.out("en/q/index.html"), &expected);
    site.write("pages/q.tmpl", "{{ static_url('leav.svg') }}");
    site.generate(&[]).exits(1).says("no static or localized file `leav.svg`");
}

#[test]
fn other_commands_know_generated_and_hidden_pages() {
    let site = Site::fixture("blog");
    site.write("data/none.yaml", "[]");
    site.write("pages/none.tmpl", "---\nrows: {data: none}\n---\n{{ row.name }}");
    site.cms(&["extract", ".", "../strings"]).exits(0);
    assert_has(&fs::read_to_string(site.path("../strings/parts/about.json")).unwrap(), "About the");
    let lint = site.cms(&["lint"]).exits(0);
    assert!(!(lint.stdout + &lint.stderr).contains("broken-link"));
    assert_has(
        &site.cms(&["render", "pages/seeds.tmpl", "--locale", "de"]).exits(0).stdout,
        "Bohne",
    );
    site.cms(&["status"]).exits(0);
    assert_has(
        &site.cms(&["render", "pages/blog/index.md", "--locale", "de"]).exits(0).stdout,
        "Bohnen",
    );
    site.cms(&["rename", "parts/about", "heading", "top"]).exits(0);
    let server = Server::start(&site, &[]);
    assert_has(&server.get("/de/"), "Über den Garten");
    assert_has(&server.get("/de/blog/page/2/"), "Erbsen");
    assert_has(&server.get("/de/blog/feed.xml"), "<title>Bohnen</title>");
    for hidden in ["/en/parts/about/", "/en/seeds/"] {
        assert_has(&server.get(hidden), "A build does not write this page");
    }
}

#[test]
fn preprocess_leaves_listings_and_hiding_to_the_other_generator() {
    let site = Site::fixture("blog");
    site.cms(&["preprocess", ".", "../out"]).exits(0);
    assert_has_all(&site.out("de/parts/about.md"), &["hidden: true", "Über den Garten"]);
    assert_has(&site.out("de/seeds/bean.html"), "Bohne");
    let is_generated = |name: &String| name.contains("feed") || name.contains("/page/");
    assert_eq!(site.out_files().into_iter().find(is_generated), None);
}

#[test]
fn the_theme_shows_a_date_that_is_only_text() {
    let site = Site::new(&[("pages/index.md", "---\ndate: Spring 2024\n---\nText")]);
    site.generate(&[]).exits(0);
    assert_has(&site.out("en/index.html"), "<p class=\"date\">Spring 2024</p>");
}

#[test]
fn groups_by_any_key_and_lists_rows() {
    let site = Site::fixture("blog");
    site.write("pages/by.md", "---\nlist: {folder: blog, group_by: author, feed: true}\n---\n");
    site.write("pages/shop.md", "---\nlist: {folder: seeds, sort: price, per_page: 1}\n---\n");
    site.generate(&[]).exits(0);
    assert_has_all(&site.out("de/by/ada/index.html"), &["Bohnen", "Erbsen", "/de/by/ada/feed.xml"]);
    assert_has(&site.out("de/by/ben/feed.xml"), "<title>Frost</title>");
    assert_has(&site.out("de/seeds/bean/index.html"), "<title>Bohne</title>");
    assert!(!site.out_path("pl/by/ben").exists());
    assert_has(&site.out("de/shop/page/2/index.html"), "/de/seeds/bean/");
}

#[test]
fn strings_of_a_hidden_page_count_for_the_page_that_shows_it() {
    let site = Site::fixture("blog");
    site.write("locales/de/parts/about.json", "{}");
    site.generate(&["--min-translated", "1"]).exits(0);
    assert!(!site.out_path("de/index.html").exists());
    assert_has(&site.out("pl/index.html"), "O ogrodzie");
}

#[test]
fn a_mistyped_folder_is_an_error() {
    let site = Site::fixture("blog");
    site.write("pages/typo.md", "---\nlist: {folder: blogs}\n---\n");
    site.generate(&[]).exits(1).says("no folder of pages `blogs`").says("pages/typo.md:2");
}
