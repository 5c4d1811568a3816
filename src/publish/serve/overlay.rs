//! Adds one script element to each previewed page. It carries the notices, errors and untranslated
//! strings that `preview.js` shows.

use askama::Template;
use indexmap::IndexSet;
use serde::Serialize;

use super::SCRIPT_PATH;
use super::http::{HTML, Reply};
use crate::base::diagnostic::{self, Diagnostic, Style};
use crate::base::marks;
use crate::engine::localize::{Outcome, Use};
use crate::engine::plan::Verdict;
use crate::engine::render::{Engine, Rendered};
use crate::site::PageId;
use crate::strings::html;
use crate::strings::locale::LocaleId;

#[derive(Serialize)]
pub struct Overlay {
    version: String,
    notices: Vec<String>,
    faults: Vec<String>,
    untranslated: Vec<Untranslated>,
}

#[derive(Serialize, PartialEq, Eq, Hash)]
struct Untranslated {
    id: String,
    catalog: String,
    /// The source's text, split where a nested string or a value is filled in.
    parts: Vec<String>,
}

impl Untranslated {
    fn new(used: &Use, locale: &str) -> Self {
        let mut text = String::new();
        let source = html::text_of(used.source.content.source.html());
        marks::expand(&mut text, &source, |text, _| text.push(marks::END));

        Self {
            id: used.string.id.as_deref().unwrap_or("(no id)").into(),
            catalog: format!("locales/{locale}/{}.json", used.source.catalog),
            parts: text.split(marks::is_mark).map(String::from).collect(),
        }
    }
}

#[derive(Template)]
#[template(path = "publish/serve/message.html")]
struct Message<'a> {
    title: &'a str,
    faults: Vec<String>,
}

#[derive(Template)]
#[template(source = r#"<script src="{{ src }}" data-cms="{{ facts }}"></script>"#, ext = "html")]
struct Script<'a> {
    src: &'a str,
    facts: serde_json::Value,
}

/// The errors as a terminal shows them, each with its source line.
fn errors(faults: &[Diagnostic]) -> Vec<String> {
    let errors = faults.iter().filter(|fault| fault.is_error());
    errors.map(|fault| plain_text(fault).trim_end().to_owned()).collect()
}

pub fn plain_text(fault: &Diagnostic) -> String {
    diagnostic::render_all(std::slice::from_ref(fault), 1, Style::Plain)
}

/// A page of the server's own.
pub fn message(title: &str, faults: &[Diagnostic]) -> Vec<u8> {
    Message { title, faults: errors(faults) }.to_string().into()
}

impl Overlay {
    pub fn new(version: u128, faults: &[Diagnostic]) -> Self {
        Self {
            version: version.to_string(),
            notices: Vec::new(),
            faults: errors(faults),
            untranslated: Vec::new(),
        }
    }

    /// Adds what a build would do with this page, and which of its strings are not translated.
    pub fn about(
        mut self,
        engine: &std::sync::Arc<Engine>,
        page: PageId,
        locale: LocaleId,
        rendered: &Rendered,
    ) -> Self {
        let site = engine.site();
        let plan = engine.plan();
        let code = &site.locales[locale].code;

        if site.is_draft(page) {
            self.notices.push("This page is a draft. A build leaves it out.".into());
        }
        self.notices.extend(match (plan.ratio(page, locale), plan.verdict(page, locale)) {
            (_, Verdict::Written) => None,
            (ratio, Verdict::HeldBack) => Some(format!(
                "This page is held back in {code}, with {} of {} strings translated. A build leaves it out.",
                ratio.translated, ratio.total
            )),
            (_, Verdict::NotWanted) => Some(format!("A build does not write this page in {code}.")),
        });

        let uses = rendered.uses.iter();
        let missing =
            uses.filter(|used| matches!(used.outcome, Outcome::Missing | Outcome::Broken));
        let strings = missing.map(|used| Untranslated::new(used, code));
        self.untranslated = strings.collect::<IndexSet<_>>().into_iter().collect();
        self
    }

    /// The script goes last, where browsers take it into the body, so the page's bytes stay whole.
    pub fn add_to(&self, mut page: Vec<u8>) -> Reply {
        let script = Script { src: SCRIPT_PATH, facts: serde_json::json!(self) };
        page.extend(script.to_string().bytes());
        Reply::bytes(HTML, page)
    }
}
