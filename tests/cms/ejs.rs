//! EJS templates and JavaScript plugins.

use crate::support::{Site, assert_has, assert_has_all, built};

/// A CMintS site whose layout is only the body, unless `files` has another.
fn cmints(files: &[(&str, &str)]) -> Site {
    Site::new(&[&[("theme/layouts/default.ejs", "<%- page.body %>")], files].concat())
}

fn rendered(template: &str, files: &[(&str, &str)]) -> String {
    let site = cmints(&[&[("pages/a.ejs", template)], files].concat());
    site.generate(&[]).exits(0);
    site.out("a.html")
}

#[test]
fn every_tag_and_whitespace_control() {
    let template = "<%= '<\"&' %>|<%- '<b>'; %>|<%# no %><%= null %><%= 0 // why %>|<%% x %>|\
        <% if (true) { -%>\na\n  <%_ } _%>  \nb %%>";
    assert_eq!(rendered(template, &[]), "&lt;&#34;&amp;|<b>|0|<% x %>|a\nb %>");
}

#[test]
fn both_forms_of_include() {
    let files = [
        ("theme/layouts/parts/seen.ejs", "<%= word %><%- include('count', {n: 2}) %>"),
        ("theme/layouts/parts/count.ejs", "<%= n %><%- n ? include('count', {n: n - 1}) : '' %>"),
    ];
    assert_eq!(rendered("<% const word = 'w' %><% include parts/seen %>", &files), "w210");
}

#[test]
fn a_fault_is_shown_in_its_own_file() {
    for (part, message, place) in [
        ("a\nb\n<p><%= missing.x %>", "missing is not defined", "part.ejs:3:"),
        ("a\n<% let = = 1 %>", "SyntaxError", "part.ejs:2:"),
        ("a\n <% if", "never closed", "part.ejs:2:2"),
        ("\n<%- include('gone') %>", "no include `gone`", "part.ejs:2:"),
        ("<% include ../../../x %>", "not a path inside the site", "part.ejs:1:12"),
        ("<% include part %>", "includes nest", "part.ejs:1:12"),
        ("<%- include('part') %>", "includes nest", "part.ejs:1:"),
    ] {
        let files = [("pages/a.ejs", "<% include part %>"), ("theme/layouts/part.ejs", part)];
        cmints(&files).generate(&[]).exits(1).says(message).says(place);
    }
    let page = ("pages/a.ejs", "---\ntitle: A\n---\n<%= missing %>");
    cmints(&[page]).generate(&[]).exits(1).says("pages/a.ejs:4:");
}

#[test]
fn page_site_and_i18n() {
    let layout = "<%= [page.title, page.pathname, page.locale, page.urlLocale, page.locales] %>|\
        <%= i18n.getPageLocales('b') %>|<a <%- i18n.href('a') %>></a>|<%= twice(2) %>|\
        <%= site.queryPages((page) => page.title).map((page) => page.originalPathname) %>|\
        <% for (const item of page.markdown.toc) { %><%- item.text %>/<%- item.children[0].text %><% } %>";
    let site = cmints(&[
        ("config.js", "exports.templateData = { twice: (n) => 2 * n };"),
        ("theme/layouts/default.ejs", layout),
        (
            "pages/a.md",
            "---\ntitle: A\n---\n<h2 id=\"top\">{top Top}</h2>\n<h4 id=\"low\">Low</h4>",
        ),
        ("pages/b/index.html", "---\ntitle: B\n---\n"),
        ("locales/de/a.json", r#"{"top": {"message": "Oben"}}"#),
    ]);
    site.generate(&[]).exits(0);
    let expected = r#"A,a,de,de,de,en|en|<a href="/de/a" hreflang="de"></a>|4|a,b|Oben/Low"#;
    assert_eq!(site.out("de/a.html"), expected);
    assert_has(&site.out("b/index.html"), "B,b,en,,en|");
}

#[test]
fn a_page_changes_things_for_its_layout_but_for_no_other_page() {
    let page = "<%= typeof leaked %><%= site.list.push(0) %><% leaked = 1; page.title = 'T' %>\
        <%= site.queryPages()[0].pathname += '!' %>";
    let site = cmints(&[
        ("config.js", "exports.templateData = { site: { list: [] } };"),
        ("theme/layouts/default.ejs", "<%= page.title %><%- page.body %>"),
    ]);
    (0..8).for_each(|number| site.write(&format!("pages/{number}.ejs"), page));
    site.generate(&[]).exits(0);
    (0..8).for_each(|number| assert_eq!(site.out(&format!("{number}.html")), "Tundefined10!"));
}

#[test]
fn native_pages_have_strings_variables_and_helpers() {
    let page = "---\ntitle: <<title Title>>\nlayout: plain\n---\n\
        <p title=\"<<tip Tip>>\"><<sum Sum: <fix><%= 1 + 1 %></fix>>></p><%= data.shop.sizes[1] %>\
        <%- linkify('a', null, {class: 'x'}) %></a><%= source.has_page('a') %><? include note ?>";
    let catalog = r#"{"title": {"message": "1 < 2"}, "tip": {"message": "\"x\""},
        "sum": {"message": "<fix1> ist es"}}"#;
    let site = built(&[
        ("pages/a.ejs", page),
        ("templates/plain.ejs", "<h1><%- title %></h1><%= body %>"),
        ("includes/note.ejs", "[<%= locale %>]"),
        ("data/shop.yaml", "sizes: [S, M]"),
        ("locales/de/a.json", catalog),
    ]);
    let parts = ["<h1>1 &lt; 2</h1>", ">2 ist es</p>M", r#"class="x""#, "true[de]", "/de/a/"];
    let html = site.out("de/a/index.html");
    assert_has_all(&html, &parts);
    assert!(!html.contains(r#""x"">2"#), "{html}");
}

#[test]
fn html_that_a_template_joins_stays_html_unless_a_translation_brings_a_tag() {
    let page =
        "---\ntitle: <<title Title>>\n---\n<<bold <b>Bold</b>>><%- '<i>' + title + '</i>' %>";
    let site = built(&[
        ("pages/a.ejs", page),
        (
            "locales/de/a.json",
            r#"{"title": {"message": "Titel"}, "bold": {"message": "<b1>Fett</b1>"}}"#,
        ),
        ("locales/fr/a.json", r#"{"title": {"message": "&lt;script&gt;"}}"#),
    ]);
    assert_has(&site.out("de/a/index.html"), "<b>Fett</b><i>Titel</i>");
    assert_has(&site.out("fr/a/index.html"), "&lt;script&gt;");
}

#[test]
fn plugins_serve_both_languages() {
    let site = built(&[
        ("filters/shout.js", "module.exports = (text) => text.toUpperCase();"),
        ("globals/total.js", "exports.total = (order) => order.a + order.b;"),
        ("globals/sizes.js", "module.exports = ['S', 'M'];"),
        ("pages/a.tmpl", "{{ 'a<'|shout }} {{ total({'a': 1, 'b': 2}) }} {{ sizes[1] }}"),
        ("pages/b.ejs", "<%= shout('a<') %> <%= total({a: 1, b: 2}) %> <%= sizes[1] %>"),
    ]);
    assert_eq!(site.out("en/a/index.html"), "A&lt; 3 M");
    assert_eq!(site.out("en/b/index.html"), "A&lt; 3 M");
    site.write("filters/shout.js", "module.exports = () => {\n  throw new Error('too loud');\n};");
    site.generate(&[]).exits(1).says("too loud").says("filters/shout.js:2");
}
