//! Keeps track of where the text that templates hold came from, so that it is escaped where it lands.
//!
//! Templates get ordinary values, which any filter or plugin can work on. Once a page has read a
//! translation, everything that its templates print is marked. A string that is printed unchanged is
//! recognised by its text. Any other value counts as derived from a translation, whatever operator,
//! filter or helper made it.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use minijinja::Value;
use rustc_hash::FxHashMap;

use super::lookup::Pick;
use crate::base::marks;
use crate::base::shared::lock;
use crate::engine::compile::Content;
use crate::strings::html::{self, Escaping, Lenient, MarkedHtml};

/// A translation that is in a text, with its source.
#[derive(Debug, Clone)]
pub struct Origin {
    pub pick: Pick,
    pub content: Arc<Content>,
}

/// When a value that is not recognised may have been made from a translation.
pub enum Doubt {
    /// The output is not published, or has no translations.
    Never,
    /// Once this says that the page has read a translation.
    Once(Arc<AtomicBool>),
    /// The render is there to show which values the authors' own text gives.
    Always,
}

pub struct Provenance {
    doubt: Doubt,
    escaping: Escaping,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    /// The strings that templates have been given. A source has no origins.
    texts: FxHashMap<Box<str>, Vec<Origin>>,
    longest: usize,
    /// What macros, blocks and includes wrote, as templates hold it and with its marks.
    captured: FxHashMap<Box<str>, Box<str>>,
    /// HTML whose strings are in their places already, such as the page's body.
    finished: Vec<Value>,
    /// URLs from helpers that would pass for a page's name. They are known by their addresses.
    urls: Vec<Arc<str>>,
}

pub fn mark_for(origins: &[Origin]) -> char {
    if origins.is_empty() { marks::SOURCE } else { marks::TRANSLATION }
}

impl Known {
    fn has_url(&self, text: &str) -> bool {
        self.urls.iter().any(|url| std::ptr::eq(url.as_ptr(), text.as_ptr()))
    }

    fn is_finished(&self, text: &str) -> bool {
        self.finished.iter().any(|html| html.as_str() == Some(text))
    }

    /// The mark of a string or URL that a template was given and has not changed.
    fn mark(&self, text: &str) -> Option<char> {
        if self.has_url(text) {
            return Some(marks::RESOLVED);
        }
        if text.is_empty() || text.len() > self.longest {
            return None;
        }
        self.texts.get(text).map(|origins| mark_for(origins))
    }
}

impl Provenance {
    pub fn new(doubt: Doubt, escaping: Escaping) -> Self {
        Self { doubt, escaping, known: Mutex::default() }
    }

    pub fn remember(&self, text: &str, origins: Vec<Origin>) {
        let mut known = lock(&self.known);
        known.longest = known.longest.max(text.len());

        let earlier = known.texts.entry(text.into()).or_default();
        for origin in origins {
            if earlier.iter().all(|other| other.pick != origin.pick) {
                earlier.push(origin);
            }
        }
    }

    /// A string's HTML as a template's value.
    pub fn html_value(&self, html: String, origins: Vec<Origin>) -> Value {
        self.remember(&html, origins);
        Value::from_safe_string(html)
    }

    /// Text with no tags becomes a plain string, so that `length` and `tojson` see no entities.
    pub fn text_value(&self, html: String, origins: Vec<Origin>) -> Value {
        // A `<` stays escaped, or `safe` would make a tag of what a translator typed.
        if html.contains('<') || html.contains("&lt;") {
            return self.html_value(html, origins);
        }
        let plain = html::decode_entities(&html).into_owned();

        // Quotation marks are spelt as the template's formatter will spell them.
        let mut printed = String::new();
        html::escape_into(&mut printed, &plain);
        if printed != plain {
            self.remember(&printed, origins.clone());
        }

        self.remember(&plain, origins);
        Value::from(plain)
    }

    /// HTML whose strings are in their places, as a template's value.
    pub fn finished_value(&self, html: String) -> Value {
        let value = Value::from_safe_string(html);
        lock(&self.known).finished.push(value.clone());
        value
    }

    /// A URL that must not be resolved again, as a template's value.
    pub fn finished_url(&self, url: String) -> Value {
        let url: Arc<str> = url.into();
        lock(&self.known).urls.push(Arc::clone(&url));
        Value::from(url)
    }

    pub fn is_finished_url(&self, text: &str) -> bool {
        lock(&self.known).has_url(text)
    }

    /// Whether `text` is a string or URL that a template was given and has not changed.
    pub fn knows(&self, text: &str) -> bool {
        lock(&self.known).mark(text).is_some()
    }

    /// Whether `text` is a translation that a template has been given.
    pub fn is_translated(&self, text: &str) -> bool {
        lock(&self.known).texts.get(text).is_some_and(|origins| !origins.is_empty())
    }

    pub fn origins_of(&self, text: &str) -> Vec<Origin> {
        lock(&self.known).texts.get(text).cloned().unwrap_or_default()
    }

    /// The translations that templates have been given, in an order that is the same in each run.
    pub fn translations(&self) -> Vec<Pick> {
        let known = lock(&self.known);
        let mut picks: Vec<Pick> =
            known.texts.values().flatten().map(|it| it.pick.clone()).collect();

        picks.sort_by(|a, b| (&a.catalog, &a.id).cmp(&(&b.catalog, &b.id)));
        picks.dedup();
        picks
    }

    /// What a template writes when it prints `text`: the text between the marks that it needs.
    pub fn print(&self, text: &str, is_raw: bool) -> String {
        let doubts_values = self.doubts_values();
        let known = lock(&self.known);
        let mark = match known.mark(text) {
            Some(mark) => Some(mark),
            None if !is_raw || known.is_finished(text) => doubts_values.then_some(marks::DERIVED),
            None => match known.captured.get(text) {
                Some(marked) => return marked.as_ref().into(),
                None => doubts_values.then_some(marks::DERIVED_HTML),
            },
        };
        drop(known);

        // A value that still holds marks may have been cut between two of them.
        let text = if mark.is_some() { self.without_string_marks(text) } else { text.into() };
        let mut out = String::with_capacity(text.len() + 2 * marks::LEN);
        out.extend(mark);
        if is_raw {
            out.push_str(&text);
        } else {
            html::escape_into(&mut out, &text);
        }
        if mark.is_some_and(marks::starts_string) {
            out.push(marks::END);
        }
        out
    }

    /// The output of a macro, a block or an include, as a value that a template can compare and
    /// filter. It has no marks, but gets them back if it is printed unchanged.
    pub fn capture<'a>(&self, marked: &'a str) -> Cow<'a, str> {
        let text = self.without_string_marks(marked);
        if self.doubts_values() || text != marked {
            lock(&self.known).captured.insert(text.as_ref().into(), marked.into());
        }
        text
    }

    fn doubts_values(&self) -> bool {
        match &self.doubt {
            Doubt::Never => false,
            Doubt::Once(has_read_translation) => has_read_translation.load(Ordering::Relaxed),
            Doubt::Always => true,
        }
    }

    fn without_string_marks<'a>(&self, marked: &'a str) -> Cow<'a, str> {
        if marks::find(marked).is_none() {
            return marked.into();
        }
        if !marked.contains('<') {
            return marked.replace(marks::is_string_mark, "").into();
        }
        MarkedHtml::new(marked.into()).escape_in_context(self.escaping, &Lenient).into()
    }
}
