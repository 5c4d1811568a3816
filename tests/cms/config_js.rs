//! A CMintS site's `config.js`, the runtime that it runs in, and its Markdown.

use crate::support::{Site, assert_has, assert_has_all};

fn site(config: &str, page: &str) -> Site {
    Site::new(&[
        ("config.js", config),
        ("pages/index.md", page),
        ("theme/layouts/default.tmpl", "{{ body }}"),
        ("locales/de/index.json", r#"{"hi": {"message": "Hallo"}}"#),
    ])
}

#[track_caller]
fn html(site: &Site) -> String {
    site.generate(&[]).exits(0);
    site.out("index.html")
}

#[test]
fn exports_become_settings_and_cms_toml_wins() {
    let config = r#"module.exports = {root: "/a", dirs: {publicDir: __dirname + "/files"},
        i18nOptions: {type: "Double", defaultLocale: "fr", prefix: "\\[\\[", postfix: "]]"}};"#;
    let site = site(config, "[[hi Salut]] <a href=\"/\">x</a>");
    site.write("files/a.txt", "a");
    assert_has(&html(&site), "Salut");
    assert_has(&site.out("fr/index.html"), "Salut");
    assert_has_all(&site.out("de/index.html"), &["Hallo", "href=\"/a/de"]);
    assert_eq!(site.out("a.txt"), "a");
    site.write("cms.toml", "root = \"/b\"");
    html(&site);
    assert_has(&site.out("de/index.html"), "href=\"/b/de");
}

#[test]
fn require_finds_files_and_packages_and_loads_each_once() {
    let config = r#"const path = require("node:path");
        console.log(require("pack").name, require("./lib") === require("./lib/index.js"),
          require("./facts"), path.relative("a/b", "a/c.d"), require("punycode").toASCII("bücher.example"));"#;
    let site = site(config, "x");
    site.write("../node_modules/pack/package.json", r#"{"main": "src/start"}"#);
    site.write("../node_modules/pack/src/start.js", "exports.name = 'pack'; require('pack');");
    site.write("lib/index.js", "module.exports = {};");
    site.write("facts.json", "[1]");
    site.generate(&[]).exits(0).says("pack true [1] ../c.d xn--bcher-kva.example");
}

#[test]
fn faults_are_shown_at_their_line() {
    for (code, message) in [
        ("require('minimist');", "npm install"),
        ("require('fs');", "`fs` is part of Node.js"),
        ("require('fs');", "cms.toml can hold"),
        ("null.x;", "TypeError"),
        ("let = = 1;", "SyntaxError"),
        ("(function f() { f(); })();", "MiB of stack"),
        ("exports.i18nOptions = {type: 'Triple'};", "must be \"Index\" or \"Double\""),
        ("exports.root = 1;", "`root` is wrong"),
        ("exports.dirs = {publicDir: '../x'};", "inside the site"),
        ("exports.markdownOptions = {highlight() { throw Error('no colours'); }};", "no colours"),
    ] {
        let run = site(&format!("// Settings\n{code}\n"), "```\nx\n```").generate(&[]);
        assert_ne!(run.code, Some(0), "{code}");
        run.says(message).says("config.js:2:");
    }
}

#[test]
fn scripts_are_stopped_at_the_limits() {
    let endless = site("for (;;) {}", "x");
    endless.write("cms.toml", "plugins.time_limit = 0.05");
    endless.generate(&[]).says("more than 0.05 s");
    site("new ArrayBuffer(1e9);", "x").generate(&[]).says("MiB of memory");
}

#[test]
fn dates_and_numbers_follow_the_locale() {
    let config = r#"const d = new Date(2020, 2, 5, 14, 7, 9);
        console.log([d.toLocaleString(), d.toLocaleDateString("ru"), d.toLocaleTimeString("de"),
          d.toLocaleDateString("en-US", {year: "numeric", month: "long", day: "numeric"}),
          (1234.5).toLocaleString("de")].join("|"));"#;
    site(config, "x")
        .generate(&[])
        .says("3/5/2020, 2:07:09 PM|05.03.2020|14:07:09|March 5, 2020|1.234,5");
}

#[test]
fn markdown_is_written_as_markdown_it_does() {
    let page = "# {hi Hello}\n## Q & A: go!\n## Щи\n## Щи\n\n~~a~~ ~b~ &#123;hi x} &copy; ![*i*](i.png)\n\n|a|\n|-:|\n|b|\n";
    assert_has_all(
        &html(&site("", page)),
        &[
            "<h1 id=\"hi\">Hello</h1>",
            "id=\"q-and-a:-go!\"",
            "id=\"shi\"",
            "<img src=\"i.png\" alt=\"i\">",
            "id=\"shi-2\"",
            "<s>a</s> ~b~ &#123;hi x} &copy;",
            "<td style=\"text-align:right\">b</td>",
        ],
    );
}

#[test]
fn markdown_options_are_obeyed() {
    let config = r#"exports.markdownOptions = {breaks: true, langPrefix: "l-",
        highlight: (code, language) => language == "up" ? code.toUpperCase() : ""};"#;
    assert_has_all(
        &html(&site(config, "a\nb\n```up\nc\n```\n```as\n<d>\n```")),
        &["a<br>\nb", "<code class=\"l-up\">C\n", "<code class=\"l-as\">&lt;d&gt;\n"],
    );
}

#[test]
fn plugins_use_the_sites_own_markdown_it_once_for_each_source() {
    let site = site("exports.markdownOptions = {plugins: [[(md, x) => md.word = x, 'own']]};", "a");
    site.generate(&[]).says("npm install markdown-it");
    site.write(
        "node_modules/markdown-it/index.js",
        "module.exports = () => ({disable() {}, renderer: {rules: {}}, core: {ruler: {push() {}}},
           use(plugin, x) { plugin(this, x); },
           render(text) { console.log('rendering'); return `${this.word} ${text} {hi Hello}`; }});",
    );
    assert_eq!(site.generate(&[]).exits(0).stderr.matches("rendering").count(), 1);
    assert_has(&site.out("de/index.html"), "own a Hallo");
}
