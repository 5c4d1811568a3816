//! Strings that are found in finished HTML, after Markdown and the templates have run.

use super::{Job, locate};
use crate::diagnostic::Location;
use crate::html::{self, marks};
use crate::site::config::Stage;

impl Job {
    /// Fills in the strings of a site that has them in its output. Other HTML comes back as it is.
    pub fn fill_late(&self, html: String) -> String {
        if self.site().config.stage != Stage::Output {
            return html;
        }
        let (pieces, faults) = self.engine.sources.finished_html(&html);
        for fault in faults {
            let string = fault.location.as_ref().map_or("", |at| &html[at.span.clone()]);
            let location = self.find_typed(string);
            self.report(fault.located(location));
        }
        let mut out = String::with_capacity(html.len());
        self.write_pieces(&pieces, &mut out, true);
        self.settle(out)
    }

    /// Where a string of the finished page is typed.
    fn find_typed(&self, string: &str) -> Location {
        let inner = string.strip_prefix(&self.site().config.syntax.open).unwrap_or(string);
        let (id, content) = inner.split_once(|c: char| c.is_whitespace() || c == '[').unzip();
        let (id, fragments) = (id.unwrap_or(inner), self.state().fragments.clone());
        locate::typed(&self.engine, &fragments, id, content.unwrap_or(""))
            .unwrap_or_else(|| self.find_quoted(id))
    }

    /// The escaped text of a piece of the filled body, for a template to show elsewhere.
    /// It holds no opener, so the finished page's scan takes nothing in it for a string.
    pub fn inert_text(&self, html: &str) -> String {
        let mut text = String::new();
        html::escape_text(&mut text, &marks::strip(&html::text_of(html)));
        match self
            .site()
            .config
            .syntax
            .open
            .chars()
            .next()
            .filter(|first| !matches!(first, '&' | '#' | ';'))
        {
            Some(first) => text.replace(first, &format!("&#{};", u32::from(first))),
            None => text,
        }
    }
}
