//! Reads a table of settings, and reports the keys that nothing asked for.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::base::data::{Data, Field, Node};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::SourceFile;

pub struct Table<'a> {
    file: &'a Arc<SourceFile>,
    fields: &'a [Field],
    known: Vec<&'a str>,
    faults: &'a mut Vec<Diagnostic>,
}

impl<'a> Table<'a> {
    pub fn read(
        file: &Arc<SourceFile>,
        node: &Node,
        faults: &mut Vec<Diagnostic>,
        read: impl FnOnce(&mut Table<'_>),
    ) {
        if !matches!(node.value, Data::Map(_)) {
            let fault = Diagnostic::new(Rule::Config, "this must be a table");
            faults.push(fault.at(file, node.span.clone()));
            return;
        }

        let mut table = Table { file, fields: node.fields(), known: Vec::new(), faults };
        read(&mut table);

        for field in table.fields.iter().filter(|field| !table.known.contains(&field.key.as_str()))
        {
            let fault =
                Diagnostic::new(Rule::Config, format!("there is no setting `{}`", field.key))
                    .at(file, field.key_span.clone())
                    .hint(format!("the settings here are {}", table.known.join(", ")));
            table.faults.push(fault.suggest(&field.key, table.known.iter().copied()));
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.fields.iter().map(|field| field.key.as_str())
    }

    fn node(&mut self, key: &'a str) -> Option<&'a Node> {
        self.known.push(key);
        self.fields.iter().find(|field| field.key == key).map(|field| &field.node)
    }

    pub fn location(&self, key: &str) -> Location {
        let field = self.fields.iter().find(|field| field.key == key);
        Location::new(self.file, field.map_or(0..0, |field| field.node.span.clone()))
    }

    pub fn refuse(&mut self, key: &str, reason: impl std::fmt::Display) {
        let fault =
            Diagnostic::new(Rule::Config, format!("`{key}` {reason}")).located(self.location(key));
        self.faults.push(fault);
    }

    pub fn get<T: DeserializeOwned>(&mut self, key: &'a str) -> Option<T> {
        match serde_json::from_value(self.node(key)?.to_json()) {
            Ok(value) => Some(value),
            Err(error) => {
                self.refuse(key, format_args!("is wrong: {error}"));
                None
            }
        }
    }

    pub fn set<T: DeserializeOwned>(&mut self, key: &'a str, setting: &mut T) {
        self.set_if(key, setting, |_| true, "");
    }

    /// `rule` words what `is_valid` checks, and follows "must".
    pub fn set_if<T: DeserializeOwned>(
        &mut self,
        key: &'a str,
        setting: &mut T,
        is_valid: impl Fn(&T) -> bool,
        rule: &str,
    ) {
        match self.get(key) {
            Some(value) if is_valid(&value) => *setting = value,
            Some(_) => self.refuse(key, format_args!("must {rule}")),
            None => {}
        }
    }

    pub fn table(&mut self, key: &'a str, read: impl FnOnce(&mut Table<'_>)) {
        if let Some(node) = self.node(key) {
            Table::read(self.file, node, self.faults, read);
        }
    }
}
