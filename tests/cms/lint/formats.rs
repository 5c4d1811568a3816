//! `cms lint --format`

use serde_json::json;

use super::{GERMAN, PAGE, found, report};
use crate::support::{Site, assert_has};

/// A site in a subfolder of a repository, with two like findings.
fn site() -> Site {
    let site = Site::new(&[("pages/a, b%.md", "é <<* A>>\n\n<<* A>>")]);
    site.write("../.git/HEAD", "");
    site
}

#[test]
fn json_paths_are_from_the_site() {
    let first = &report(&site(), &["--format", "json"])[0];
    let values = ["severity", "file", "line", "column", "end_line"].map(|key| &first[key]);
    assert_eq!(json!(values), json!(["error", "pages/a, b%.md", 1, 3, 1]));
    assert_eq!(found(&Site::new(&[]), &[]), ["config cms.toml:1:1"]);
}

#[test]
fn github_has_one_line_for_each_finding() {
    let run = site().cms(&["lint", "--format", "github"]).exits(1);
    assert_has(&run.stdout, "::error file=site/pages/a%2C b%25.md,line=1,endLine=1,col=3,");
    let site = Site::new(&[(PAGE, "<<a A>>"), (GERMAN, r#"{"a": "B", "x\n::y 5%": "C"}"#)]);
    let run = site.cms(&["lint", "--format", "github"]);
    assert_eq!(run.stdout.lines().count(), 1);
    assert_has(&run.stdout, "title=unused-id::no page uses `x%0A::y 5%25`");
}

#[test]
fn gitlab_fingerprints_are_unique_and_survive_moves() {
    let site = site();
    let before = report(&site, &["--format", "gitlab"]);
    let location = json!({"path": "site/pages/a, b%.md", "lines": {"begin": 1, "end": 1}});
    assert_eq!((&before[0]["location"], &before[0]["severity"]), (&location, &json!("major")));
    assert_ne!(before[0]["fingerprint"], before[1]["fingerprint"]);
    site.write("pages/a, b%.md", "\n\n<<* A>>");
    assert_eq!(report(&site, &["--format", "gitlab"])[0]["fingerprint"], before[0]["fingerprint"]);
}

#[test]
fn sarif_has_uris_and_literal_messages() {
    let site = site();
    site.write(PAGE, "<<a A>>");
    site.write(GERMAN, r#"{"a": "B", "[x](y) {0}": "C"}"#);
    let run = &report(&site, &["--format", "sarif"])["runs"][0];
    assert_has(run["results"][0]["message"]["text"].as_str().unwrap(), r"\[x\](y) {{0}}");
    let result = &run["results"][1];
    let index = result["ruleIndex"].as_u64().unwrap() as usize;
    assert_eq!(run["tool"]["driver"]["rules"][index]["id"], "missing-id");
    let file = &result["locations"][0]["physicalLocation"]["artifactLocation"];
    assert_eq!(file["uri"], "site/pages/a%2C%20b%25.md");
}
