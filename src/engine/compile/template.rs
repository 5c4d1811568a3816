//! Compiles the inline strings of a Jinja or EJS template into calls.
//!
//! `<<hi Hello, <fix>{{ user }}</fix>>>` becomes `{{ __string("page.tmpl", 0, ( user )) }}`.

use nom::Offset;

use super::compiler::Compiler;
use super::{Body, anchors};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::base::text::{Edits, SourceMap, Span};
use crate::document::{Document, Format};
use crate::strings::syntax::Item;
use crate::strings::syntax::ejs::{Kind, parse_tag};

/// Where the code is in a tag that prints, and what makes an argument of it.
type Argument = (Span, [&'static str; 2]);

struct Language {
    /// What every tag starts with.
    opener: &'static str,
    print: [&'static str; 2],
    argument: fn(&str, Span) -> Option<Argument>,
}

const JINJA: Language = Language { opener: "{", print: ["{{", "}}"], argument: jinja_argument };
const EJS: Language = Language { opener: "<%", print: ["<%-", "%>"], argument: ejs_argument };

fn jinja_argument(text: &str, tag: Span) -> Option<Argument> {
    let inner = text[tag.start + 2..tag.end].trim_end_matches("}}");
    let start = tag.start + 2 + usize::from(inner.starts_with(['-', '+']));
    let end = tag.end - 2 - usize::from(inner.ends_with(['-', '+']));
    Some((start..end.max(start), ["(", ")"]))
}

fn ejs_argument(text: &str, tag: Span) -> Option<Argument> {
    let (_, tag) = parse_tag(&text[tag]).ok()?;
    let start = text.offset(tag.expression());
    let print = if tag.kind == Kind::Raw { "__raw(" } else { "__escaped(" };
    Some((start..start + tag.expression().len(), [print, "\n)"]))
}

impl Compiler<'_> {
    /// A string becomes a tag that prints `__string(name, index, expressions...)`. The expressions
    /// stay where they are, so that a fault in one is shown at its own place.
    pub fn template(&mut self, document: &Document, name: String, has_anchors: bool) -> Body {
        let language = if document.format == Format::Ejs { EJS } else { JINJA };
        let text = document.file.text.as_str();
        let quoted_name = serde_json::Value::from(&*name);

        let mut edits = Edits::default();
        edits.replace(0..document.body.start, "");
        // Gives the template with tokens for its strings, in which headings can be found.
        let mut outline = Edits::default();
        for item in self.accept(self.scan_body(document).scan) {
            let span = item.span();
            let stand_in = self.stand_in(text, &item, |html| html);
            let string = marks::split_token(&stand_in).and_then(|(_, token, _)| self.build(token));
            outline.replace(span.clone(), &stand_in);
            if string.is_some() && matches!(item, Item::String(_)) {
                self.write_call(text, span, &language, &quoted_name, &mut edits);
            } else {
                edits.replace(span, stand_in);
            }
        }

        if has_anchors {
            let (outline, map) = outline.apply_mapped(text);
            self.add_anchors(&outline, &map, language.opener, &mut edits);
        }

        let (text, map) = edits.apply_mapped(text);
        match document.format {
            Format::Ejs => Body::Ejs { name, text, map },
            _ => Body::Jinja { name, text, map },
        }
    }

    /// Replaces the string that was built last, at `span`, with the call that prints it.
    fn write_call(
        &mut self,
        text: &str,
        span: Span,
        language: &Language,
        quoted_name: &serde_json::Value,
        edits: &mut Edits,
    ) {
        let [open, close] = language.print;
        let mut unwritten = format!("{open} __string({quoted_name}, {}", self.strings.len() - 1);
        let mut copied = span.start;
        for tag in std::mem::take(&mut self.expressions) {
            let Some((code, [before, after])) = (language.argument)(text, tag) else { continue };
            edits.replace(copied..code.start, format!("{unwritten}, {before}"));
            unwritten = after.into();
            copied = code.end;
        }
        edits.replace(copied..span.end, format!("{unwritten}) {close}"));
    }

    /// What replaces a template's tag inside a string.
    pub(super) fn code_stand_in(&mut self, text: &str, span: &Span) -> String {
        let code = &text[span.clone()];
        let printed = match (code.get(..2), parse_tag(code).map(|(_, tag)| tag.kind)) {
            (Some("{{"), _) | (_, Ok(Kind::Escaped | Kind::Raw)) => return self.expression(span),
            (Some("{#"), _) | (_, Ok(Kind::Comment)) => return String::new(),
            (Some("{%"), _) => "{{ it }}",
            (_, Ok(Kind::Statement)) => "<%= it %>",
            (_, Err(_)) => return "&lt;%".into(),
        };

        let fault =
            Diagnostic::new(Rule::MalformedString, "a string cannot hold a template statement");
        let hint = format!("work the value out before the string, and put `{printed}` in a <fix>");
        self.report(fault.hint(hint), span.clone());
        String::new()
    }

    /// A heading that the template computes has no fixed text to make an anchor of.
    fn add_anchors(&mut self, outline: &str, map: &SourceMap, opener: &str, edits: &mut Edits) {
        let missing = anchors::missing(outline, crate::base::text::slug, |token| self.build(token));
        for (heading, anchor) in missing {
            let at = heading.id_at;
            let start = outline[..at].rfind('<').unwrap_or(at);
            if !outline[start..heading.content.end].contains(opener) {
                edits.insert(map.original(at..at).start, format!(" id=\"{anchor}\""));
            }
        }
    }
}
