//! Writes a comment in a block of code, where a translation is text and has no markup.

use std::sync::Arc;

use super::Localizer;
use crate::base::marks;
use crate::document::segment::CommentLayout;
use crate::engine::compile::StringDef;
use crate::strings::html::{self, MarkedHtml};
use crate::strings::message::{Part, Source};

impl Localizer {
    pub(super) fn write_comment(
        &self,
        string: &Arc<StringDef>,
        layout: &CommentLayout,
        out: &mut MarkedHtml,
    ) {
        let translated = self.with_translation(string, |content, translation| {
            translation.map(|it| layout.in_code(&text_of(&it.parts, &content.source)))
        });

        let mut html = String::new();
        html::escape_text(&mut html, translated.flatten().as_ref().unwrap_or(&layout.shown));
        out.push_str(&html);
    }
}

fn text_of(parts: &[Part<'_>], source: &Source) -> String {
    let mut text = String::new();
    for part in parts {
        match part {
            Part::Text(typed) => text.push_str(&html::decode_entities(typed)),
            Part::Fix(index) => text.push_str(&html::decode_entities(source.fix(*index))),
            Part::OwnStart("br", _) => text.push(' '),
            _ => {}
        }
    }
    marks::strip(&text).into_owned()
}
