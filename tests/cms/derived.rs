//! A translation stays in its place whatever a template does with it before printing it.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use scraper::{ElementRef, Html};
use serde_json::json;

use crate::support::{Site, assert_has};

const LAYOUT: &str = "<!DOCTYPE html><body>{{ body }}<p>end</p>";

fn site() -> Site {
    Site::new(&[("cms.toml", ""), ("templates/default.tmpl", LAYOUT)])
}

fn add_page(site: &Site, file: &str, template: &str) {
    site.write(&format!("pages/{file}"), format!("---\ntitle: <<t Home>>\n---\n{template}"));
}

fn translate(site: &Site, locale: &str, page: &str, message: &str) {
    site.write(&format!("locales/{locale}/{page}.json"), json!({ "t": message }).to_string());
}

/// The French page and the warnings.
fn in_french(extension: &str, template: &str, message: &str) -> (String, String) {
    let site = site();
    add_page(&site, &format!("p.{extension}"), template);
    translate(&site, "fr", "p", message);
    let run = site.generate(&["--min-translated", "0"]).exits(0);
    (site.out("fr/p/index.html"), run.stderr)
}

/// Runs a script, and gives the calls that it made of `f`, `g` and `x`, or its error.
fn calls(code: &str) -> Result<Vec<(String, String)>, String> {
    let spies = "const log = [];
        for (const name of 'fgx') globalThis[name] = (text = '') => log.push([name, String(text)]);";
    let runtime = rquickjs::Runtime::new().unwrap();
    rquickjs::Context::full(&runtime).unwrap().with(|context| {
        context.eval::<(), _>(spies).unwrap();
        context.eval::<(), _>(code).map_err(|_| format!("this does not run: {code}"))?;
        let log: String = context.eval("JSON.stringify(log)").unwrap();
        Ok(serde_json::from_str(&log).unwrap())
    })
}

fn attribute(page: &str, name: &str) -> String {
    let document = Html::parse_document(page);
    let mut elements = document.root_element().descendent_elements();
    elements.find_map(|element| element.attr(name)).unwrap().into()
}

#[test]
fn a_joined_or_filtered_translation_keeps_its_words() {
    let cases = [
        ("tmpl", "{{ title ~ ' - site' }}", "L'été - site"),
        ("tmpl", "{{ title|upper }}", "L'ÉTÉ"),
        ("tmpl", "{% set t %}{{ title }}!{% endset %}{{ t }}", "L'été!"),
        ("tmpl", "{% macro m(t) %}{{ t|lower }}{% endmacro %}{{ m(title) }}", "l'été"),
        ("ejs", "<%= title + '!' %>", "L'été!"),
        ("ejs", "<%- title.toUpperCase() %>", "L'ÉTÉ"),
    ];
    for (extension, printed, words) in cases {
        let template = format!(
            r#"<a onclick="f('{printed}')" class={printed} data-j='{{"t": "{printed}"}}'>a</a>"#
        );
        let (page, warnings) = in_french(extension, &template, "L'été");
        assert_eq!(calls(&attribute(&page, "onclick")), Ok(vec![("f".into(), words.into())]));
        assert_eq!(attribute(&page, "class"), words);
        assert_eq!(
            attribute(&page, "data-j"),
            json!({ "t": words }).to_string().replace(':', ": ")
        );
        assert!(!warnings.contains("warning["), "{warnings}");
    }
}

