//! `cms schema`

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Site};

/// Compares a table's keys with those that the loader lists when it meets an unknown one.
fn compare(site: &Site, table: &str, schema: &Value) {
    if let Some(entry) =
        schema.get("additionalProperties").filter(|it| it.get("properties").is_some())
    {
        return compare(site, &format!("{table}.de"), entry);
    }
    let Some(properties) = schema["properties"].as_object() else { return };
    let header = table.strip_prefix('.').map(|name| format!("[{name}]\n")).unwrap_or_default();
    let branch = if table.starts_with(".deploy") { "branch = 'a'\n" } else { "" };
    site.write("cms.toml", format!("{header}{branch}zzzz = 1"));
    let run = site.generate(&[]).exits(1);
    let known = run.stderr.lines().find_map(|line| line.split_once("the settings here are "));
    let known: BTreeSet<&str> = known.unwrap().1.split(", ").collect();
    assert_eq!(known, properties.keys().map(String::as_str).collect(), "{table}");
    for (key, property) in properties {
        if let Some(choices) = property["enum"].as_array().filter(|_| table != ".lint") {
            site.write("cms.toml", format!("{header}{key} = 'zzzz'"));
            let run = site.generate(&[]).exits(1);
            let expected = run.stderr.lines().next().unwrap().split_once("expected").unwrap().1;
            assert_eq!(expected.split('`').skip(1).step_by(2).collect::<Vec<_>>(), *choices);
        }
        compare(site, &format!("{table}.{key}"), property);
    }
}

#[test]
fn the_schema_has_the_keys_and_choices_that_are_read() {
    let site = Site::new(&[("pages/index.md", "")]);
    compare(&site, "", &serde_json::from_str(&site.cms(&["schema"]).exits(0).stdout).unwrap());
}

#[test]
fn a_validator_takes_real_settings_and_refuses_wrong_ones() {
    let site = Site::fixture("blog");
    site.write("schema.json", site.cms(&["schema"]).exits(0).stdout);
    let validate = |settings: &str| {
        site.write(
            "settings.json",
            serde_json::to_string(&toml::from_str::<Value>(settings).unwrap()).unwrap(),
        );
        let script = "import json, jsonschema\n\
            jsonschema.validate(json.load(open('settings.json')), json.load(open('schema.json')))";
        Run::of(Command::new("/usr/bin/python3").args(["-c", script]).current_dir(site.path("")))
    };
    validate(&site.read("cms.toml")).exits(0);
    validate("[deploy.a]\nbranch = 'b'\nremote = 'c'").exits(0);
    validate("min_translated = 2").exits(1).says("maximum");
    validate("[deploy.a]\nbranch = 'b'\nfolder = 'c'").exits(1).says("oneOf");
}
