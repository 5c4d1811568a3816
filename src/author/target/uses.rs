//! Finds the places where a source file writes an id, in its body and in its data values.

use std::sync::Arc;

use super::{Kind, Target};
use crate::base::data::{self, Data, Node};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{composed, split_extension};
use crate::base::text::{SourceFile, Span};
use crate::document::segment::marked_strings;
use crate::document::{Document, Format};
use crate::engine::compile::{Fragment, Role, compile_data, compile_document};
use crate::strings::syntax::{Body, Host, Item, Scan, Str, Syntax};

#[derive(Debug)]
pub struct Use {
    /// The id or `*`, in the file.
    pub id: Span,
    /// The whole string, if it is in the body.
    pub span: Option<Span>,
    /// As it is typed. `None` for a reference.
    pub content: Option<String>,
    /// The catalog that a reference names.
    pub path: Option<String>,
    /// It has no context, and brackets can stand there.
    pub takes_context: bool,
    /// The key of the data value that holds it.
    pub key: Option<String>,
}

impl Target {
    /// `None` for a data file.
    pub fn document(&self, file: &Arc<SourceFile>) -> Result<Option<Document>, Diagnostic> {
        Ok(match self.kind {
            Kind::Page(format) | Kind::Include(format) => {
                Some(Document::parse(Arc::clone(file), format, self.site.config.dialect())?)
            }
            Kind::Template => Some(Document::without_front_matter(
                Arc::clone(file),
                Format::of_template(&self.name),
            )),
            Kind::Data => None,
        })
    }

    /// Fails if the file has a merge conflict or malformed strings, whose extent would be a guess.
    pub fn compile(&self, file: &Arc<SourceFile>) -> Result<Fragment, Vec<Diagnostic>> {
        self.check_merged(file)?;

        let config = &self.site.config;
        let role = if self.kind == Kind::Template { Role::Template } else { Role::Document };
        let mut fragment = match self.document(file)? {
            Some(document) => compile_document(config, &document, role, None),
            None => compile_data(config, file, None)?,
        };
        if fragment.diagnostics.iter().any(Diagnostic::is_error) {
            fragment.diagnostics.retain(Diagnostic::is_error);
            return Err(fragment.diagnostics);
        }
        Ok(fragment)
    }

    /// The strings and references that have this id, in the order of the file.
    pub fn uses(&self, file: &Arc<SourceFile>, id: &str) -> Result<Vec<Use>, Diagnostic> {
        let config = &self.site.config;
        let has_flow = !matches!(&*split_extension(&self.name).1, "csv" | "json" | "toml");
        let mut finder = Finder { file, syntax: &config.syntax, id, has_flow, found: Vec::new() };

        if let Some(document) = self.document(file)? {
            for field in &document.front_matter {
                finder.value(&field.node, &field.key, false)?;
            }
            let scan = marked_strings(&document, config.dialect()).scan;
            for string in with_id(&file.text, &scan.items, id) {
                finder.found.push(Use::new(&file.text, string));
            }
        } else if let Some(tree) = data::parse(file) {
            finder.value(&tree?, "data", false)?;
        }

        // A YAML alias repeats its anchor's value.
        finder.found.sort_by_key(|found| found.id.start);
        finder.found.dedup_by_key(|found| found.id.start);
        Ok(finder.found)
    }
}

impl Use {
    /// Where the string starts, if it is in the body.
    pub fn start(&self) -> Option<usize> {
        self.span.as_ref().map(|span| span.start)
    }

    fn new(text: &str, string: &Str) -> Self {
        let (content, path) = match &string.body {
            Body::Content(content) => (Some(text[content.clone()].into()), None),
            Body::Path(path) => (None, Some(text[path.clone()].into())),
            Body::Reference => (None, None),
        };
        Self {
            id: string.id.clone(),
            span: Some(string.span.clone()),
            content,
            path,
            takes_context: string.context.is_none(),
            key: None,
        }
    }
}

fn with_id<'a>(text: &str, items: &'a [Item], id: &str) -> Vec<&'a Str> {
    let mut found = Vec::new();
    for item in items {
        if let Item::String(string) = item {
            if composed(&text[string.id.clone()]) == composed(id) {
                found.push(&**string);
            }
            found.extend(with_id(text, &string.nested, id));
        }
    }
    found
}

/// Collects the uses of one id in front matter or in a data file.
struct Finder<'a> {
    file: &'a Arc<SourceFile>,
    syntax: &'a Syntax,
    id: &'a str,
    /// The format has YAML's `[a, b]`, in which a bracket ends an unquoted value.
    has_flow: bool,
    found: Vec<Use>,
}

impl Finder<'_> {
    fn value(&mut self, node: &Node, key: &str, in_flow: bool) -> Result<(), Diagnostic> {
        let typed = &self.file.text[node.span.clone()];
        let opens_flow = in_flow || self.has_flow && typed.starts_with(['[', '{']);
        let text = match &node.value {
            Data::List(items) => {
                return items.iter().try_for_each(|item| self.value(item, key, opens_flow));
            }
            Data::Map(fields) => {
                return fields
                    .iter()
                    .try_for_each(|field| self.value(&field.node, &field.key, opens_flow));
            }
            Data::Text(text) if composed(text).contains(&*composed(self.id)) => text,
            _ => return Ok(()),
        };

        let scan = Scan::of(text, 0..text.len(), self.syntax, Host::Html);
        for string in with_id(text, &scan.items, self.id) {
            // Quotes, escapes and folding shift offsets, but keep the order of the id's occurrences.
            let id = &text[string.id.clone()];
            let in_value = places(text, id);
            let in_file = places(typed, id);
            let nth = in_value.binary_search(&string.id.start).ok();
            let Some(nth) = nth.filter(|_| in_value.len() == in_file.len()) else {
                let message = format!("cannot tell where `{}` is written in this value", self.id);
                let fault = Diagnostic::new(Rule::InvalidData, message);
                return Err(fault.at(self.file, node.span.clone()).hint("edit this one by hand"));
            };

            let start = node.span.start + in_file[nth];
            let found = Use::new(text, string);
            self.found.push(Use {
                id: start..start + id.len(),
                span: None,
                takes_context: found.takes_context && (!in_flow || typed.starts_with(['"', '\''])),
                key: Some(key.into()),
                ..found
            });
        }
        Ok(())
    }
}

fn places(text: &str, id: &str) -> Vec<usize> {
    text.match_indices(id).map(|(at, _)| at).collect()
}
