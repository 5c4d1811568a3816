//! Keeps track of the strings that templates hold, so that each is escaped for where it lands.
//!
//! Templates get ordinary values, which any filter or plugin can work on. When a value is printed
//! it is recognised by its text and marked, and `settle` then escapes it for its place.

use std::sync::Arc;

use minijinja::Value;
use rustc_hash::FxHashMap;

use super::Job;
use super::lookup::Pick;
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::html::{self, Objection, marks, url};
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
}

fn mark_for(origins: &[Origin]) -> char {
    if origins.is_empty() { marks::SOURCE } else { marks::TRANSLATION }
}

#[derive(Default)]
pub struct Handed {
    texts: FxHashMap<Box<str>, Vec<Origin>>,
    longest: usize,
    /// A translation has been handed out that could do harm after a filter has changed it.
    has_hazard: bool,
    /// URLs from helpers that would pass for a page's name.
    urls: Vec<Arc<str>>,
}

impl Handed {
    fn has_url(&self, text: &str) -> bool {
        self.urls.iter().any(|url| std::ptr::eq(url.as_ptr(), text.as_ptr()))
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
    /// Notes text that comes from a catalog and that a template can get at.
    pub fn note_translated(&self, text: &str) {
        self.state().handed.has_hazard |= html::is_hazardous(text);
    }

    pub(super) fn hand_html(&self, text: Text) -> Value {
        if !text.origins.is_empty() {
            self.note_translated(&text.html);
        }
        self.state().handed.remember(&text.html, text.origins);
        Value::from_safe_string(text.html)
    }

    /// Text with no tags becomes a plain string, so that `length` and `tojson` see no entities.
    pub(super) fn hand_text(&self, text: Text) -> Value {
        // A `<` stays escaped, or `safe` would make a tag of what a translator typed.
        if text.html.contains('<') || text.html.contains("&lt;") {
            return self.hand_html(text);
        }
        let plain = html::decode_entities(&text.html).into_owned();
        if !text.origins.is_empty() {
            self.note_translated(&plain);
        }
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

    /// The mark that a printed string needs before it, if any.
    pub fn mark_for(&self, text: &str) -> Option<char> {
        let handed = &self.state().handed;
        if handed.has_url(text) {
            return Some(marks::RESOLVED);
        }
        let origins = (text.len() <= handed.longest && !text.is_empty())
            .then(|| handed.texts.get(text))
            .flatten();
        origins
            .map(|origins| mark_for(origins))
            .or_else(|| (handed.has_hazard && html::is_hazardous(text)).then_some(marks::DERIVED))
    }

    pub(super) fn settle(&self, html: String) -> String {
        if marks::find(&html).is_none() {
            return html;
        }
        html::settle(&html, self.site().config.escaping, &mut |text, objection| {
            self.allows(text, &objection)
        })
    }

    /// Refuses the translations in `text`, unless their sources have the scheme that is objected to.
    fn allows(&self, text: &str, objection: &Objection) -> bool {
        let origins = self.state().handed.texts.get(text).cloned().unwrap_or_default();
        let fault = |what: &str| {
            match objection {
            Objection::Scheme(scheme) => Diagnostic::new(Rule::UnsafeUrl, format!("{what} is not used: it starts a URL with `{scheme}:`"))
                .hint("a translated URL is relative, or has the scheme http, https, mailto, tel or that of its source"),
            Objection::Code => Diagnostic::new(Rule::UnsafePlace, format!("{what} is not used: where it stands it would be code"))
                .hint("put the string in text, in an attribute's value, or in a quoted string in a script"),
        }
        };
        if origins.is_empty() {
            self.report(
                fault("a value that a template made from a translation")
                    .with_severity(Severity::Warning)
                    .located(self.find(&[])),
            );
            return false;
        }
        let mut allowed = true;
        for Origin { pick, content } in origins {
            if matches!(objection, Objection::Scheme(scheme) if url::may_use(scheme, &content.source.text()))
            {
                continue;
            }
            let mut fault = fault(&format!("the translation of `{}`", pick.id))
                .with_severity(Severity::Warning);
            fault.location = self
                .catalog(pick.locale, &pick.catalog)
                .map(|catalog| catalog.locate(&pick.id, None));
            self.report(fault);
            self.state().refused.insert(pick);
            allowed = false;
        }
        allowed
    }
}
