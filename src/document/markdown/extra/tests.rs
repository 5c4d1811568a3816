//! Expected HTML is what Python-Markdown 3.4.1 gives, but for line breaks next to tags.

use super::*;
use crate::base::marks::{PROSE_END, PROSE_START};

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(
        convert(source).html.replace(">\n", ">").replace("\n<", "<"),
        expected,
        "{source:?}"
    );
}

#[test]
fn headings() {
    check(
        "#Title\ntext\n## B {: #b .c}",
        "<h1>Title</h1><p>text</p><h2 class=\"c\" id=\"b\">B</h2>",
    );
    check("Title\n===\ntext\n\na\nb\n---", "<h1>Title</h1><p>text</p><p>a\nb</p><hr />");
}

#[test]
fn lists() {
    check("text\n* a", "<p>text\n* a</p>");
    check("* a\n  * b\n    * c\n* d", "<ul><li>a</li><li>b<ul><li>c</li></ul></li><li>d</li></ul>");
    check(
        "* a\n* b\n\n* c\n* d",
        "<ul><li>a</li><li><p>b</p></li><li><p>c</p></li><li>d</li></ul>",
    );
    check("3. a\n- b", "<ol><li>a</li><li>b</li></ol>");
    check(
        "1. a\n\n    p\n\n        code",
        "<ol><li><p>a</p><p>p</p><pre><code>code</code></pre></li></ol>",
    );
}

#[test]
fn definition_lists() {
    check(
        "T\nU\n: a\n: b\n\nV\n\n: c",
        "<dl><dt>T</dt><dt>U</dt><dd>a</dd><dd>b</dd><dt>V</dt><dd><p>c</p></dd></dl>",
    );
}

#[test]
fn quotes() {
    check("text\n> a\nb\n\n> c", "<p>text</p><blockquote><p>a\nb</p><p>c</p></blockquote>");
}

#[test]
fn attribute_lists() {
    check("p\n{: .a #b k=\"x &amp; y\"}", "<p class=\"a\" id=\"b\" k=\"x &amp; y\">p</p>");
    check("* a\n{: .x}\n    * b", "<ul><li class=\"x\">a<ul><li>b</li></ul></li></ul>");
    check(
        "*a*{: .b} `c`{.d} [e](f){: rel='g h'} \\{: .i}",
        "<p><em class=\"b\">a</em> <code class=\"d\">c</code> <a href=\"f\" rel=\"g h\">e</a> {: .i}</p>",
    );
}

#[test]
fn emphasis() {
    check("**a:**b ** c ** d * e", "<p><strong>a:</strong>b <strong> c </strong> d * e</p>");
    check(
        "***a*** ___b___ ***c**d*",
        "<p><strong><em>a</em></strong> <strong><em>b</em></strong> <em><strong>c</strong>d</em></p>",
    );
    check("_a_ b_c_d <b>_e_</b>", "<p><em>a</em> b_c_d <b><em>e</em></b></p>");
}

#[test]
fn links() {
    check(
        "[a](x y) [b](é \"t\") [c](d(e)f)",
        "<p><a href=\"x y\">a</a> <a href=\"é\" title=\"t\">b</a> <a href=\"d(e)f\">c</a></p>",
    );
    check(
        "![*a*](s) [b][R] [r] [n]\n\n[r]: /u \"T\"",
        "<p><img alt=\"*a*\" src=\"s\" /> <a href=\"/u\" title=\"T\">b</a> <a href=\"/u\" title=\"T\">r</a> [n]</p>",
    );
    check(
        "<http://a.example/?b&c>",
        "<p><a href=\"http://a.example/?b&amp;c\">http://a.example/?b&amp;c</a></p>",
    );
}

#[test]
fn escapes() {
    check(
        "\\* \\< \\| \\a a < b & c &copy;  \nd",
        "<p>* \\&lt; | \\a a &lt; b &amp; c &copy;<br />d</p>",
    );
}

#[test]
fn code() {
    check(
        "``` {.py .x #i}\na<b\n\n```",
        "<pre class=\"x\" id=\"i\"><code class=\"language-py\">a&lt;b\n</code></pre>",
    );
    check(
        "    a\n\n    <b>\n\n`<&amp;>`",
        "<pre><code>a\n\n&lt;b&gt;</code></pre><p><code>&lt;&amp;amp;&gt;</code></p>",
    );
}

#[test]
fn tables() {
    check(
        "a | b\n:-|-:\n`x|y` | c \\| d\ne",
        "<table><thead><tr><th style=\"text-align: left;\">a</th><th style=\"text-align: right;\">b</th></tr></thead><tbody><tr><td style=\"text-align: left;\"><code>x|y</code></td><td style=\"text-align: right;\">c | d</td></tr><tr><td style=\"text-align: left;\">e</td><td style=\"text-align: right;\"></td></tr></tbody></table>",
    );
    check(
        "|a|\n|-|",
        "<table><thead><tr><th>a</th></tr></thead><tbody><tr><td></td></tr></tbody></table>",
    );
}

