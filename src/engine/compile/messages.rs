//! Strings that are keyed by their text: `_("text")` in templates and `key@: text` in data.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::compiler::Compiler;
use super::{Content, Form, StringDef};
use crate::base::diagnostic::Location;
use crate::base::marks;
use crate::base::text::{Span, unwrapped};
use crate::strings::locale::{PLURAL_FORMS, plural_id};
use crate::strings::message::Source;

/// A note for translators, or a call whose texts are written out.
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
        self.strings.push(Arc::new(string));
        Arc::clone(&self.strings[self.strings.len() - 1])
    }

    /// Finds a template's messages without running it, so that every branch and form is extracted.
    pub fn find_messages(&mut self, body: Span) {
        let text = &self.file.text[body.clone()];
        let has_calls = self.config.pages.extra_variables
            && (text.contains("_(") || text.contains("ngettext("));
        let Some(pattern) = has_calls.then(|| NOTE_OR_CALL.as_ref()).flatten() else { return };
        let (mut note, mut in_code, mut seen) = (None, false, 0);
        for found in pattern.captures_iter(text) {
            let group = |index| found.get(index).map(|group| group.as_str());
            let span = found.get_match().range();
            if let Some(comment) = group(1).or(group(2)) {
                note = comment.strip_prefix(':');
                continue;
            }
            // A page may also speak of `_("text")` in its prose.
            let last = |marks: [&str; 3]| {
                marks.iter().filter_map(|mark| text[seen..span.start].rfind(mark)).max()
            };
            let (opened, closed) = (last(["{{", "{%", "<%"]), last(["}}", "%}", "%>"]));
            (in_code, seen) =
                (if opened.or(closed).is_some() { opened > closed } else { in_code }, span.end);
            let span = body.start + span.start..body.start + span.end - 1;
            match (group(3).map(unquote), group(4).map(unquote), group(5).map(unquote)) {
                _ if !in_code => continue,
                (Some(message), ..) => drop(self.add_keyed(&message, None, note, span)),
                (_, Some(singular), Some(plural)) => {
                    for form in PLURAL_FORMS {
                        self.add_keyed(&singular, Some((form, &plural)), note, span.clone());
                    }
                }
                _ => {}
            }
            note = None;
        }
    }
}

/// Jinja's and JavaScript's escapes are JSON's, and `\'`.
fn unquote(literal: &str) -> String {
    let inner = &literal[1..literal.len() - 1];
    let mut json = String::from('"');
    let mut characters = inner.chars();
    while let Some(c) = characters.next() {
        match (c, (c == '\\').then(|| characters.next()).flatten()) {
            (_, Some('\'')) => json.push('\''),
            (_, Some(escaped)) => json.extend(['\\', escaped]),
            ('"', None) => json.push_str("\\\""),
            (c, None) => json.push(if c.is_control() { ' ' } else { c }),
        }
    }
    serde_json::from_str(&(json + "\"")).unwrap_or_else(|_| inner.into())
}
