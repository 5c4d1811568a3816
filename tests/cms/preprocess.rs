//! `cms preprocess`

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use pulldown_cmark::{Options, Parser};

use crate::support::{Run, Site};

fn preprocess(site: &Site) -> Run {
    site.cms(&["preprocess", site.path("").to_str().unwrap(), site.out_path("").to_str().unwrap()])
}

#[test]
fn resolves_strings_under_the_gate_and_keeps_the_rest() {
    let site = Site::new(&[
        (
            "pages/a.md",
            "---\n# note\ntitle: <<h Hi>>\n---\n<<t [a](/b) *c*>> {{< x >}} `<<k>>`\n\n> <? include i ?>\n",
        ),
        ("pages/held.md", "<<t Text>>"),
        ("includes/i.md", "+ one\n+ two\n"),
        ("locales/de/a.json", r#"{"h": "a: \"b\"", "t": "<em1>C</em1> <a1>A</a1> {{% y"}"#),
    ]);
    preprocess(&site).exits(0).says("1 held back");
    let page = "---\n# note\ntitle: \"a: \\\"b\\\"\"\n---\n*C* [A](/b) &#123;&#123;% y {{< x >}} `<<k>>`\n\n> + one\n> + two\n>\n";
    assert_eq!(site.out("de/a.md"), page);
    assert!(!site.out_path("de/held.md").exists());
    site.write("pages/a.md", "<? include none ?>");
    preprocess(&site).exits(1).says("Nothing was written");
    assert_eq!(site.out("de/a.md"), page);
}

/// The document's tree, without heading anchors and with white space collapsed.
fn tree(html: &str) -> String {
    let html = scraper::Html::parse_fragment(&html.replace(" id=\"t\"", "")).html();
    html.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn commonmark_of_the_source_is_the_generated_body() {
    let frames = [
        "@",
        "# @",
        "> - @",
        "| h |\n|---|\n| @ |",
        "x@y",
        "a **@** b",
        "[@](#z)",
        "<div>\n@\n</div>",
        "<p title=\"@\">x</p>",
    ];
    let words = [
        "a", "語", " b ", "*", "_", "`", "|", "#", "1.", "- ", "\n\n", "[", "](x)", "!", "\\",
        "{{", "{%", "&lt;", "&amp;", "~~", ":", "=", "\"",
    ];
    let text = prop::collection::vec(prop::sample::select(words.to_vec()), 1..4)
        .prop_map(|it| it.concat());
    let part = (prop::sample::select(vec!["", "", "em", "strong", "code", "a1"]), text).prop_map(
        |(tag, text)| if tag.is_empty() { text } else { format!("<{tag}>{text}</{tag}>") },
    );
    let messages = prop::collection::vec(part, 1..4).prop_map(|it| it.concat());
    let (mut runner, mut cases) = (TestRunner::deterministic(), Vec::new());
    let site = Site::new(&[("templates/default.tmpl", "{{ body }}")]);
    for (number, frame) in frames.iter().cycle().take(450).enumerate() {
        let message = messages.new_tree(&mut runner).unwrap().current();
        let string =
            if frame.starts_with('[') { "<<t one>>" } else { "<<t <a href='#x'>one</a> two>>" };
        site.write(
            &format!("pages/p{number}.md"),
            format!("---\nlocales: all\n---\n{}\n", frame.replace('@', string)),
        );
        site.write(
            &format!("locales/de/p{number}.json"),
            serde_json::json!({"t": message}).to_string(),
        );
        cases.push((number, message));
    }
    site.write("cms.toml", "min_translated = 0.0");
    site.generate(&[]).exits(0);
    let bodies: Vec<_> =
        cases.iter().map(|(n, _)| site.out(&format!("de/p{n}/index.html"))).collect();
    preprocess(&site).exits(0);
    for ((number, message), body) in cases.iter().zip(bodies) {
        let (source, mut html) = (site.out(&format!("de/p{number}.md")), String::new());
        pulldown_cmark::html::push_html(
            &mut html,
            Parser::new_ext(
                &source,
                Options::ENABLE_TABLES
                    | Options::ENABLE_STRIKETHROUGH
                    | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS,
            ),
        );
        assert_eq!(tree(&html), tree(&body), "{message:?} became {source}");
        assert!(!source.contains("{{") && !source.contains("{%"), "{source}");
    }
}

#[test]
fn a_value_made_from_a_translation_stays_in_its_handler() {
    let site = Site::new(&[
        (
            "pages/a.tmpl",
            "{% set t %}<<t Hello>>{% endset %}<a onclick=\"f('{{ t ~ '!' }}')\">x</a>",
        ),
        ("locales/de/a.json", r#"{"t": "A'+mark()+'b"}"#),
    ]);
    site.cms(&["preprocess", ".", "../out"]).exits(0);
    let page = site.out("de/a.html").replace("&#39;", "'").replace("&#x27;", "'");
    assert!(!page.contains("A'+mark()"), "{page}");
}
