//! The direction of imports.

use std::path::Path;

use regex::Regex;

use crate::support::snapshot;

#[test]
fn a_module_uses_only_those_above_it_in_the_guide() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let guide = std::fs::read_to_string(top.join("docs/architecture.md")).unwrap();
    let rows = Regex::new(r"(?m)^\| `(\w+)/` \|").unwrap();
    let order: Vec<&str> = rows.captures_iter(&guide).map(|row| row.extract::<1>().1[0]).collect();
    let rank = |name: &str| {
        order.iter().position(|it| *it == name).unwrap_or_else(|| panic!("the guide lacks {name}"))
    };
    let imports = Regex::new(r"crate::(\w+|\{[\w, ]+\})").unwrap();
    for (file, text) in snapshot(&top.join("src")) {
        let Some((module, _)) = file.split_once('/') else { continue };
        for import in imports.captures_iter(&String::from_utf8_lossy(&text)) {
            for used in import[1].trim_matches(['{', '}']).split(", ") {
                assert!(rank(used) <= rank(module), "{file} uses {used}");
            }
        }
    }
}
