//! Strings that are found in finished HTML, after Markdown and the templates have run.

use super::Localizer;
use crate::base::diagnostic::Location;
use crate::base::marks;
use crate::engine::compile::Piece;
use crate::strings::html::{self, MarkedHtml};

impl Localizer {
    /// Fills in the strings of a site that has them in its output. Other HTML comes back as it is.
    /// `include` writes an include, which is told whether it stands in text.
    pub fn fill_output_strings(
        &self,
        html: String,
        mut include: impl FnMut(&str, &mut MarkedHtml, bool),
    ) -> String {
        if !self.site().config.stage.scans_output() {
            return html;
        }

        let (pieces, faults) = self.trail().sources.finished_html(&html);
        for fault in faults {
            let string = fault.location.as_ref().map_or("", |at| &html[at.span.clone()]);
            let location = self.find_typed(string);
            self.trail().report(fault.located(location));
        }

        let mut out = MarkedHtml::with_capacity(html.len());
        for piece in &pieces {
            match piece {
                Piece::Html(html) => out.push_str(html),
                Piece::String { string, in_text } => self.write_string(string, &mut out, *in_text),
                Piece::Include { name, in_text } => include(name, &mut out, *in_text),
            }
        }
        self.escape_in_context(out)
    }

    /// Where a string of the finished page is typed.
    fn find_typed(&self, string: &str) -> Location {
        let inner = string.strip_prefix(&self.site().config.syntax.open).unwrap_or(string);
        let head_end = inner.split_once(|c: char| c.is_whitespace() || c == '[');
        let (id, content) = head_end.unwrap_or((inner, ""));

        let search = self.trail().search();
        search.typed_string(id, content).unwrap_or_else(|| search.quoted(id))
    }

    /// The escaped text of a piece of the filled body, for a template to show elsewhere.
    /// It holds no opener, so the finished page's scan takes nothing in it for a string.
    pub fn inert_text(&self, html: &str) -> String {
        let mut text = String::new();
        html::escape_text(&mut text, &marks::strip(&html::text_of(html)));

        match self.site().config.syntax.open.chars().next() {
            // These are parts of every entity.
            None | Some('&' | '#' | ';') => text,
            Some(first) => text.replace(first, &format!("&#{};", u32::from(first))),
        }
    }
}
