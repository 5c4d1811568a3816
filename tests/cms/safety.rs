//! A string is written for the place where it lands, and no translation can leave that place.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use scraper::{ElementRef, Html};
use serde_json::json;

use crate::support::{Site, assert_has};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Native,
    Eyeo,
}

impl Kind {
    fn site(self) -> Site {
        let settings = match self {
            Self::Native => ("cms.toml", ""),
            Self::Eyeo => ("settings.ini", "[general]\ndefaultlocale = en\n"),
        };
        let layout = "<!DOCTYPE html><body>{{ body|safe }}<p>end</p>";
        Site::new(&[settings, ("templates/default.tmpl", layout), ("locales/en/index.json", "{}")])
    }

    /// Writes a page that has the string `t` where `place` has `@`.
    fn page(self, site: &Site, page: &str, place: &str, source: &str) {
        let (open, close) = if self == Self::Native { ("<<", ">>") } else { ("{{", "}}") };
        let html = place.replace('@', &format!("{open}t {source} {close}"));
        site.write(&format!("pages/{page}.html"), html);
    }

    fn out(self, site: &Site, locale: &str, page: &str) -> String {
        let file = if self == Self::Native { "/index.html" } else { "" };
        site.out(&format!("{locale}/{page}{file}"))
    }

    /// Each case is a place, a source, a translation and a part of the translated page.
    fn check(self, cases: &[[&str; 4]]) -> String {
        let site = self.site();
        for (n, [place, source, message, _]) in cases.iter().enumerate() {
            self.page(&site, &format!("p{n}"), place, source);
            translate(&site, "de", &format!("p{n}"), message);
        }
        let run = site.generate(&["--min-translated", "0"]).exits(0);
        for (n, [.., expected]) in cases.iter().enumerate() {
            assert_has(&self.out(&site, "de", &format!("p{n}")), expected);
        }
        run.stderr
    }
}

fn translate(site: &Site, locale: &str, page: &str, message: &str) {
    let catalog = json!({ "t": { "message": message } });
    site.write(&format!("locales/{locale}/{page}.json"), catalog.to_string());
}

const MIXED: &str = r#"<b>"A"</b> & </script>"#;

