//! Joins a CommonJS module and all that it requires into one script.

use indexmap::IndexSet;
use serde_json::{Map, Value};

use super::requires;
use super::resolve::{Module, Resolver, is_path, parse_json};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::Files;

const LOADER: &str = include_str!("loader.js");

pub fn bundle(files: &Files, entry: &str) -> Result<String, Diagnostic> {
    let mut bundler = Bundler {
        files,
        resolver: Resolver::new(files),
        modules: IndexSet::from([Module::File(entry.into())]),
        uses_process: false,
    };

    // Reading a module adds those that it requires to the end of the list.
    let mut definitions = String::new();
    let mut done = 0;
    while let Some(module) = bundler.modules.get_index(done).cloned() {
        done += 1;
        let mut numbers = Map::new();
        let code = match module {
            Module::Empty => String::new(),
            Module::File(name) if name.ends_with(".json") => {
                let json = parse_json(&files.read(&name)?)?.to_string();
                format!("module.exports = JSON.parse({});", Value::from(json))
            }
            Module::File(name) => bundler.read_script(&name, &mut numbers)?,
        };
        let numbers = Value::from(numbers);
        definitions +=
            &format!("[function (require, module, exports) {{\n{code}\n}}, {numbers}],\n");
    }

    // In an outer scope, so that a module can declare these names itself.
    let process = if bundler.uses_process { ", process = { env: {}, browser: true }" } else { "" };
    let loader = &LOADER[LOADER.find("function run").unwrap_or(0)..];
    Ok(format!(
        "(function () {{\nvar global = globalThis{process};\n({})([\n{definitions}]);\n}})();\n",
        loader.trim_end()
    ))
}

struct Bundler<'a> {
    files: &'a Files,
    resolver: Resolver<'a>,
    /// A module's number is its place here, so the bundle holds no path.
    modules: IndexSet<Module>,
    uses_process: bool,
}

impl Bundler<'_> {
    /// Gives a script's code, and puts the number of each module that it requires in `numbers`.
    fn read_script(
        &mut self,
        name: &str,
        numbers: &mut Map<String, Value>,
    ) -> Result<String, Diagnostic> {
        let file = self.files.read(name)?;
        let code = match file.text.strip_prefix("#!") {
            Some(rest) => format!("//{rest}"),
            None => file.text.clone(),
        };

        let scan = requires::scan(&code);
        if let Some(span) = scan.module_syntax {
            return Err(Diagnostic::new(Rule::Asset, "an ES module cannot be bundled")
                .at(&file, span)
                .hint("use `require` and `module.exports`, or move it to the static files"));
        }
        self.uses_process |= scan.uses_process;

        for (request, span) in scan.requires {
            let required = match self.resolver.resolve(name, request) {
                Ok(Some(module)) => module,
                Ok(None) => return Err(missing(request).at(&file, span)),
                Err(fault) if fault.location.is_none() => return Err(fault.at(&file, span)),
                Err(fault) => return Err(fault),
            };
            let (number, _) = self.modules.insert_full(required);
            numbers.insert(request.into(), number.into());
        }
        Ok(code)
    }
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
