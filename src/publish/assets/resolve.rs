//! Finds the file that a `require` names. The bundle runs in a browser, so a package's `browser`
//! field can replace one file with another.

use std::iter::successors;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::outside;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{join, parent};
use crate::base::text::SourceFile;
use crate::site::Files;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Module {
    File(String),
    /// What a `browser` field replaces with `false`.
    Empty,
}

type Found<T> = Result<Option<T>, Diagnostic>;

pub struct Resolver<'a> {
    files: &'a Files,
    /// The `package.json` of each folder that was asked for, or null.
    packages: FxHashMap<String, Value>,
}

impl<'a> Resolver<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, packages: FxHashMap::default() }
    }

    pub fn resolve(&mut self, from: &str, request: &str) -> Found<Module> {
        if !is_path(request)
            && let Some(owner) = self.owner(from)?
            && let Some(replacement) = self.packages[owner]["browser"].get(request).cloned()
        {
            return self.replace(owner, &replacement);
        }

        let Some(file) = self.locate(parent(from), request)? else { return Ok(None) };
        if let Some(owner) = self.owner(&file)? {
            let mut replacements =
                self.packages[owner]["browser"].as_object().into_iter().flatten();
            if let Some((_, replacement)) =
                replacements.find(|(key, _)| names_file(owner, key, &file))
            {
                let replacement = replacement.clone();
                return self.replace(owner, &replacement);
            }
        }
        Ok(Some(Module::File(file)))
    }

    fn replace(&mut self, owner: &str, replacement: &Value) -> Found<Module> {
        let Some(request) = replacement.as_str() else { return Ok(Some(Module::Empty)) };
        let found = match self.file_at(owner, request)? {
            None => self.locate(owner, request)?,
            found => found,
        };
        Ok(found.map(Module::File))
    }

    fn locate(&mut self, folder: &str, request: &str) -> Found<String> {
        if is_path(request) {
            return self.file_at(folder, request);
        }

        for folder in ancestors(folder) {
            if let Some(file) = self.file_at(&format!("{folder}/node_modules"), request)? {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// The file at a path, or the main file of the folder there.
    fn file_at(&mut self, folder: &str, path: &str) -> Found<String> {
        let name = join(folder, path).ok_or_else(|| outside(path))?;
        let is_folder = matches!(path.rsplit('/').next(), Some("" | "." | ".."));
        if !is_folder && let Some(file) = self.first_existing(&name, &["", ".js", ".json"])? {
            return Ok(Some(file));
        }

        let package = self.package(&name)?;
        let main = package["browser"].as_str().or(package["main"].as_str());
        if let Some(main) = main.and_then(|main| join(&name, main)).filter(|main| *main != name)
            && let Some(file) = self.first_existing(&main, &["", ".js", ".json", "/index.js"])?
        {
            return Ok(Some(file));
        }

        self.first_existing(&name, &["/index.js", "/index.json"])
    }

    fn first_existing(&self, name: &str, endings: &[&str]) -> Found<String> {
        for ending in endings {
            let file = format!("{name}{ending}").trim_start_matches('/').to_owned();
            if self.files.find(&file)?.is_some() {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// The folder of the `package.json` that is nearest to a file.
    fn owner<'n>(&mut self, file: &'n str) -> Found<&'n str> {
        for folder in ancestors(parent(file)) {
            if !self.package(folder)?.is_null() {
                return Ok(Some(folder));
            }
        }
        Ok(None)
    }

    fn package(&mut self, folder: &str) -> Result<&Value, Diagnostic> {
        if !self.packages.contains_key(folder) {
            let package = match self.first_existing(folder, &["/package.json"])? {
                Some(name) => parse_json(&self.files.read(&name)?)?,
                None => Value::Null,
            };
            self.packages.insert(folder.into(), package);
        }
        Ok(&self.packages[folder])
    }
}

/// Whether a key in the `browser` field of the package in `owner` stands for `file`.
fn names_file(owner: &str, key: &str, file: &str) -> bool {
    join(owner, key).is_some_and(|name| matches!(file.strip_prefix(&name), Some("" | ".js")))
}

pub fn parse_json(file: &std::sync::Arc<SourceFile>) -> Result<Value, Diagnostic> {
    serde_json::from_str(&file.text).map_err(|error| {
        Diagnostic::new(Rule::InvalidData, format!("this is not valid JSON: {error}"))
            .at(file, file.line_span(error.line().max(1)))
    })
}

pub fn is_path(request: &str) -> bool {
    matches!(request.split('/').next(), Some("" | "." | ".."))
}

fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    successors(Some(folder), |folder| (!folder.is_empty()).then(|| parent(folder)))
}