#[test]
fn a_string_is_escaped_for_its_place() {
    let text = "&quot;A&quot; &amp; &lt;/script&gt;";
    Kind::Native.check(&[
        ["<p>@</p>", "x", MIXED, r#"<p><b>"A"</b> &amp; &lt;/script&gt;</p>"#],
        ["<p title=\"@\">", "x", MIXED, &format!("<p title=\"{text}\">")],
        ["<title>@</title>", "x", MIXED, &format!("<title>{text}</title>")],
        ["<option>@</option>", "x", MIXED, &format!("<option>{text}</option>")],
        ["<textarea>@</textarea>", "x", MIXED, &format!("<textarea>{text}</textarea>")],
        ["<script>f(\"@\")</script>", "x", MIXED, r#"f("\"A\" & \u003c/script\u003e")"#],
    ]);
}

#[test]
fn an_eyeo_string_stays_html_and_stays_in_its_place() {
    let html = "<b>&quot;A&quot;</b> &amp; &lt;/script&gt;";
    Kind::Eyeo.check(&[
        ["<p>@</p>", "x", MIXED, &format!("<p>{html}</p>")],
        ["<p title=\"@\">", "x", MIXED, &format!("<p title=\"{html}\">")],
        ["<title>@</title>", "x", MIXED, &format!("<title>{html}</title>")],
        ["<script>f(\"@\")</script>", "x", "\"a\nb\\", r#"f("&quot;a\nb\\")"#],
    ]);
}

#[test]
fn a_url_keeps_to_the_allowed_schemes() {
    let (link, source) = ("<a href=\"@\">x</a>", "ftp://example.org/en");
    let allowed = ["#de", "http://a.test", "https://a.test", "mailto:a", "tel:1", "ftp://a.test"];
    let refused = ["javascript:x()", "Java\tScript:x()", "&#106;avascript:x", "data:,x", "irc:x"];
    for kind in [Kind::Native, Kind::Eyeo] {
        kind.check(&allowed.map(|url| [link, source, url, url]));
        let warnings = kind.check(&refused.map(|url| [link, source, url, source]));
        assert_has(&warnings, "de/p0.json");
        assert_has(&warnings, "the translation of `t` is not used");
    }
}

#[test]
fn odd_translations_keep_to_links_and_unquoted_values() {
    for kind in [Kind::Native, Kind::Eyeo] {
        kind.check(&[
            ["<a href=\"#x\">@</a>", "x", "<a lang=de>y</a>", "<a href=\"#x\">y</a>"],
            ["<p title=@ hidden>", "x", "<b></b>", "<p title=\"\" hidden>"],
            ["<p title=@px>", "x", "<b></b>", "<p title=px>"],
            ["<p title=q=@ hidden>", "x", "<b></b>", "<p title=q= hidden>"],
            ["<svg aria-label=@><text>@</text></svg>", "x", "<b>y</b>/", "<text>y/</text>"],
        ]);
    }
}

#[test]
fn a_blank_or_broken_message_shows_the_source() {
    let warnings = Kind::Native.check(&[
        ["<p>@</p>", "x", "<b>y", "<p>x</p>"],
        ["<p>@</p>", "x", "", "<p>x</p>"],
        ["<p>@</p>", "x", " \n", "<p>x</p>"],
        ["<p>@</p>", "x", " \u{200F}y\u{200E}\n", "<p>\u{200F}y\u{200E}</p>"],
    ]);
    assert_has(&warnings, "de/p0.json");
    assert_has(&warnings, "`t`");
}

#[test]
fn a_title_is_escaped_wherever_the_layout_prints_it() {
    let site = Site::new(&[
        ("pages/p.md", "---\ntitle: <<t Home>>\n---\n"),
        (
            "templates/default.tmpl",
            r#"<title>{{ title }}</title><p title="{{ title }}"><script>f("{{ title }}")</script>"#,
        ),
    ]);
    translate(&site, "de", "p", MIXED);
    site.generate(&[]).exits(0);
    let (page, text) = (site.out("de/p/index.html"), "&quot;A&quot; &amp; &lt;/script&gt;");
    assert_has(&page, &format!("<title>{text}</title><p title=\"{text}\">"));
    assert_has(&page, r#"f("\"A\" & \u003c/script\u003e")"#);
}

/// Sources, each with the placeholders that enclose text and those that stand alone.
type Sample = (&'static str, &'static [&'static str], &'static [&'static str]);

const PLAIN: Sample = ("word", &[], &[]);
const FIX: Sample = ("<fix>Acme</fix> word", &[], &["<fix1>", "{1}", "<fix>\"x</fix>"]);
const LINK: Sample = ("<a href=#1>one</a> <em>two</em>", &["a1", "em1"], &[]);
const IMAGE: Sample = ("<img src=#i alt=Cat> x", &[], &["<img1 alt='\" id=\"' onerror=x()>"]);
const BLOCKS: Sample =
    ("<div>a</div><ul><li>b</li></ul><p>c</p>", &["div1", "ul1", "li1", "p1"], &[]);
const HALVES: Sample = ("<fix><div></fix>x<fix></div></fix>", &[], &["{1}", "{2}", "{1}y{2}"]);
const ALL: &[Sample] = &[PLAIN, FIX, LINK, IMAGE, BLOCKS, HALVES];
const INLINE: &[Sample] = &[PLAIN, FIX, LINK, IMAGE];
const TEXT: &[Sample] = &[PLAIN, FIX];

/// `data-in` names the attribute that holds the string, or is `content`.
const PLACES: &[(&str, &[Sample])] = &[
    ("<div data-in=content>@</div>", ALL),
    ("<p><b data-in=content>@</b> after</p>", INLINE),
    ("<a href=#o data-in=content>@</a> after", &[PLAIN, FIX, IMAGE]),
    ("<ul><li data-in=content>@</li><li>next</li></ul>", ALL),
    ("<table><tr><td data-in=content>@</td><td>next</td></tr></table>", ALL),
    ("<svg><text data-in=content>@</text><g></g></svg>", TEXT),
    ("<p data-in=title title=\"@\" id=k>x</p>", ALL),
    ("<p data-in=title title='@' id=k>x</p>", INLINE),
    ("<p data-in=title title=@ id=k>x</p>", &[PLAIN]),
    ("<p data-in=title title=@px id=k>x</p>", &[PLAIN]),
    ("<a data-in=href href=\"@\">x</a>", TEXT),
    ("<a data-in=href href=\"@:x\">x</a>", TEXT),
    ("<title data-in=content>@</title>", INLINE),
    ("<select><option data-in=content>@</option><option>b</option></select>", TEXT),
    ("<textarea data-in=content>@</textarea>", ALL),
    ("<!-- @ --><i data-in=content>@</i>", TEXT),
    ("<script>f(\"@\"); g()</script>", INLINE),
    ("<script>f('@'); g()</script>", TEXT),
    ("<script>f(`@`); g()</script>", TEXT),
    ("<button onclick=\"f('@'); g()\">x</button>", TEXT),
];

const PIECES: &[&str] = &[
    "x",
    " ",
    "\"",
    "'",
    "`",
    "\\",
    "\n",
    "\r",
    "<",
    ">",
    "&",
    "=",
    "/",
    "$",
    "{",
    "${x}",
    "-->",
    "--!>",
    "<!--",
    "&quot;",
    "&#39;",
    "&lt;",
    "</script>",
    "<script>",
    "</title>",
    "</textarea>",
    "</option>",
    "</td>",
    "</svg>",
    "<svg onload=x()>",
    "<plaintext>",
    " onclick=x() ",
    "<br>",
    "javascript:",
    "javascript",
    "data:",
    "\u{FDD5}",
    "&#xFDD0;",
    "<head>",
    "<? include x ?>",
];

fn messages((_, pairs, singles): Sample) -> impl Strategy<Value = String> {
    let names = [pairs, pairs, &["a", "b", "span"]].concat();
    let attributes = vec!["", "", " lang=de", " onclick=x()", " title='\"><i>'", " href=//a.test"];
    let leaf = select([PIECES, &singles.repeat(5)].concat()).prop_map(String::from);
    let run =
        |inner, least| prop::collection::vec(inner, least..4).prop_map(|p: Vec<String>| p.concat());
    let tree = leaf.prop_recursive(2, 8, 3, move |inner| {
        (select(names.clone()), select(attributes.clone()), run(inner, 0))
            .prop_map(|(name, attributes, inner)| format!("<{name}{attributes}>{inner}</{name}>"))
    });
    run(tree.boxed(), 1)
}

/// The code that follows the string in `f("...")`.
fn after_literal(code: &str) -> &str {
    let (quote, mut rest) = (char::from(code.as_bytes()[2]), code[3..].chars());
    while let Some(c) = rest.next().filter(|&c| c != quote) {
        match (c, quote) {
            ('\\', _) => _ = rest.next(),
            ('$', '`') if rest.as_str().starts_with('{') => return "a substitution",
            ('\n' | '\r', '"' | '\'') => return "a line break",
            _ => {}
        }
    }
    rest.as_str()
}

/// Lists what a browser sees outside the string, and anything inside it that may not be there.
fn outline(element: ElementRef<'_>, lines: &mut Vec<String>) {
    let (name, hole) = (element.value().name(), element.attr("data-in"));
    lines.push(format!("<{name}>"));
    // The generator gives each link to a page its `hreflang`.
    for (key, value) in element.value().attrs().filter(|(key, _)| *key != "hreflang") {
        let url = value.replace(['\t', '\n', '\r'], "").trim_start().to_lowercase();
        let runs = key == "href" && (url.starts_with("javascript:") || url.starts_with("data:"));
        lines.push(match key {
            "onclick" => after_literal(value).into(),
            _ if hole == Some(key) && !runs => key.into(),
            _ => format!("{key}={value}"),
        });
    }
    if hole == Some("content") {
        let known = "a b span br em img div ul li p";
        for inner in element.descendent_elements().skip(1).map(|inner| inner.value()) {
            lines.extend(
                known.split(' ').all(|name| name != inner.name()).then(|| inner.name().into()),
            );
            let added = inner.attrs().filter(|pair| {
                !matches!(pair, ("title" | "alt" | "lang", _) | ("href", "#1") | ("src", "#i"))
            });
            lines.extend(added.map(|(key, value)| format!("{key}={value}")));
        }
    } else {
        for child in element.children() {
            match (ElementRef::wrap(child), child.value().as_text()) {
                (Some(child), _) => outline(child, lines),
                (_, Some(code)) if name == "script" => lines.push(after_literal(code).into()),
                (_, Some(text)) => lines.push(text.to_string()),
                _ => lines.push("comment".into()),
            }
        }
    }
    lines.push(format!("</{name}>"));
}

fn outline_of(html: &str) -> Vec<String> {
    let mut lines = Vec::new();
    outline(Html::parse_document(html).root_element(), &mut lines);
    lines
}

fn no_translation_leaves_its_place(kind: Kind) {
    let locales = "ar bg cs da de el es fi fr he hu it ja ko nl pl pt ro ru sv";
    let (site, mut runner, mut cases) = (kind.site(), TestRunner::deterministic(), Vec::new());
    let pairs = PLACES.iter().flat_map(|(place, samples)| samples.iter().map(move |s| (place, s)));
    for (n, (place, sample)) in pairs.enumerate() {
        let (page, messages) = (format!("p{n}"), messages(*sample));
        kind.page(&site, &page, place, sample.0);
        translate(&site, "eo", &page, "harmless");
        for locale in locales.split(' ') {
            let message = messages.new_tree(&mut runner).unwrap().current();
            translate(&site, locale, &page, &message);
            cases.push((page.clone(), locale, message));
        }
    }
    site.generate(&["--min-translated", "0"]).exits(0);
    let mut published = 0;
    for (page, locale, message) in &cases {
        let (source, translated) = (kind.out(&site, "en", page), kind.out(&site, locale, page));
        if translated != source {
            let expected = outline_of(&kind.out(&site, "eo", page));
            assert_eq!(outline_of(&translated), expected, "{message:?} made {translated}");
            published += 1;
        }
    }
    // A refused translation shows the source, which proves nothing about escaping.
    assert!(published * 2 > cases.len(), "only {published} of {} were published", cases.len());
}

#[test]
fn no_translation_leaves_its_place_in_a_native_site() {
    no_translation_leaves_its_place(Kind::Native);
}

#[test]
fn no_translation_leaves_its_place_in_an_eyeo_site() {
    no_translation_leaves_its_place(Kind::Eyeo);
}

#[test]
fn the_safe_filter_makes_no_tag_of_a_translation() {
    let site = Site::new(&[
        ("pages/index.md", "---\ntitle: <<t Title>>\n---\n# <<t>>"),
        (
            "templates/default.tmpl",
            "{{ title|safe }}{{ ('<i>' ~ title)|safe }}{{ toc[0].title|safe }}",
        ),
        ("locales/de/index.json", r#"{"t": "<script>x</script>"}"#),
    ]);
    site.generate(&[]).exits(0);
    let page = site.out("de/index.html");
    assert_eq!(
        (page.matches("&lt;script&gt;").count(), page.matches("<script").count()),
        (3, 0),
        "{page}"
    );
}
