//! Joins a CommonJS module and all that it requires into one script.

use indexmap::IndexSet;
use serde_json::{Map, Value};

use super::requires;
use super::resolve::{Module, Resolver, is_path, parse_json};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::Files;

const LOADER: &str = include_str!("loader.js");

pub fn bundle(files: &Files, entry: &str) -> Result<String, Diagnostic> {
    let mut resolver = Resolver::new(files);
    // A module's number is its place here, so the bundle holds no path.
    let mut modules = IndexSet::from([Module::File(entry.into())]);
    let (mut definitions, mut done, mut uses_process) = (String::new(), 0, false);
    while let Some(module) = modules.get_index(done).cloned() {
        done += 1;
        let mut numbers = Map::new();
        let code = match module {
            Module::Empty => String::new(),
            Module::File(name) if name.ends_with(".json") => {
                let json = parse_json(&files.read(&name)?)?.to_string();
                format!("module.exports = JSON.parse({});", Value::from(json))
            }
            Module::File(name) => {
                let file = files.read(&name)?;
                let code = match file.text.strip_prefix("#!") {
                    Some(rest) => format!("//{rest}"),
                    None => file.text.clone(),
                };
                let scan = requires::scan(&code);
                if let Some(span) = scan.module_syntax {
                    return Err(Diagnostic::new(Rule::Asset, "an ES module cannot be bundled")
                        .at(&file, span)
                        .hint(
                            "use `require` and `module.exports`, or move it to the static files",
                        ));
                }
                uses_process |= scan.uses_process;
                for (request, span) in scan.requires {
                    let required = resolver
                        .resolve(&name, request)
                        .and_then(|found| found.ok_or_else(|| missing(request)))
                        .map_err(|fault| match fault.location {
                            Some(_) => fault,
                            None => fault.at(&file, span),
                        })?;
                    numbers.insert(request.into(), modules.insert_full(required).0.into());
                }
                code
            }
        };
        let numbers = Value::from(numbers);
        definitions +=
            &format!("[function (require, module, exports) {{\n{code}\n}}, {numbers}],\n");
    }
    // In an outer scope, so that a module can declare these names itself.
    let process = if uses_process { ", process = { env: {}, browser: true }" } else { "" };
    let loader = &LOADER[LOADER.find("function run").unwrap_or(0)..];
    Ok(format!(
        "(function () {{\nvar global = globalThis{process};\n({})([\n{definitions}]);\n}})();\n",
        loader.trim_end()
    ))
}

fn missing(request: &str) -> Diagnostic {
    let fault = Diagnostic::new(Rule::Asset, format!("cannot find the module `{request}`"));
    if is_path(request) {
        return fault.hint("the path starts at this file's folder, and may leave out .js or .json");
    }
    let parts = request.split('/').take(if request.starts_with('@') { 2 } else { 1 });
    let package = parts.collect::<Vec<_>>().join("/");
    fault.hint(format!(
        "if it is a package, run `npm install {package}` in the site's folder; Node's own modules are not bundled"
    ))
}
