//! Keeps track of the strings that templates hold, so that each is escaped for where it lands.
//!
//! Templates get ordinary values, which any filter or plugin can work on. Once a page has read a
//! translation, everything that its templates print is marked, and `settle` escapes it for its place.
//! A string that is printed unchanged is recognised by its text. Any other value counts as derived
//! from a translation, whatever operator, filter or helper made it.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use minijinja::Value;
use rustc_hash::FxHashMap;

use super::lookup::Pick;
use super::{Job, Purpose};
use crate::html::{self, Lenient, marks};
use crate::render::compile::Content;

/// HTML made of strings, with the translations that are in it.
#[derive(Debug, Default)]
pub struct Text {
    pub html: String,
    pub origins: Vec<Origin>,
}

#[derive(Debug, Clone)]
pub struct Origin {
    pub pick: Pick,
    pub content: Arc<Content>,
}

impl Text {
    pub fn mark(&self) -> char {
        mark_for(&self.origins)
    }

    /// Whether a translation, or what may be made from one, is nested in it.
    pub fn holds_translation(&self) -> bool {
        self.html.contains([marks::TRANSLATION, marks::DERIVED, marks::DERIVED_HTML])
    }
}

fn mark_for(origins: &[Origin]) -> char {
    if origins.is_empty() { marks::SOURCE } else { marks::TRANSLATION }
}

#[derive(Default)]
pub struct Handed {
    texts: FxHashMap<Box<str>, Vec<Origin>>,
    longest: usize,
    /// What macros, blocks and includes wrote, as templates hold it and with its marks.
    captured: FxHashMap<Box<str>, Box<str>>,
    /// HTML whose strings are in their places already, such as the page's body.
    finished: Vec<Value>,
    /// URLs from helpers that would pass for a page's name.
    urls: Vec<Arc<str>>,
}

impl Handed {
    fn has_url(&self, text: &str) -> bool {
        self.urls.iter().any(|url| std::ptr::eq(url.as_ptr(), text.as_ptr()))
    }

    pub fn note_finished(&mut self, html: Value) {
        self.finished.push(html);
    }

    pub fn origins_of(&self, text: &str) -> Vec<Origin> {
        self.texts.get(text).cloned().unwrap_or_default()
    }

    /// The translations that templates have been given, in an order that is the same in each run.
    pub fn translations(&self) -> Vec<Pick> {
        let origins = self.texts.values().flatten();
        let mut picks: Vec<Pick> = origins.map(|origin| origin.pick.clone()).collect();
        picks.sort_by(|a, b| (&a.catalog, &a.id).cmp(&(&b.catalog, &b.id)));
        picks.dedup();
        picks
    }

    fn known_mark(&self, text: &str) -> Option<char> {
        if self.has_url(text) {
            return Some(marks::RESOLVED);
        }
        if text.is_empty() || text.len() > self.longest {
            return None;
        }
        self.texts.get(text).map(|origins| mark_for(origins))
    }

    pub fn remember(&mut self, text: &str, origins: Vec<Origin>) {
        self.longest = self.longest.max(text.len());
        let known = self.texts.entry(text.into()).or_default();
        for origin in origins {
            if known.iter().all(|other| other.pick != origin.pick) {
                known.push(origin);
            }
        }
    }
}

impl Job {
    pub(super) fn hand_html(&self, text: Text) -> Value {
        self.state().handed.remember(&text.html, text.origins);
        Value::from_safe_string(text.html)
    }

    /// A string whose expressions and nested strings are still between their marks.
    pub(super) fn hand_filled(&self, text: Text) -> Value {
        let holds_translation = text.holds_translation();
        let html = self.settle(text.html);
        if holds_translation && text.origins.is_empty() {
            // It must not pass for a source, which is trusted in any place.
            self.state().handed.note_finished(Value::from(html.as_str()));
            return Value::from_safe_string(html);
        }
        self.hand_html(Text { html, origins: text.origins })
    }

