//! Messages that a template names by their text, with `_` and `ngettext`.

use std::sync::Arc;

use minijinja::Value;

use super::Localizer;
use super::strings::{Call, Written};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks;
use crate::base::shared::lock;
use crate::base::text::{Edits, unwrapped};
use crate::engine::compile::StringDef;
use crate::strings::html::MarkedHtml;
use crate::strings::locale::{plural_form, plural_id};
use crate::strings::message::variables;

/// The plural text of a message, and the number that picks its form.
pub struct Plural<'a> {
    pub text: &'a str,
    pub number: &'a str,
}

impl Localizer {
    /// `value` gives what a variable stands for.
    pub fn message(
        &self,
        key: &str,
        plural: Option<Plural<'_>>,
        value: impl Fn(&str) -> Option<Value>,
    ) -> Result<Value, Diagnostic> {
        let string = self.message_string(key, plural)?;
        let source = string.content().map_or("", |content| content.source.html());
        if let Some((_, name)) = variables(source).find(|(_, name)| value(name).is_none()) {
            let message = format!("this message has the variable `{name}`, but no value for it");
            return Err(Diagnostic::new(Rule::Template, message).hint(format!("pass `{name}=...`")));
        }

        let Written { html, origins } = self.write_apart(&string, Call::new(self.scope()))?;
        let mut edits = Edits::default();
        for (span, name) in variables(html.with_marks()) {
            if let Some(value) = value(name) {
                edits.replace(span, self.marked_variable(&value));
            }
        }

        let html = MarkedHtml::new(edits.apply(html.with_marks()));
        Ok(self.written_value(Written { html, origins }))
    }

    /// The string as the running file was compiled with it, or else a new one.
    fn message_string(
        &self,
        key: &str,
        plural: Option<Plural<'_>>,
    ) -> Result<Arc<StringDef>, Diagnostic> {
        let running = lock(&self.file).fragment.clone();
        let catalog = running.as_ref().and_then(|fragment| fragment.catalog.clone());

        let mut id = unwrapped(key);
        let mut form = None;
        if let Some(Plural { text, number }) = plural {
            let name = self.plural_form(&id, catalog.as_deref(), number)?;
            id = plural_id(&id, name);
            form = Some((name, text));
        }

        let compiled = running.as_ref().and_then(|fragment| fragment.definition(&id));
        Ok(compiled.cloned().unwrap_or_else(|| Arc::new(StringDef::keyed(key, form, catalog))))
    }

    /// A translator may have moved the variable into a `title`, so it is escaped for its place.
    /// The value may itself be a translation, which must not start a URL that runs code.
    fn marked_variable(&self, value: &Value) -> String {
        let marked = self.provenance.print(&marks::strip(&value.to_string()), value.is_safe());
        let is_one_string = marked.starts_with(marks::starts_string)
            && marked.find(marks::END) == Some(marked.len() - marks::LEN);

        if is_one_string { marked } else { format!("{}{marked}{}", marks::SOURCE, marks::END) }
    }

    /// The form of the first locale in the chain that has it, or has `other`; else the source's.
    fn plural_form(
        &self,
        key: &str,
        catalog: Option<&str>,
        number: &str,
    ) -> Result<&'static str, Diagnostic> {
        let locales = &self.site().locales;
        let Some(in_source) = plural_form(&locales[locales.default()].tag, number) else {
            return Err(Diagnostic::new(Rule::Template, format!("`{number}` is not a number")));
        };
        self.check_plural_rules();

        let name = catalog.unwrap_or(&self.site()[self.scope().page].catalog);
        let translated = locales[self.scope().locale].chain.iter().find_map(|&locale| {
            let catalog = self.lookup.catalog(locale, name)?;
            let forms = [plural_form(&locales[locale].tag, number)?, "other"];
            forms.into_iter().find(|form| {
                catalog.get(&plural_id(key, form)).is_some_and(|it| !it.trim().is_empty())
            })
        });
        Ok(translated.unwrap_or(in_source))
    }

    fn check_plural_rules(&self) {
        let locale = &self.site().locales[self.scope().locale];
        if !locale.has_plural_rules() && locale.pseudo.is_none() {
            let code = &locale.code;
            let message = format!(
                "the plural rules of `{code}` are not known, so every number takes `other`"
            );
            let hint = "word its `other` forms so that they suit any number";
            self.trail().report(Diagnostic::new(Rule::MissingPlural, message).hint(hint));
        }
    }
}