#[test]
fn the_authors_own_code_and_markup_are_written_as_they_are() {
    let template = r#"{{ title }}<li {{ 'class="on"'|safe }} style="color: {{ 'red' }}">
        <script src="/{{ locale }}.js"></script><script>{{ "f('a')"|safe }}; f('{{ "a\\nb" }}')</script>
        <a href="{{ 'javascript:g()' }}" onclick="{{ 'g()' }}">{{ ('<u>' ~ title ~ '</u>')|safe }}</a>"#;
    let (page, warnings) = in_french("tmpl", template, "L'été");
    assert_has(&page, r#"<li class="on" style="color: red">"#);
    assert_has(&page, r#"<script src="/fr.js"></script><script>f('a'); f('a\nb')</script>"#);
    assert_has(&page, r#"<a href="javascript:g()" onclick="g()"><u>L'été</u></a>"#);
    assert!(!warnings.contains("warning["), "{warnings}");
}

#[test]
fn a_name_that_a_template_makes_up_is_no_translation() {
    let template = "<%= title %><script>var a<%= Math.random().toString(36).slice(2) %></script>";
    let (page, warnings) = in_french("ejs", template, "Accueil");
    assert_has(&page, "Accueil<script>var a");
    assert!(!warnings.contains("warning["), "{warnings}");
}

#[test]
fn a_translation_that_a_template_makes_code_of_is_refused_by_name() {
    let cases = [
        ("<script>{{ title|lower }}()</script>", "x", "<script>home()</script>"),
        (r#"{{ ("<i id='" ~ title ~ "'></i>")|safe }}"#, "a' onclick='x()", "<i id='Home'></i>"),
        ("<a href={{ title|lower }}>a</a>", "JavaScript:x()", "<a href=home>"),
        (
            "{{ localedata.t|default('Home')|lower|safe }}",
            "<IMG src=a onerror=x()>",
            "<body>home<p>",
        ),
    ];
    for (template, message, expected) in cases {
        let (page, warnings) = in_french("tmpl", template, message);
        assert_has(&page, expected);
        assert_has(&warnings, "the translation of `t` is not used");
        assert_has(&warnings, "locales/fr/p.json:1:");
    }
}

#[test]
fn what_a_macro_or_block_wrote_is_plain_text_to_the_template() {
    let template = "{% macro m() -%} {{ title }} {%- endmacro %}{% set t %}{{ title|lower }}{% endset %}\
        {% block b %}{{ title }}{% endblock %} {{ m()|length }} {{ t == 'a b' }} \
        {{ self.b()|urlencode }} {% filter urlencode %}{{ title }}{% endfilter %}";
    assert_has(&in_french("tmpl", template, "A b").0, "A b 3 True A%20b A%20b");
}

#[test]
fn a_mark_that_is_spelt_as_an_escape_is_no_mark() {
    let site = site();
    add_page(&site, "p.tmpl", r#"<p title="{{ localedata.t }}">{{ data.d.a }}</p>"#);
    site.write("data/d.json", r#"{"a": "\ufdd0b"}"#);
    site.write("locales/fr/p.json", r#"{"t": "\ufdd0a"}"#);
    site.generate(&[]).exits(0);
    assert_has(&site.out("fr/p/index.html"), "<p title=\"\u{FFFD}a\">\u{FFFD}b</p><p>end</p>");
}

/// `@` stands for a tag that prints text.
const PLACES: &[&str] = &[
    "<div>@</div>",
    "<p title=\"@\" id=k>a</p>",
    "<p title='@' id=k>a</p>",
    "<p title=@ id=k>a</p>",
    "<a href=\"@\">a</a>",
    "<textarea>@</textarea>",
    "<!-- @ --><hr>",
    "<button onclick=\"f('@'); g()\">a</button>",
    "<button onclick='f(\"@\"); g()'>a</button>",
    "<p style=\"content: '@'; color: red\">a</p>",
    "<script>f('@'); g()</script>",
    "<script>f(\"@\"); g()</script>",
    "<script>f(`@`); g()</script>",
    "<script type=\"application/ld+json\">{\"a\": \"@\", \"b\": 1}</script>",
    "<p data-json='{\"a\": \"@\", \"b\": 1}'>a</p>",
    "<p data-json=\"{&quot;a&quot;: &quot;@&quot;, &quot;b&quot;: 1}\">a</p>",
];

const TAGS: &[(&str, &str)] = &[
    ("tmpl", "{{ title }}"),
    ("tmpl", "{{ title ~ ' - site' }}"),
    ("tmpl", "{{ title|lower|safe }}"),
    ("tmpl", "{{ title[:5] }}"),
    ("tmpl", "{{ '%s!'|format(title)|e }}"),
    ("tmpl", "{{ title.split(' ')|reverse|join(' ') }}"),
    ("tmpl", "{{ title|striptags|safe }}"),
    ("tmpl", "{{ localedata.t|default('Home')|safe }}"),
    ("tmpl", "{% set t %}{{ title }}!{% endset %}{{ t|trim }}"),
    ("tmpl", "{% macro m(t) %}{{ t|title }}{% endmacro %}{{ m(title) }}"),
    ("tmpl", "{% for c in title %}{{ c }}{% endfor %}"),
    ("ejs", "<%= title + '!' %>"),
    ("ejs", "<%- title + '!' %>"),
    ("ejs", "<%- [...title].reverse().join('') %>"),
];

/// Templates that make markup or code themselves.
const BUILDERS: &[(&str, &str)] = &[
    ("tmpl", "<script>f({{ (title ~ '!')|tojson }}); g()</script>"),
    ("tmpl", "<button onclick='f({{ title|tojson }}); g()'>a</button>"),
    ("tmpl", "<p data-json=\"{{ {'a': title, 'b': 1}|tojson }}\">a</p>"),
    ("tmpl", "<p {{ {'title': title}|xmlattr }}>a</p>"),
    ("tmpl", "{{ '<p title=\"'|safe ~ title ~ '\" id=k>a</p>'|safe }}"),
    ("tmpl", "{{ '<button onclick=\"f(`%s`); g()\">a</button>'|safe|format(title) }}"),
    (
        "tmpl",
        "{% macro m() %}<button onclick=\"f('{{ title }}'); g()\">a</button>{% endmacro %}{{ m()|trim }}",
    ),
    ("ejs", "<script>f(<%- JSON.stringify(title + '!') %>); g()</script>"),
    ("ejs", "<script><%- `f('${title}'); g()` %></script>"),
    ("ejs", "<%- `<script>f('${title}'); g()</script>` %>"),
];

const PIECES: &[&str] = &[
    "a",
    "é",
    " ",
    "\t",
    "\n",
    "'",
    "\"",
    "`",
    "\\",
    "<",
    ">",
    "&",
    "=",
    "--",
    "-->",
    "&#39;",
    "&lt;",
    "${x()}",
    "'+x()+'",
    "\"+x()+\"",
    "');x('",
    "\\u",
    "</script>",
    "<!--<script>",
    "</textarea>",
    "<img src=a onerror=x()>",
    " onclick=x() ",
    "\" id=\"",
    "javascript:x()",
    "', 'c': '",
    "\", \"c\": \"",
    "\u{2028}",
    "\u{FDD5}",
];

fn keys(json: &str) -> String {
    match serde_json::from_str::<serde_json::Map<_, _>>(json) {
        Ok(map) => map.keys().cloned().collect(),
        Err(_) => format!("this is no JSON: {json}"),
    }
}

fn called(code: &str) -> String {
    calls(code).map_or_else(|error| error, |log| log.into_iter().map(|(name, _)| name).collect())
}

/// A style without the text of its one string.
fn declarations(style: &str) -> String {
    let string = regex::Regex::new(r"'(?:[^'\\\n\r\x0c]|\\.)*'").unwrap();
    string.replace(style, "''").into()
}

/// What a browser makes of a page, apart from its words.
fn behaviour(page: &str) -> Vec<String> {
    let document = Html::parse_document(page);
    let mut facts = Vec::new();
    for node in document.root_element().descendants() {
        facts.extend(node.value().is_comment().then(|| "comment".to_string()));
        let Some(element) = ElementRef::wrap(node) else { continue };
        facts.push(format!("{} {}", node.ancestors().count(), element.value().name()));
        for (name, value) in element.value().attrs().filter(|(name, _)| *name != "hreflang") {
            let url = value.replace(['\t', '\n', '\r'], "").trim_start().to_lowercase();
            facts.push(match name {
                "onclick" => called(value),
                "style" => declarations(value),
                "data-json" => keys(value),
                "href" => url.starts_with("javascript:").to_string(),
                "title" => name.into(),
                _ => format!("{name}={value}"),
            });
        }
        if element.value().name() == "script" {
            let code: String = element.text().collect();
            facts.push(if element.attr("type").is_some() { keys(&code) } else { called(&code) });
        }
    }
    facts
}

#[test]
fn no_transformed_translation_leaves_its_place() {
    let placed = PLACES.iter().flat_map(|place| {
        TAGS.iter().map(move |(extension, tag)| (*extension, place.replace('@', tag)))
    });
    let built = BUILDERS.iter().map(|(extension, template)| (*extension, template.to_string()));
    let messages = prop::collection::vec(select(PIECES), 1..5).prop_map(|pieces| pieces.concat());

    let site = site();
    let mut runner = TestRunner::deterministic();
    let mut cases = Vec::new();
    for (n, (extension, template)) in placed.chain(built).enumerate() {
        let page = format!("p{n}");
        add_page(&site, &format!("{page}.{extension}"), &template);
        translate(&site, "eo", &page, "harmless");
        for locale in ["cs", "da", "de", "es", "fi", "fr", "it", "nl"] {
            let message = messages.new_tree(&mut runner).unwrap().current();
            translate(&site, locale, &page, &message);
            cases.push((page.clone(), template.clone(), locale, message));
        }
    }
    site.generate(&["--min-translated", "0"]).exits(0);

    let mut published = 0;
    let mut faults = Vec::new();
    for (page, template, locale, message) in &cases {
        let source = site.out(&format!("en/{page}/index.html"));
        let harmless = site.out(&format!("eo/{page}/index.html"));
        let translated = site.out(&format!("{locale}/{page}/index.html"));
        published += usize::from(translated != source);
        if translated != source && behaviour(&translated) != behaviour(&harmless) {
            faults.push(format!("{template}\n  with {message:?}\n  made {translated:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    // A refused translation shows the source, which proves nothing about escaping.
    assert!(published * 10 > cases.len() * 8, "only {published} of {} were used", cases.len());
}
