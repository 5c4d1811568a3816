//! Compiles messages, which are strings whose id is their text.
//!
//! A template writes one as `_("text")`, and data as `key@: text`.

use std::sync::{Arc, LazyLock};

use regex::{Captures, Regex};

use super::compiler::Compiler;
use super::{Content, Form, StringDef};
use crate::base::diagnostic::Location;
use crate::base::marks;
use crate::base::text::{Span, unwrapped};
use crate::strings::locale::{PLURAL_FORMS, plural_id};
use crate::strings::message::Source;

/// A note for translators, or a call whose texts are written out. Groups 1 and 2 hold a
/// comment, 3 a message, and 4 and 5 a singular and its plural.
static NOTE_OR_CALL: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let text = r#"("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"#;
    let note = r"(?s:\{#-?(.*?)-?#\}|<%#(.*?)-?%>)";
    Regex::new(&format!(
        r"{note}|(?-u:\b)_\(\s*{text}\s*[,)]|(?-u:\b)ngettext\(\s*{text}\s*,\s*{text}\s*,"
    ))
    .ok()
});

impl StringDef {
    /// A message, or one plural `form` of the message whose singular is `key`.
    pub fn keyed(key: &str, form: Option<(&str, &str)>, catalog: Option<Arc<str>>) -> Self {
        let key = unwrapped(key);
        let (id, text) = match form {
            Some(("one", _)) => (plural_id(&key, "one"), key),
            Some((form, plural)) => (plural_id(&key, form), plural.into()),
            None => (key.clone(), key),
        };

        let content =
            Content { source: Source::parse(marks::strip(&text).into()).0, nested: Vec::new() };
        let context = form.map(|(form, _)| format!("the plural form \"{form}\""));
        Self {
            id: Some(crate::base::disk::composed(&id).into()),
            context,
            form: Form::Inline(Arc::new(content)),
            literal: None,
            is_plain: false,
            comment: None,
            catalog,
            location: None,
        }
    }
}

impl Compiler<'_> {
    pub fn add_keyed(
        &mut self,
        key: &str,
        form: Option<(&str, &str)>,
        note: Option<&str>,
        span: Span,
    ) -> Arc<StringDef> {
        let mut string = StringDef::keyed(key, form, self.catalog.clone());
        let notes: Vec<String> = note.map(unwrapped).into_iter().chain(string.context).collect();
        string.context = (!notes.is_empty()).then(|| notes.join("; "));
        string.location = Some(Location::new(self.file, span));

        let string = Arc::new(string);
        self.strings.push(Arc::clone(&string));
        string
    }

    /// Finds a template's messages without running it, so that every branch and form is extracted.
    pub fn find_messages(&mut self, body: Span) {
        let text = &self.file.text[body.clone()];
        let has_calls = self.config.pages.extra_variables
            && (text.contains("_(") || text.contains("ngettext("));
        if !has_calls {
            return;
        }
        let Some(pattern) = NOTE_OR_CALL.as_ref() else { return };

        let mut note = None;
        let mut in_code = false;
        let mut seen = 0;
        for found in pattern.captures_iter(text) {
            if let Some(comment) = found.get(1).or(found.get(2)) {
                note = comment.as_str().strip_prefix(':');
                continue;
            }

            // A page may also speak of `_("text")` in its prose.
            let call = found.get_match().range();
            in_code = ends_in_code(&text[seen..call.start], in_code);
            seen = call.end;
            if !in_code {
                continue;
            }

            let span = body.start + call.start..body.start + call.end - 1;
            self.add_call(&found, note.take(), span);
        }
    }

    /// Adds the message of a call to `_`, or every plural form of a call to `ngettext`.
    fn add_call(&mut self, call: &Captures<'_>, note: Option<&str>, span: Span) {
        if let Some(message) = call.get(3) {
            self.add_keyed(&unquote(message.as_str()), None, note, span);
        } else if let Some(singular) = call.get(4)
            && let Some(plural) = call.get(5)
        {
            let singular = unquote(singular.as_str());
            let plural = unquote(plural.as_str());
            for form in PLURAL_FORMS {
                self.add_keyed(&singular, Some((form, &plural)), note, span.clone());
            }
        }
    }
}

/// Whether a stretch of a template ends inside a tag.
fn ends_in_code(text: &str, starts_in_code: bool) -> bool {
    let opened = ["{{", "{%", "<%"].iter().filter_map(|opener| text.rfind(opener)).max();
    let closed = ["}}", "%}", "%>"].iter().filter_map(|closer| text.rfind(closer)).max();
    if opened.is_none() && closed.is_none() { starts_in_code } else { opened > closed }
}

/// Jinja's and JavaScript's escapes are JSON's, and `\'`.
fn unquote(literal: &str) -> String {
    let inner = &literal[1..literal.len() - 1];
    let mut json = String::from('"');
    let mut characters = inner.chars();
    while let Some(c) = characters.next() {
        let escaped = if c == '\\' { characters.next() } else { None };
        match (c, escaped) {
            (_, Some('\'')) => json.push('\''),
            (_, Some(escaped)) => json.extend(['\\', escaped]),
            ('"', None) => json.push_str("\\\""),
            (c, None) => json.push(if c.is_control() { ' ' } else { c }),
        }
    }
    serde_json::from_str(&(json + "\"")).unwrap_or_else(|_| inner.into())
}
