//! Compiles an EJS template's inline strings into calls.

use nom::Offset;

use super::Body;
use super::compiler::Compiler;
use crate::diagnostic::{Diagnostic, Rule};
use crate::html::marks;
use crate::site::Document;
use crate::syntax::ejs::{Kind, parse_tag};
use crate::syntax::{Host, Item};
use crate::text::{Edits, Span};

impl Compiler<'_> {
    /// A string becomes `<%- __string(name, index, expressions...) %>`. The expressions stay where
    /// they are, so that a fault in one is shown at its own place.
    pub fn ejs(&mut self, document: &Document, name: &str, has_anchors: bool) -> Body {
        let (text, body) = (document.file.text.as_str(), document.body.clone());
        let (mut edits, mut outline) = (Edits::default(), Edits::default());
        edits.replace(0..body.start, "");
        for item in self.scan(text, body, Host::Ejs) {
            let (span, stand_in) = (item.span(), self.stand_in(text, &item, |html| html));
            let string = marks::split_token(&stand_in).and_then(|(_, token, _)| self.build(token));
            outline.replace(span.clone(), &stand_in);
            if string.is_none() || !matches!(item, Item::String(_)) {
                edits.replace(span, stand_in);
                continue;
            }
            let name = serde_json::Value::from(name);
            let mut call = format!("<%- __string({name}, {}", self.strings.len() - 1);
            let mut copied = span.start;
            for code in std::mem::take(&mut self.expressions) {
                let Ok((_, tag)) = parse_tag(&text[code]) else { continue };
                let start = text.offset(tag.expression());
                let print = if tag.kind == Kind::Raw { ", __raw(" } else { ", __escaped(" };
                edits.replace(copied..start, call + print);
                (call, copied) = ("\n)".into(), start + tag.expression().len());
            }
            edits.replace(copied..span.end, call + ") %>");
        }
        if has_anchors {
            let (outline, map) = outline.apply_mapped(text);
            self.add_anchors(&outline, &map, "<%", &mut edits);
        }
        let (text, map) = edits.apply_mapped(text);
        Body::Ejs { name: name.into(), text, map }
    }

    /// What replaces a tag inside a string.
    pub(super) fn ejs_stand_in(&mut self, text: &str, span: &Span) -> String {
        match parse_tag(&text[span.clone()]).map(|(_, tag)| tag.kind) {
            Ok(Kind::Escaped | Kind::Raw) => self.expression(span),
            Ok(Kind::Comment) => String::new(),
            Ok(Kind::Statement) => {
                let fault = Diagnostic::new(
                    Rule::MalformedString,
                    "a string cannot hold a template statement",
                );
                let hint = "work the value out before the string, and put `<%= it %>` in a <fix>";
                self.report(fault.hint(hint), span.clone());
                String::new()
            }
            Err(_) => "&lt;%".into(),
        }
    }
}
