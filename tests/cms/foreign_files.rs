//! Files from other tools. The translations are model-written.

use crate::support::{Run, Site, assert_has};

fn po(language: &str, headers: &str, entries: &str) -> String {
    format!("msgid \"\"\nmsgstr \"Language: {language}\\n{headers}\"\n\n{entries}")
}

fn import(files: &[(&str, &str)]) -> (Site, Run) {
    let site = Site::new(files);
    site.write("templates/default.tmpl", "{{ body }}");
    let run = site.cms(&["import", ".", "in"]);
    (site, run)
}

fn message(site: &Site, locale: &str, id: &str) -> Option<String> {
    let text = std::fs::read_to_string(site.path(&format!("locales/{locale}/index.json"))).ok()?;
    let catalog: serde_json::Value = serde_json::from_str(&text).unwrap();
    catalog[id]["message"].as_str().map(String::from)
}

#[test]
fn tags_are_paired_by_address_and_content() {
    for (source, msgid, msgstr, expected) in [
        (
            "[a](/x) or [b](/y)",
            "[a](/x) or [b](/y)",
            "[B](/y), [A](/x)",
            Some("<a2>B</a2>, <a1>A</a1>"),
        ),
        ("[a][p] or [b][q]", "[a][p] or [b][q]", "[B][Q], [A][p]", Some("<a2>B</a2>, <a1>A</a1>")),
        ("[p] or [q]", "[p] or [q]", "[B][q], [p]", Some("<a2>B</a2>, <a1>p</a1>")),
        (
            "[a][p] or [b][q]",
            "[a](/p) or [b](/q)",
            "[B](/q), [A](/p)",
            Some("<a2>B</a2>, <a1>A</a1>"),
        ),
        (
            "[a](/x) or [b](/y)",
            "<a href='/x'>a</a> or <a href='/y'>b</a>",
            "<a href='/y'>B</a>",
            Some("<a2>B</a2>"),
        ),
        (
            "`ls` then `cd`",
            "`ls` then `cd`",
            "`cd` nach `ls`",
            Some("<code2>cd</code2> nach <code1>ls</code1>"),
        ),
        ("[Tides](/t)", "Tides", "Gezeiten", Some("<a1>Gezeiten</a1>")),
        ("**[Tides](/t)**", "Tides", "1. Flut", Some("<strong1><a1>1. Flut</a1></strong1>")),
        ("Tides", "[Tides](/t)", "[Gezeiten](/t)", Some("Gezeiten")),
        ("See [it](/x)", "See [it](/x)", "Siehe [es](/de/x)", Some("Siehe <a1>es</a1>")),
        ("![Gull](g.png)", "![Gull](g.png)", "![Möwe](g.png)", Some("<img1 alt=\"Möwe\">")),
        ("Get <fix>Tern</fix>", "Get Tern", "Hol Tern & mehr", Some("Hol <fix1> & mehr")),
        (
            "Go on",
            "Go on",
            "Nur *zu* mit `<b>`",
            Some("Nur <em>zu</em> mit <code>&lt;b&gt;</code>"),
        ),
        ("Press it", "Press it", "Drück <Enter>", Some("Drück <Enter>")),
        ("See [it](/x) now", "See it now", "Sieh es jetzt", None),
        ("Go on", "Go on", "[Weiter](https://example.org)", None),
        ("[a](/x) or [b](/y)", "[a](/x) or [b](/y)", "[B](/1), [A](/2)", None),
    ] {
        let page = format!("<<s {source}>>\n\n[p]: /p\n[q]: /q\n").replace("</fix>>>", "</fix> >>");
        let file = po("de", "", &format!("msgid \"{msgid}\"\nmsgstr \"{msgstr}\"\n"));
        let (site, run) = import(&[("pages/index.md", &page), ("in/de.po", &file)]);
        assert_eq!(message(&site, "de", "s").as_deref(), expected, "{source}: {run:?}");
        assert_eq!(run.stderr.contains("0 skipped"), expected.is_some(), "{run:?}");
    }
}

