//! Compiles a Jinja template's inline strings into calls.

use super::compiler::Compiler;
use super::{Body, anchors};
use crate::html::marks;
use crate::site::Document;
use crate::syntax::{Host, Item};
use crate::text::{Edits, SourceMap};

impl Compiler<'_> {
    /// A string becomes `{{ __string(name, index, expressions...) }}`. The expressions stay where
    /// they are, so that a fault in one is shown at its own place.
    pub fn template(&mut self, document: &Document, name: &str, has_anchors: bool) -> Body {
        let (text, body) = (document.file.text.as_str(), document.body.clone());
        let (mut edits, mut outline) = (Edits::default(), Edits::default());
        edits.replace(0..body.start, "");
        for item in self.scan(text, body, Host::Jinja) {
            let (span, stand_in) = (item.span(), self.stand_in(text, &item, |html| html));
            let string = marks::split_token(&stand_in).and_then(|(_, token, _)| self.build(token));
            outline.replace(span.clone(), &stand_in);
            if string.is_none() || !matches!(item, Item::String(_)) {
                edits.replace(span, stand_in);
                continue;
            }
            let mut call = format!(
                "{{{{ __string({}, {}",
                serde_json::Value::from(name),
                self.strings.len() - 1
            );
            let mut copied = span.start;
            for code in std::mem::take(&mut self.expressions) {
                let inner = text[code.start + 2..code.end].trim_end_matches("}}");
                let start = code.start + 2 + usize::from(inner.starts_with(['-', '+']));
                let end = (code.end - 2 - usize::from(inner.ends_with(['-', '+']))).max(start);
                edits.replace(copied..start, call + ", (");
                (call, copied) = (")".into(), end);
            }
            edits.replace(copied..span.end, call + ") }}");
        }
        if has_anchors {
            let (outline, map) = outline.apply_mapped(text);
            self.add_anchors(&outline, &map, "{", &mut edits);
        }
        let (text, map) = edits.apply_mapped(text);
        Body::Jinja { name: name.into(), text, map }
    }

    /// A heading that the template computes has no fixed text to make an anchor of.
    pub(super) fn add_anchors(
        &mut self,
        outline: &str,
        map: &SourceMap,
        opener: &str,
        edits: &mut Edits,
    ) {
        for (at, content, anchor) in
            anchors::missing(outline, crate::text::slug, |token| self.build(token))
        {
            let start = outline[..at].rfind('<').unwrap_or(at);
            if !outline[start..content.end].contains(opener) {
                edits.insert(map.original(at..at).start, format!(" id=\"{anchor}\""));
            }
        }
    }
}
