//! Runs the examples of `docs/reference.md`.

use regex::Regex;

use crate::support::built;

const PAGE: &str = include_str!("../../docs/reference.md");

#[test]
fn every_example_gives_its_result() {
    let file = Regex::new(r"(?m)^\| `(\S+\.\w+)` \| `(.*)` \|$").unwrap();
    let row = Regex::new(r"(?m)^\| `.* \| `(\{\{.*)` \| `(.*)` \|$").unwrap();
    let rows: Vec<[&str; 2]> = row.captures_iter(PAGE).map(|row| row.extract().1).collect();
    assert_eq!(rows.len(), PAGE.matches("| `{{").count());
    let layout: Vec<String> = rows.iter().map(|[example, _]| example.replace("\\|", "|")).collect();
    let mut files: Vec<(&str, String)> = file
        .captures_iter(PAGE)
        .map(|file| file.extract().1)
        .map(|[name, text]| (name, text.replace(" ⏎ ", "\n")))
        .collect();
    files.push(("templates/examples.tmpl", layout.join("\n§")));
    let files: Vec<(&str, &str)> =
        files.iter().map(|(name, text)| (*name, text.as_str())).collect();
    let html = built(&files).out("de/about/index.html");
    assert_eq!(html.split('§').count(), rows.len());
    let wrong: Vec<_> = rows
        .iter()
        .zip(html.split('§'))
        .filter(|([_, result], got)| *result != got.trim())
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_helper_and_variable_has_a_row() {
    let helper = r#"(?:filter\(|function\(|Helper \{\s*name: )\s*"(\w+)""#;
    for (pattern, code) in [
        (helper, include_str!("../../src/engine/helpers/mod.rs")),
        (r#"(?m)^    \(\s*"(\w+)","#, include_str!("../../src/engine/helpers/variables.rs")),
    ] {
        let pattern = Regex::new(pattern).unwrap();
        let mut names: Vec<&str> =
            pattern.captures_iter(code).map(|name| name.extract::<1>().1[0]).collect();
        assert!(names.len() > 20, "{names:?}");
        names.retain(|name| {
            ['`', '('].iter().all(|end| !PAGE.contains(&format!("\n| `{name}{end}")))
        });
        assert!(names.is_empty(), "the reference lacks {names:?}");
    }
}
