//! The arguments of shortcodes and components that are prose.

use std::sync::LazyLock;

use regex::Regex;

use super::Tag;
use crate::base::text::Span;
use crate::document::segment::Part;

static ARGUMENT: LazyLock<Regex> = LazyLock::new(|| {
    // Every quoted value is matched, so that none is searched for arguments of its own.
    Regex::new(r#"([A-Za-z0-9_:@.-]+=)?("(?:[^"\\]|\\.)*"|'[^']*'|`[^`]*`)"#)
        .expect("the pattern is valid")
});

/// It decides how a quotation mark can be written in an argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// Hugo's, which has `\"`.
    Shortcode,
    /// Liquid, Tera or Jinja, which have no escape in common.
    Template,
    /// JSX or Vue, which have entities.
    Component,
}

pub struct Argument {
    /// Without its quotation marks.
    pub span: Span,
    pub part: Part,
    pub language: Language,
}

pub fn of(tag: &Tag, text: &str) -> Vec<Argument> {
    let typed = &text[tag.span.clone()];
    let Some(language) = tag.language.filter(|_| typed.contains('=')) else { return Vec::new() };

    let mut arguments = Vec::new();
    for found in ARGUMENT.captures_iter(typed) {
        let part = match found.get(1).map(|name| name.as_str()) {
            Some("alt=") => Part::ImageDescription,
            Some("title=" | "caption=" | "label=") => Part::Label,
            _ => continue,
        };
        let Some(value) = found.get(2).filter(|value| is_prose(value.as_str())) else { continue };

        let span = tag.span.start + value.start() + 1..tag.span.start + value.end() - 1;
        arguments.push(Argument { span, part, language });
    }
    arguments
}

/// A value with code or an escape of its own in it is left alone.
fn is_prose(quoted: &str) -> bool {
    let has_code = ["{{", "{%", "${"].iter().any(|opener| quoted.contains(opener));
    !has_code && !quoted.starts_with('`') && !quoted.replace("\\\"", "").contains('\\')
}
