//! A page, include or template, split into its front matter and its body.

use std::sync::Arc;

use super::dialect::{Dialect, FrontMatter};
use super::format::Format;
use crate::base::data::{self, Field, Node};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::split_extension;
use crate::base::text::{SourceFile, Span};

#[derive(Debug, Clone)]
pub struct Document {
    pub file: Arc<SourceFile>,
    pub format: Format,
    pub front_matter: Vec<Field>,
    pub body: Span,
    /// Its body is shown as it is typed, but for its strings.
    pub is_plain_text: bool,
}

impl Document {
    pub fn parse(
        file: Arc<SourceFile>,
        format: Format,
        dialect: Dialect<'_>,
    ) -> Result<Self, Diagnostic> {
        let front_matter = match dialect.front_matter {
            FrontMatter::Yaml if format.is_template() => data::yaml_front_matter(&file)?,
            FrontMatter::Yaml => data::any_front_matter(&file)?,
            FrontMatter::KeyValue => data::key_value_front_matter(&file),
        };
        let mut document = Self {
            body: front_matter.body_start..file.text.len(),
            front_matter: front_matter.fields,
            ..Self::without_front_matter(file, format)
        };

        if dialect.obeys_format && !format.is_template() {
            document.obey_format();
        }
        Ok(document)
    }

    /// A file that is all body, such as a layout.
    pub fn without_front_matter(file: Arc<SourceFile>, format: Format) -> Self {
        Self {
            body: 0..file.text.len(),
            file,
            format,
            front_matter: Vec::new(),
            is_plain_text: false,
        }
    }

    fn obey_format(&mut self) {
        match self.get("format").and_then(Node::as_str) {
            Some("markdown" | "md") => self.format = Format::Markdown,
            Some("html") => self.format = Format::Html,
            Some("text" | "plain") => {
                self.format = Format::Html;
                self.is_plain_text = true;
            }
            // Any other value is the page's own business, as in `format: PDF`.
            _ => {}
        }
    }

    /// Markdown with components and expressions.
    pub fn is_mdx(&self) -> bool {
        self.format == Format::Markdown && split_extension(&self.file.name).1 == "mdx"
    }

    /// The value of a key in the front matter.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.front_matter.iter().rfind(|field| field.key == key).map(|field| &field.node)
    }

    /// Says what is wrong with a value in the front matter.
    pub fn fault(&self, node: &Node, message: &str) -> Diagnostic {
        Diagnostic::new(Rule::InvalidData, message).at(&self.file, node.span.clone())
    }
}
