//! LESS, bundles and compressed copies.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use crate::support::{Run, Site, assert_has, assert_has_all, files_in};

const SETTINGS: &str = "[folders]\nstyles = 'less'\nscripts = 'js'\n";

fn site(files: &[(&str, &str)]) -> Site {
    let base = [
        ("cms.toml", SETTINGS),
        ("templates/default.tmpl", "{{ body }}"),
        ("pages/index.md", "Hi"),
    ];
    Site::new(&[&base, files].concat())
}

fn with_less(files: &[(&str, &str)]) -> Site {
    let (site, from) =
        (site(files), Path::new(env!("CARGO_MANIFEST_DIR")).join("target/npm/node_modules"));
    assert!(from.join("less").is_dir(), "less is missing: run `scripts/setup test`");
    for package in ["less", "copy-anything", "is-what", "tslib"] {
        for name in files_in(&from.join(package)).iter().filter(|name| !name.starts_with("test/")) {
            site.write(
                &format!("node_modules/{package}/{name}"),
                fs::read(from.join(package).join(name)).unwrap(),
            );
        }
    }
    site
}

#[test]
fn less_entries_compile_and_replace_stale_copies() {
    let site = with_less(&[
        (
            "less/main.less",
            "@import '_ink';\na { color: @ink; b { top: (1px + 2); x: data-uri('dot.png') } }",
        ),
        ("less/dot.png", "dot"),
        ("less/parts/_ink.less", "@ink: red;"),
        ("less/print/page.less", "@import '../parts/_ink.less';\np { color: @ink }"),
        ("config.js", "module.exports = {lessOptions: {minify: true, modifyVars: {ink: 'tan'}}};"),
    ]);
    site.write("public/css/main.css", "stale");
    fs::remove_file(site.path("pages/index.md")).unwrap();
    site.write("pages/.keep", "");
    let before = files_in(&site.path(""));
    site.generate(&["--strict"]).exits(0);
    assert_eq!(
        site.out("css/main.css"),
        "a{color:tan}a b{top:3px;x:url(\"data:image/png;base64,ZG90\")}"
    );
    assert_eq!(site.out("css/print/page.css"), "p{color:tan}");
    assert_eq!(files_in(&site.out_path("css")), ["main.css", "print/page.css"]);
    assert_eq!(files_in(&site.path("")), before);
}

#[test]
fn less_plugins_run() {
    let site = with_less(&[
        ("less/a.less", "@plugin '_six';\na { top: six() }"),
        ("less/_six.js", "functions.add('six', () => new tree.Dimension(6));"),
    ]);
    site.generate(&[]).exits(0);
    assert_eq!(site.out("css/a.css"), "a {\n  top: 6;\n}\n");
}

#[test]
fn less_errors_name_their_own_line() {
    let site = with_less(&[
        ("less/a.less", "@import '_part';"),
        ("less/_part.less", "\na { color: @nothing }"),
        ("less/b.less", "\n\n@import '../../outside.less';"),
        ("less/c.less", "@import 'absent';"),
        ("../outside.less", "a { top: 0 }"),
    ]);
    assert_has_all(
        &site.generate(&[]).exits(1).stderr,
        &[
            "less/_part.less:2:12",
            "@nothing is undefined",
            "less/b.less:3:1",
            "not a path inside the site",
            "less/c.less:1:1",
            "cannot find `absent`",
        ],
    );
}

#[test]
fn less_must_be_installed_but_not_for_lint() {
    let site = site(&[("less/a.less", ""), ("pages/index.md", "[a](/css/a.css) [b](/css/b.css)")]);
    site.generate(&[]).exits(1).says("npm install less");
    let lint = site.cms(&["lint"]);
    let report = lint.stdout + &lint.stderr;
    assert_has(&report, "`/css/b.css`");
    assert!(!report.contains("`/css/a.css`"), "{report}");
}

#[test]
fn a_bundle_runs() {
    let site = site(&[
        (
            "js/main.js",
            "#!/bin/x\nexports.n = 1; // require('no')\nconsole.log(require('./_cycle'), require('./d').k, require('p'), require('q'), process.env.X) // end",
        ),
        ("js/_cycle.js", "const global = 1; module.exports = require('./main.js').n + global;"),
        ("js/d.json", "{\"k\": \"json\"}"),
        ("node_modules/p/package.json", r#"{"main": "node.js", "browser": "web"}"#),
        ("node_modules/p/web.js", "module.exports = 'web';"),
        (
            "node_modules/q/package.json",
            r#"{"main": "lib", "browser": {"fs": false, "./lib/a.js": "./lib/b.js"}}"#,
        ),
        (
            "node_modules/q/lib/index.js",
            "module.exports = require('./a') + JSON.stringify(require('fs'));",
        ),
        ("node_modules/q/lib/a.js", "require('net');"),
        ("node_modules/q/lib/b.js", "module.exports = 'b';"),
    ]);
    site.generate(&[]).exits(0);
    assert_eq!(files_in(&site.out_path("js")), ["main.js"]);
    let run = Run::of(Command::new("node").arg(site.out_path("js/main.js")).env("NO_COLOR", "1"));
    assert_eq!(run.exits(0).stdout, "2 json web b{} undefined\n");
}

#[test]
fn what_cannot_be_bundled_is_named() {
    let site = site(&[
        ("js/a.js", "\nrequire('@scope/absent/part');"),
        ("js/b.js", "require('../../outside');"),
        ("js/c.js", "import x from 'y';"),
        ("../outside.js", ""),
    ]);
    assert_has_all(
        &site.generate(&[]).exits(1).stderr,
        &[
            "js/a.js:2:9",
            "npm install @scope/absent`",
            "js/b.js:1:9",
            "not a path inside the site",
            "js/c.js:1:1",
            "ES module",
        ],
    );
}

#[test]
fn each_file_gets_a_compressed_copy_with_no_time() {
    let site = site(&[("js/a.js", "1"), ("static/a.txt", "text")]);
    site.write("cms.toml", format!("{SETTINGS}[output]\ngzip = true\n"));
    site.generate(&[]).exits(0);
    let (copies, plain): (Vec<_>, Vec<_>) =
        site.out_files().into_iter().partition(|name| name.ends_with(".gzip"));
    assert!(copies.len() == plain.len() && plain.len() >= 3, "{copies:?} {plain:?}");
    for name in &plain {
        let (bytes, mut text) =
            (fs::read(site.out_path(&format!("{name}.gzip"))).unwrap(), String::new());
        flate2::read::GzDecoder::new(bytes.as_slice()).read_to_string(&mut text).unwrap();
        assert_eq!((text, &bytes[4..8]), (site.out(name), [0; 4].as_slice()));
    }
    site.write("cms.toml", SETTINGS);
    site.generate(&[]).exits(0);
    assert_eq!(site.out_files(), plain);
}
