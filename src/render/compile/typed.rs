//! Compiles a source for the tools that read it as it is typed.

use std::sync::Arc;

use super::{Fragment, Role, compile_document};
use crate::site::{Config, Document, Format, split_extension};
use crate::text::SourceFile;

/// The body of an EJS file as HTML, with spaces for its code, at the same offsets.
/// Any other document comes back as it is.
pub fn without_ejs(document: Document) -> Document {
    if split_extension(&document.file.name).1 != "ejs" {
        return document;
    }
    let (before, mut rest) = document.file.text.split_at(document.body.start);
    let mut text = String::from(before);
    while let Some(start) = rest.find("<%") {
        let (html, code) = rest.split_at(start);
        let length = match code.starts_with("<%%") {
            true => "<%%".len(),
            false => code.find("%>").map_or(code.len(), |end| end + "%>".len()),
        };
        text.push_str(html);
        text.extend(code[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = &code[length..];
    }
    let file = SourceFile::new(&document.file.name, text + rest);
    Document { file, format: Format::Html, ..document }
}

/// The strings and text that are typed in a page or layout. `config` is from `Config::as_typed`.
pub fn compile_typed(config: &Config, file: &Arc<SourceFile>) -> Option<Fragment> {
    let document = Document::parse(Arc::clone(file), Format::of(&file.name)?.1, config).ok()?;
    Some(compile_document(config, &without_ejs(document), Role::Document, None))
}
