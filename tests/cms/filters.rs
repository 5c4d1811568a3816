//! Filters, formats of bodies, and attributes from titles. `reference` runs each filter's usual case.

use crate::support::{assert_has, assert_has_all, built};

#[test]
fn a_translation_adds_no_code_through_markdown() {
    let source = "<a href='/x' title='Go'>See</a>";
    for translation in [
        "DE <script>go()</script>",
        "DE &#60;script&#62;go()&#x3c;/script>",
        "DE [a](javascript:go()) ![a](JAVA&#115;cript:go()) <javascript:go()>",
        "DE \\<a1 title=\"<script>go()</script>\">b</a1>",
        "DE `<a1 title=\"`<script>go()</script>\">b</a1>",
        "# DE {onclick=go()}",
        "DE [a](/b \"onclick=go()\")",
        "<a1>\nDE</a1><a1 title=\"x\n\n[a](onclick=go())\">b</a1>",
    ] {
        let catalog =
            serde_json::json!({source: translation, "Plain text": translation}).to_string();
        for page in [
            ("pages/index.tmpl", format!("{{{{ _(\"{source}\")|markdown }}}}{{{{ x|markdown }}}}")),
            ("pages/index.ejs", format!("<%- markdown(_(\"{source}\")) %><%- markdown(x) %>")),
        ] {
            let text = format!("---\nx@: Plain text\n---\n{}", page.1);
            let site = built(&[
                ("cms.toml", "min_translated = 0.0"),
                (page.0, &text),
                ("locales/de/index.json", &catalog),
            ]);
            let html = site.out("de/index.html").to_lowercase();
            for code in ["<script", "=\"javascript:", "onclick=\"", "href=\"onclick"] {
                assert!(!html.contains(code), "{translation}: {html}");
            }
        }
    }
}

#[test]
fn format_picks_how_a_body_is_read() {
    let site = built(&[
        ("pages/a.html", "---\nformat: markdown\n---\n*a*"),
        ("pages/b.md", "---\nformat: html\n---\n*a* <b>b</b>"),
        ("pages/c.md", "---\nformat: text\n---\n*a* <b> & c"),
    ]);
    assert_has(&site.out("en/a/index.html"), "<p><em>a</em></p>");
    assert_has(&site.out("en/b/index.html"), "*a* <b>b</b>");
    assert_has(&site.out("en/c/index.html"), "*a* &lt;b&gt; &amp; c");
}

#[test]
fn titles_set_attributes() {
    let page = r#"![Cat](c.png "class=wide") ![Cat](d.png "My cat <class=wide>") [a](e.png "x=1<>") [b][r]

<<s See [this](g.png "Mine <class=big>")>>

[r]: f.png "rel=me"
"#;
    let catalog = r#"{"s": "Sieh <a1 title=\"onclick=go()\">das</a1>"}"#;
    let site = built(&[("pages/index.md", page), ("locales/de/index.json", catalog)]);
    assert_has_all(
        &site.out("en/index.html"),
        &[
            r#"src="c.png" alt="Cat" class="wide""#,
            r#"src="d.png" alt="Cat" title="My cat" class="wide""#,
            r#"<a href="e.png" title="x=1">"#,
            r#"<a href="f.png" rel="me">"#,
            r#"<a href="g.png" title="Mine" class="big">"#,
        ],
    );
    assert_has(&site.out("de/index.html"), r#"<a href="g.png" title="onclick=go()" class="big">"#);
}

#[test]
fn no_filter_turns_a_translators_text_into_a_tag() {
    let layout = "{{ body|striptags|safe }}{{ body|striptags }}{{ (body|toclist)[0].title|safe }}";
    let site = built(&[
        ("templates/default.tmpl", layout),
        ("pages/index.md", "# <<a One>>"),
        ("locales/de/index.json", r#"{"a": "&lt;script&gt;"}"#),
    ]);
    assert_eq!(site.out("de/index.html"), "&lt;script&gt;".repeat(3));
}

#[test]
fn ejs_writes_json_that_is_safe_in_a_script() {
    let site = built(&[("pages/index.ejs", "<%- tojson({b: '</script>', a: [1]}) %>")]);
    assert_eq!(site.out("en/index.html"), r#"{"a":[1],"b":"\u003c/script\u003e"}"#);
}

#[test]
fn an_excerpt_ends_at_the_more_comment() {
    let site = built(&[
        ("templates/default.tmpl", "{{ body|excerpt }}"),
        ("pages/index.html", "<div><p>One <b>two<!-- more --> three</b></p><p>Four</p></div>"),
    ]);
    assert_eq!(site.out("en/index.html"), "<div><p>One <b>two</b></p></div>");
}

#[test]
fn a_layout_knows_its_name() {
    let site = built(&[
        ("templates/wide.tmpl", "{{ template }}"),
        ("pages/index.md", "---\nlayout: wide\n---"),
    ]);
    assert_eq!(site.out("en/index.html"), "wide");
}
