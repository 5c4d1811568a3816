//! Localized data. The translations are model-written.

use crate::support::{Site, assert_has_all, built};

const LOCALES: (&str, &str) = ("cms.toml", "[locales.de]\n[locales.de_AT]\n[locales.fr]\n");

/// Checks what an expression gives on a page in each locale, in Jinja and in EJS.
#[track_caller]
fn check(matter: &str, files: &[(&str, &str)], expression: &str, results: &[(&str, &str)]) {
    for (extension, open, close) in [("tmpl", "{{", "}}"), ("ejs", "<%=", "%>")] {
        let name = format!("pages/index.{extension}");
        let page = format!("---\nlocales: all\n{matter}\n---\n{open} {expression} {close}");
        let site = built(&[&[LOCALES, (&name, &page)], files].concat());
        for (locale, result) in results {
            assert_eq!(
                site.out(&format!("{locale}/index.html")).trim(),
                *result,
                "{name} {locale}"
            );
        }
    }
}

#[test]
fn a_locale_replaces_a_key_at_any_depth_and_its_siblings_stay() {
    let results = [("en", "ac"), ("de", "bc"), ("de_AT", "bc"), ("fr", "ac")];
    check("m: [{x: a, x@de: b, y: c}]", &[], "m[0].x + m[0].y", &results);
    for file in [
        ("data/m.yaml", "- {x: a, x@de: b, y: c}"),
        ("data/m.yaml", "- x: !a.Localized {default: a, de: b}\n  y: c"),
        ("data/m.yaml", "- base: &base {x: a, x@de: b}\n  <<: *base\n  y: c"),
        ("data/m.json", r#"[{"x": "a", "x@de": "b", "y": "c"}]"#),
        ("data/m.csv", "x,x@de,y\na,b,c\n"),
    ] {
        check("", &[file], "data.m[0].x + data.m[0].y", &results);
    }
    let toml = ("data/m.toml", "[t]\nx = 'a'\n'x@de' = 'b'\ny = 'c'");
    check("", &[toml], "data.m.t.x + data.m.t.y", &results);
}

#[test]
fn an_empty_cell_of_a_locale_falls_back() {
    check("", &[("data/m.csv", "x,x@de\na,\n")], "data.m[0].x", &[("de", "a")]);
}

#[test]
fn a_template_asks_for_another_locale() {
    let expression = "get_data('de').m.x + get_page('index', 'de').y + data.m.x + y";
    check("y: c\ny@de: d", &[("data/m.yaml", "x: a\nx@de: b")], expression, &[("en", "bdac")]);
}

#[test]
fn marked_values_are_translated() {
    let catalog = ("locales/de/index.json", r#"{"Red tea": "Roter Tee", "Ale": "Bier"}"#);
    let matter = "x@: Red tea\nl@: [Red tea]\ny: Wine\ny@de@: Ale";
    let results = [("en", "Red teaRed teaWine"), ("de", "Roter TeeRoter TeeBier")];
    check(matter, &[catalog], "x + l[0] + y", &results);
}

#[test]
fn marked_data_is_exported_with_its_note_and_imported() {
    let site = Site::new(&[
        LOCALES,
        ("data/m.yaml", "x@: Red tea\nx@#: a drink"),
        ("data/n.csv", "name@,size\nBig cup,3\n"),
        ("pages/index.tmpl", "---\nlocales: all\n---\n{{ data.m.x }}/{{ data.n[0].name }}"),
    ]);
    site.cms(&["export", ".", "../out", "--format", "po", "--locale", "de"]).exits(0);
    let exported: String = site.out_files().iter().map(|name| site.out(name)).collect();
    assert_has_all(&exported, &["a drink", "msgid \"Red tea\"", "msgid \"Big cup\""]);
    for name in site.out_files() {
        let filled = site.out(&name).replace("tea\"\nmsgstr \"\"", "tea\"\nmsgstr \"Tee\"");
        site.write(
            &format!("../in/{name}"),
            filled.replace("cup\"\nmsgstr \"\"", "cup\"\nmsgstr \"Pott\""),
        );
    }
    std::fs::remove_dir_all(site.out_path("")).unwrap();
    site.cms(&["import", ".", "../in"]).exits(0);
    site.generate(&[]).exits(0);
    assert_has_all(&site.out("de/index.html"), &["Tee/Pott"]);
}