    /// Text with no tags becomes a plain string, so that `length` and `tojson` see no entities.
    pub(super) fn hand_text(&self, text: Text) -> Value {
        // A `<` stays escaped, or `safe` would make a tag of what a translator typed.
        if text.html.contains('<') || text.html.contains("&lt;") {
            return self.hand_html(text);
        }
        let plain = html::decode_entities(&text.html).into_owned();
        // Quotation marks are spelt as the template's formatter will spell them.
        let mut printed = String::new();
        html::escape_into(&mut printed, &plain);
        let handed = &mut self.state().handed;
        if printed != plain {
            handed.remember(&printed, text.origins.clone());
        }
        handed.remember(&plain, text.origins);
        Value::from(plain)
    }

    /// Whether `text` is a translation that a template has been given.
    pub fn is_translated(&self, text: &str) -> bool {
        self.state().handed.texts.get(text).is_some_and(|origins| !origins.is_empty())
    }

    /// A finished URL as a template's value.
    pub fn hand_url(&self, url: String) -> Value {
        let config = &self.site().config;
        if config.prefix_default_locale && config.root.is_empty() {
            return Value::from(url);
        }
        let url: Arc<str> = url.into();
        self.state().handed.urls.push(Arc::clone(&url));
        Value::from(url)
    }

    pub fn is_handed_url(&self, text: &str) -> bool {
        self.state().handed.has_url(text)
    }

    /// The mark of a string or URL that a template was given and has not changed.
    pub fn known_mark(&self, text: &str) -> Option<char> {
        self.state().handed.known_mark(text)
    }

    /// Whether a value that is not recognised may have been made from a translation.
    pub(super) fn doubts_values(&self) -> bool {
        // What is rendered only to count or list its strings is never published.
        if self.purpose.counts() || self.purpose == Purpose::List {
            return false;
        }
        let state = self.state();
        let has_translations =
            !state.is_untranslated && self.has_read_translation.load(Ordering::Relaxed);
        has_translations || state.recorded.is_some()
    }

    /// Writes what a template prints, between the marks that it needs.
    pub fn print(&self, out: &mut String, text: &str, is_raw: bool) {
        let doubts_values = self.doubts_values();
        let mark = {
            let handed = &self.state().handed;
            let is_finished = || handed.finished.iter().any(|html| html.as_str() == Some(text));
            match handed.known_mark(text) {
                Some(mark) => Some(mark),
                None if !is_raw || is_finished() => doubts_values.then_some(marks::DERIVED),
                None => match handed.captured.get(text) {
                    Some(marked) => return out.push_str(marked),
                    None => doubts_values.then_some(marks::DERIVED_HTML),
                },
            }
        };

        out.extend(mark);
        // A value that still holds marks may have been cut between two of them.
        let text = if mark.is_some() { self.without_string_marks(text) } else { text.into() };
        if is_raw {
            out.push_str(&text);
        } else {
            html::escape_into(out, &text);
        }
        out.extend(mark.filter(|&mark| mark != marks::RESOLVED).map(|_| marks::END));
    }

    /// The output of a macro, a block or an include, as a value that a template can compare and
    /// filter. It has no marks, but gets them back if it is printed unchanged.
    pub fn capture<'a>(&self, marked: &'a str) -> Cow<'a, str> {
        let text = self.without_string_marks(marked);
        if self.doubts_values() || text != marked {
            self.state().handed.captured.insert(text.as_ref().into(), marked.into());
        }
        text
    }

    fn without_string_marks<'a>(&self, marked: &'a str) -> Cow<'a, str> {
        if marks::find(marked).is_none() {
            return marked.into();
        }
        if !marked.contains('<') {
            return marked.replace(marks::is_string_mark, "").into();
        }
        html::settle(marked, self.site().config.escaping, &Lenient).into()
    }

    pub(super) fn settle(&self, html: String) -> String {
        if marks::find(&html).is_none() {
            return html;
        }
        html::settle(&html, self.site().config.escaping, self)
    }
}
