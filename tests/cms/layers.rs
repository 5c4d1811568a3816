//! The direction of imports: between the folders of `src/`, and between the modules in each.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::support::snapshot;

type Module = Vec<String>;

/// The folders in the order of the guide, each with its modules in their order.
fn guide() -> Vec<(String, Vec<String>)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/architecture.md");
    let text = std::fs::read_to_string(path).unwrap();
    let row = Regex::new(r"(?m)^\| `(\w+)/` \|[^|]*\|(.*)\|$").unwrap();
    let name = Regex::new(r"`(\w+)`").unwrap();

    let mut folders = Vec::new();
    for row in row.captures_iter(&text) {
        let modules = name.captures_iter(&row[2]).map(|name| name[1].to_owned());
        folders.push((row[1].to_owned(), modules.collect()));
    }
    folders
}

/// Each module's code, without its comments and its tests.
fn sources() -> BTreeMap<Module, String> {
    let comment = Regex::new(r"(?m)^\s*//.*$").unwrap();
    let mut sources = BTreeMap::new();

    for (file, bytes) in snapshot(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let Some(path) = file.strip_suffix(".rs").filter(|path| path.contains('/')) else {
            continue;
        };
        let module: Module = path.trim_end_matches("/mod").split('/').map(String::from).collect();
        if module[0] == "fuzz" || module.last().unwrap() == "tests" {
            continue;
        }

        let text = String::from_utf8(bytes).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        sources.insert(module, comment.replace_all(code, "").into_owned());
    }
    sources
}

/// Every path in `code` that starts with `crate` or `super`, from the top of the crate.
fn paths(module: &Module, code: &str) -> Vec<Module> {
    static PATH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\b((?:crate|super)(?:::\w+)*)(?:::\{([^}]*)\})?").unwrap());
    let mut paths = Vec::new();

    for found in PATH.captures_iter(code).filter(|found| found[0].contains("::")) {
        let mut base = module.clone();
        for part in found[1].split("::") {
            match part {
                "crate" => base.clear(),
                "super" => drop(base.pop()),
                name => base.push(name.into()),
            }
        }

        let names = found.get(2).map_or("self", |names| names.as_str());
        for name in names.split(',').filter_map(|name| name.split_whitespace().next()) {
            let below = name.split("::").filter(|part| *part != "self").map(String::from);
            paths.push(base.iter().cloned().chain(below).collect());
        }
    }
    paths
}

/// The module of a folder that `name` is, or that the folder exports it from.
fn owner(folder_code: &str, name: &str) -> String {
    for export in folder_code.split(';').filter_map(|it| it.trim().strip_prefix("pub use ")) {
        let mut words = export.split(|c: char| !c.is_alphanumeric() && c != '_');
        let module = words.next().unwrap();
        if words.any(|word| word == name) {
            return module.into();
        }
    }
    name.into()
}

fn rank<'a>(names: impl IntoIterator<Item = &'a String>, name: &str) -> usize {
    let position = names.into_iter().position(|known| known == name);
    position.unwrap_or_else(|| panic!("the guide lacks `{name}`"))
}

#[test]
fn a_module_uses_only_those_before_it_in_the_guide() {
    let guide = guide();
    let sources = sources();
    let mut faults = BTreeSet::new();

    for (module, code) in &sources {
        let folder = rank(guide.iter().map(|(name, _)| name), &module[0]);
        let order = &guide[folder].1;

        for used in paths(module, code) {
            let is_allowed = match (module.get(1), used.get(1)) {
                _ if used[0] != module[0] => rank(guide.iter().map(|it| &it.0), &used[0]) < folder,
                (Some(user), Some(name)) => {
                    let owner = owner(&sources[&module[..1]], name);
                    order.contains(&owner) && rank(order, &owner) <= rank(order, user)
                }
                _ => true,
            };
            if !is_allowed {
                faults.insert(format!("{} uses {}", module.join("::"), used.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_guide_names_every_module_and_no_other() {
    let mut named = BTreeSet::new();
    for (folder, modules) in guide() {
        named.extend(modules.into_iter().map(|module| vec![folder.clone(), module]));
    }

    let present: BTreeSet<Module> = sources().into_keys().filter(|it| it.len() == 2).collect();
    let differences: Vec<_> = named.symmetric_difference(&present).collect();
    assert!(differences.is_empty(), "{differences:?}");
}