#[test]
fn a_match_by_text_replaces_nothing_and_guesses_nothing() {
    let entries = "msgctxt \"gone\"\nmsgid \"Light\"\nmsgstr \"Hell\"\n\n\
        msgctxt \"colour\"\nmsgid \"Light\"\nmsgstr \"Licht\"\n\n\
        msgid \"Pier\"\nmsgstr \"Mole\"\n";
    let (site, run) = import(&[
        ("pages/index.md", "<<a Light>> <<b[colour] Light>> <<c Pier>>"),
        ("locales/de/index.json", r#"{"c": {"message": "Steg"}}"#),
        ("in/de.po", &po("de", "", entries)),
    ]);
    run.exits(0).says("several entries have its text").says("matched by its text alone");
    let messages = ["a", "b", "c"].map(|id| message(&site, "de", id));
    assert_eq!(messages, [None, Some("Licht".into()), Some("Steg".into())]);
}

const OARS: (&str, &str) = ("pages/index.tmpl", r#"{{ ngettext("{n} oar", "{n} oars", 2) }}"#);

#[test]
fn plural_forms_follow_the_files_formula() {
    let formula = "Plural-Forms: nplurals=3; plural=n==1 ? 2 : n>=2 && n<=4 ? 0 : 1;\\n";
    let entry = "msgid \"{n} oar\"\nmsgid_plural \"{n} oars\"\n\
        msgstr[2] \"{n} veslo\"\nmsgstr[0] \"{n} vesla\"\nmsgstr[1] \"{n} vesel\"\n";
    let (site, run) = import(&[OARS, ("in/cs.po", &po("cs", formula, entry))]);
    run.exits(0).says("3 added");
    let forms = ["one", "few", "other"]
        .map(|form| message(&site, "cs", &format!("{{n}} oar#{form}")).unwrap());
    assert_eq!(forms, ["{n} veslo", "{n} vesla", "{n} vesel"]);

    import(&[OARS, ("in/cs.po", &po("cs", "", entry))]).1.exits(0).says("no valid `Plural-Forms`");
}

#[test]
fn nested_yaml_forms_are_plurals() {
    let file =
        "de:\n  index:\n    \"{n} oar\":\n      one: Ein Ruder\n      other: \"{n} Ruder\"\n";
    let (site, _) = import(&[OARS, ("in/de.yml", file)]);
    assert_eq!(message(&site, "de", "{n} oar#one").unwrap(), "Ein Ruder");
}

#[test]
fn unfinished_xliff_is_not_taken() {
    let both =
        r#"<g id="1"><mrk mtype="seg" mid="1">Auf.</mrk> <mrk mtype="seg" mid="2">Ab.</mrk></g>"#;
    let first = r#"<g id="1"><mrk mtype="seg" mid="1">Auf.</mrk></g>"#;
    let trados =
        |status| format!(r#"<sdl:seg-defs><sdl:seg id="1" conf="{status}"/></sdl:seg-defs>"#);
    for (attributes, target, after, outcome) in [
        ("", both, String::new(), "1 added"),
        ("", both, trados("Translated"), "1 added"),
        ("", both, trados("Draft"), "needing review"),
        (r#"state-qualifier="fuzzy-match""#, both, String::new(), "needing review"),
        (
            r#"state="final" state-qualifier="rejected-grammar""#,
            both,
            String::new(),
            "needing review",
        ),
        ("", first, String::new(), "needing review"),
        ("", r#"<g id="1"><mrk mtype="seg" mid="1"> </mrk></g>"#, String::new(), "0 added"),
        ("", r#"<g id="1"></g>"#, String::new(), "tags but no text"),
    ] {
        let file = format!(
            r#"<xliff version="1.2" xmlns:sdl="s"><file original="index" target-language="de"><body>
            <trans-unit id="s"><source><g id="1" ctype="bold">Up. Down.</g></source><seg-source><g id="1">
            <mrk mtype="seg" mid="1">Up.</mrk> <mrk mtype="seg" mid="2">Down.</mrk></g></seg-source>
            <target {attributes}>{target}</target>{after}</trans-unit></body></file></xliff>"#
        );
        import(&[("pages/index.md", "<<s **Up. Down.**>>"), ("in/a.xlf", &file)])
            .1
            .exits(0)
            .says(outcome);
    }
}

#[test]
fn a_file_goes_to_one_locale() {
    let entry = "msgid \"Pier\"\nmsgstr \"Brygga\"\n";
    let site_with = |name, language| {
        let locales = ("cms.toml", "[locales.sv]\n[locales.da]\n[locales.pt_BR]\n");
        import(&[locales, ("pages/index.md", "<<s Pier>>"), (name, &po(language, "", entry))])
    };
    assert!(message(&site_with("in/sv.po", "sv_SE.UTF-8").0, "sv", "s").is_some());
    assert!(message(&site_with("in/pt_BR.po", "pt").0, "pt_BR", "s").is_some());

    let (site, run) = site_with("in/da/index.po", "sv");
    run.exits(1).says("is for `sv`, but its path says `da`");
    assert!(!site.path("locales").exists());
}

#[test]
fn escaped_bytes_are_in_the_declared_charset() {
    for (charset, escaped) in [("UTF-8", r"Br\303\274cke"), ("ISO-8859-1", r"Br\374cke")] {
        let headers = format!("Content-Type: text/plain; charset={charset}\\n");
        let file = po("de", &headers, &format!("msgid \"Pier\"\nmsgstr \"{escaped}\"\n"));
        let (site, _) = import(&[("pages/index.md", "<<s Pier>>"), ("in/de.po", &file)]);
        assert_has(&message(&site, "de", "s").unwrap(), "Brücke");
    }
}
