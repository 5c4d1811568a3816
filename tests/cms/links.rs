//! Links, assets, the language page and the sitemap.

use crate::support::{Site, assert_has, assert_has_all, built};

const SWITCHER: &str = r#"{% for code in available_locales %}<a href="{{ get_page_url(page, code) }}">{{ code }}</a>{% endfor %}{{ body }}"#;

fn site(config: &str) -> Site {
    built(&[
        ("cms.toml", config),
        ("templates/default.tmpl", SWITCHER),
        (
            "pages/index.md",
            "<<t [a](/about/team?q=1#f)>> [b](about/team) [c](/held) [d](/s.css) [e](//example.com/x) [f](#top) [g](/) ![h](/logo.png) ![i](only.png) [j](moved)",
        ),
        ("pages/about/team.md", "<<t Team>> [home](/)"),
        ("pages/held.md", "<<t Held>>"),
        ("pages/moved.md", "---\npermalink: /new/place/\n---\n"),
        ("static/s.css", ""),
        ("locales/en/logo.png", "en"),
        ("locales/en/only.png", "en"),
        ("locales/pt_BR/logo.png", "pt"),
        ("locales/pt_BR/index.json", r#"{"t": "<a1>a</a1>"}"#),
        ("locales/pt_BR/about/team.json", r#"{"t": "Equipe"}"#),
    ])
}

#[test]
fn links_follow_the_locale_and_the_gate() {
    let site = site("root = '/sub'");
    assert_has_all(
        &site.out("pt_BR/index.html"),
        &[
            r#"href="/sub/pt_BR/about/team/?q=1#f" hreflang="pt-BR">a"#,
            r#"href="/sub/pt_BR/about/team/" hreflang="pt-BR">b"#,
            r#"href="/sub/en/held/" hreflang="en">c"#,
            r#"href="/sub/s.css">d"#,
            r#"href="//example.com/x">e"#,
            r##"href="#top">f"##,
            r#"href="/sub/pt_BR/" hreflang="pt-BR">g"#,
            r#"src="/sub/pt_BR/logo.png""#,
            r#"src="/sub/en/only.png""#,
            r#"href="/sub/en/new/place/""#,
            r#"<a href="/sub/en/""#,
        ],
    );
    assert_eq!(site.out("pt_BR/logo.png"), "pt");
    assert_has_all(
        &site.out("index.html"),
        &[r#"href="en/""#, r#"href="pt_BR/""#, r#"hreflang="pt-BR""#],
    );
}

#[test]
fn a_switcher_reaches_an_unprefixed_default_locale() {
    let site = site("prefix_default_locale = false");
    assert_has_all(
        &site.out("pt_BR/about/team/index.html"),
        &[r#"<a href="/about/team/""#, r#"<a href="/pt_BR/about/team/""#],
    );
    assert_has(&site.out("index.html"), r#"src="/logo.png""#);
    assert!(!site.out_path("en").exists());
}

#[test]
fn relative_links_work_from_any_depth() {
    let site = site("");
    site.generate(&["--relative"]).exits(0);
    for file in site.out_files().iter().filter(|file| file.ends_with(".html")) {
        let page = site.out(file).replace("=\"//", "");
        assert!(!page.contains("=\"/"), "{file}: {page}");
    }
    assert_has(&site.out("pt_BR/index.html"), r#"href="../s.css""#);
    assert_has(&site.out("pt_BR/about/team/index.html"), r#"href="../../../en/about/team/"#);
}

#[test]
fn nothing_points_at_a_held_back_page() {
    let site = site("site_url = 'https://example.org'\nroot = '/sub'");
    std::fs::remove_file(site.path("templates/default.tmpl")).unwrap();
    site.generate(&[]).exits(0);
    assert_has_all(
        &site.out("sitemap.xml"),
        &[
            "<loc>https://example.org/sub/en/held/</loc>",
            "<loc>https://example.org/sub/pt_BR/about/team/</loc>",
            r#"hreflang="pt-BR""#,
        ],
    );
    assert_has(&site.out("pt_BR/index.html"), r#"<html lang="pt-BR""#);
    for file in site.out_files() {
        assert!(!site.out(&file).contains("pt_BR/held"), "{file}");
    }
}