#[test]
fn raw_html() {
    check(
        "<div>\n\n*a*\n<div>b</div>\n\n</div>\n*c*",
        "<div>\n*a*<div>b</div></div><p><em>c</em></p>",
    );
    check("<script>\n\"</div>\" *a*\n</script>", "<script>\"</div>\" *a*</script>");
    check("<img src=\"a\">", "<p><img src=\"a\"></p>");
    check("<head>\n<style>\n\na{}</style>\n</head>", "<head><style>\na{}</style></head>");
}

#[test]
fn markdown_in_html() {
    check(
        "<div markdown=\"1\" class=\"a\">\n# h\n<p>*raw*</p>\n*b*\n</div>",
        "<div class=\"a\"><h1>h</h1><p>*raw*</p><p><em>b</em></p></div>",
    );
    check(
        "<p markdown=\"1\">*a*</p>\n<li markdown=\"block\">b</li>",
        "<p><em>a</em></p><li><p>b</p></li>",
    );
}

#[test]
fn includes() {
    check(
        "<? include a ?>\n\nx <? include b ?>\n\n> <? include c ?>",
        "<? include a ?><p>x <? include b ?></p><blockquote><p><? include c ?></p></blockquote>",
    );
}

#[test]
fn footnotes() {
    check(
        "* a[^n]\n\nb[^n] c[^x]\n\n[^n]: N",
        "<ul><li>a<sup id=\"fnref2:n\"><a class=\"footnote-ref\" href=\"#fn:n\">1</a></sup></li></ul><p>b<sup id=\"fnref:n\"><a class=\"footnote-ref\" href=\"#fn:n\">1</a></sup> c[^x]</p><div class=\"footnote\"><hr /><ol><li id=\"fn:n\"><p>N&#160;<a class=\"footnote-backref\" href=\"#fnref:n\" title=\"Jump back to footnote 1 in the text\">&#8617;</a><a class=\"footnote-backref\" href=\"#fnref2:n\" title=\"Jump back to footnote 1 in the text\">&#8617;</a></p></li></ol></div>",
    );
}

#[test]
fn string_tokens_survive_everywhere() {
    let token = |text: &str| text.replace('§', "\u{FDD3}7\u{FDD4}");
    check(
        &token("_§_ §_a_ `§` ![§](§ \"§\"){: x=§}\n\n<div>§</div>"),
        &token(
            "<p><em>§</em> §_a_ <code>§</code> <img alt=\"§\" src=\"§\" title=\"§\" x=\"§\" /></p><div>§</div>",
        ),
    );
}

#[test]
fn inline_content_makes_no_blocks() {
    assert_eq!(convert_inline(" 1. \"a\" "), "1. \"a\"");
    assert_eq!(convert_inline("# *a* & <b>c</b>"), "# <em>a</em> &amp; <b>c</b>");
}

#[test]
fn abbreviations_apply_to_prose_only() {
    let page = convert("CSS CSSs `CSS` [CSS](CSS)\n\n<div>CSS</div>\n\n*[CSS]: old\n*[CSS]: a & b");
    assert_eq!(page.abbreviations, [("CSS".to_owned(), "a & b".to_owned())]);
    assert_eq!(
        apply_abbreviations(&page.html, &page.abbreviations)
            .replace("<abbr title=\"a &amp; b\">CSS</abbr>", "@"),
        "<p>@ CSSs <code>CSS</code> <a href=\"CSS\">@</a></p>\n<div>CSS</div>",
    );
}

#[test]
fn abbreviations_skip_tags_and_entities_of_translations() {
    let html = format!("{PROSE_START}&amp; <a title=\"> amp\">\u{FDD0}amp</a>{PROSE_END} amp");
    assert_eq!(
        apply_abbreviations(
            &html,
            &[("amp".to_owned(), "t".to_owned()), (String::new(), String::new())]
        ),
        "&amp; <a title=\"> amp\">\u{FDD0}<abbr title=\"t\">amp</abbr></a> amp",
    );
}

#[test]
fn deep_nesting_keeps_its_text() {
    for opener in
        ["> ", "* ", "[", "![", "[a](", "_a *b ", "<div markdown=\"1\">\n", "a\n: b\n", "<!--"]
    {
        let html = convert(&format!("{}needle", opener.repeat(2000))).html;
        assert!(html.contains("needle"), "{opener:?}");
    }
    let footnotes = (0..2000).map(|label| format!("[^{label}]: ")).collect::<Vec<_>>().concat();
    assert!(convert(&(footnotes + "needle")).html.contains("needle"));
}

#[test]
fn no_mix_of_markup_leaks_a_mark() {
    let parts: Vec<&str> = "\n,\n,\n\n,    , ,*,**,_,`,\n```\n,[,],(,),![,](,[^a],\n[^a]: ,\n[a]: ,* ,1. ,> ,: ,#,|,\n-|-\n,\\,é,a,\",\
        <,>,<div>,</div>,\n<div markdown=1>,\n<p markdown=1>,</p>,<!--,-->,<?,?>,<script>,{: .,},&,&#2;,\u{2},\t,\n===\n,\0"
        .split(',')
        .collect();
    let mut seed = 1_u64;
    let mut pick = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        parts[(seed >> 33) as usize % parts.len()]
    };
    for _ in 0..1000 {
        let source: String = (0..24).map(|_| pick()).collect();
        let html = convert(&source).html + &convert_inline(&source);
        assert!(!html.contains(is_reserved), "{source:?} gave {html:?}");
    }
}
