//! Messages that a template names by their text.

use std::sync::Arc;

use minijinja::Value;

use super::Job;
use super::handed::Text;
use crate::catalog::{plural_form, plural_id};
use crate::diagnostic::{Diagnostic, Rule};
use crate::html::marks;
use crate::message::variables;
use crate::render::compile::{Fragment, StringDef};
use crate::text::{Edits, unwrapped};

/// The plural text of a message, and the number that picks its form.
pub struct Plural<'a> {
    pub text: &'a str,
    pub number: &'a str,
}

impl Job {
    /// Says which file's code is running, since its catalog holds that code's messages.
    pub fn run_as(&self, fragment: &Arc<Fragment>) {
        self.state().running = Some(Arc::clone(fragment));
    }

    /// `value` gives what a variable stands for.
    pub fn message(
        &self,
        key: &str,
        plural: Option<Plural<'_>>,
        value: impl Fn(&str) -> Option<Value>,
    ) -> Result<Value, Diagnostic> {
        let running = self.state().running.clone();
        let catalog = running.as_ref().and_then(|fragment| fragment.catalog.clone());
        let form = plural
            .map(|plural| {
                Ok::<_, Diagnostic>((
                    self.plural_form(key, catalog.as_deref(), plural.number)?,
                    plural.text,
                ))
            })
            .transpose()?;
        let id = form.map_or_else(|| unwrapped(key), |(form, _)| plural_id(&unwrapped(key), form));
        let compiled = running.as_ref().and_then(|fragment| fragment.definition(&id));
        let string =
            compiled.cloned().unwrap_or_else(|| Arc::new(StringDef::keyed(key, form, catalog)));
        if let Some((_, name)) = string.content().and_then(|content| {
            variables(content.source.html()).find(|(_, name)| value(name).is_none())
        }) {
            return Err(Diagnostic::new(
                Rule::Template,
                format!("this message has the variable `{name}`, but no value for it"),
            )
            .hint(format!("pass `{name}=...`")));
        }
        let Text { html, origins } = self.own_string_text(&string)?;
        let mut edits = Edits::default();
        for (span, value) in variables(&html).filter_map(|(span, name)| Some((span, value(name)?)))
        {
            // A translator may have moved the variable into a `title`, so it is escaped for its place.
            // The value may itself be a translation, which must not start a URL that runs code.
            let mut marked = String::new();
            self.print(&mut marked, &marks::strip(&value.to_string()), value.is_safe());
            let is_one_string = marked.starts_with(marks::starts_string)
                && marked.find(marks::END) == Some(marked.len() - marks::LEN);
            if !is_one_string {
                marked = format!("{}{marked}{}", marks::SOURCE, marks::END);
            }
            edits.replace(span, marked);
        }
        Ok(self.hand_filled(Text { html: edits.apply(&html), origins }))
    }

    /// The form of the first locale in the chain that has it, or has `other`; else the source's.
    fn plural_form(
        &self,
        key: &str,
        catalog: Option<&str>,
        number: &str,
    ) -> Result<&'static str, Diagnostic> {
        let (locales, key) = (&self.site().locales, unwrapped(key));
        let name = catalog.unwrap_or(&self.site()[self.page].catalog);
        let wrong = || Diagnostic::new(Rule::Template, format!("`{number}` is not a number"));
        let in_source = plural_form(&locales[locales.default()].tag, number).ok_or_else(wrong)?;
        self.check_plural_rules();
        let translated = locales[self.locale].chain.iter().find_map(|&locale| {
            let catalog = self.catalog(locale, name)?;
            let has = |form: &&str| {
                catalog
                    .get(&plural_id(&key, form))
                    .is_some_and(|message| !message.trim().is_empty())
            };
            [plural_form(&locales[locale].tag, number)?, "other"].into_iter().find(has)
        });
        Ok(translated.unwrap_or(in_source))
    }

    fn check_plural_rules(&self) {
        let locale = &self.site().locales[self.locale];
        if !locale.has_plural_rules() && locale.pseudo.is_none() {
            let code = &locale.code;
            let message = format!(
                "the plural rules of `{code}` are not known, so every number takes `other`"
            );
            let hint = "word its `other` forms so that they suit any number";
            self.report(Diagnostic::new(Rule::MissingPlural, message).hint(hint));
        }
    }
}
