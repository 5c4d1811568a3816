//! Gives strings and localized data to templates, as their values.

use std::sync::{Arc, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object, ObjectRepr};

use super::strings::{Call, Written};
use super::{Localizer, Scope};
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::composed;
use crate::base::marks;
use crate::base::shared::lock;
use crate::engine::compile::{Form, LocalizedValue, StringDef};

impl Localizer {
    /// A value from front matter or a data file, as it is in `scope`.
    pub fn value(self: &Arc<Self>, value: &LocalizedValue, scope: Scope) -> Value {
        match value.in_locale(&self.site().locales, scope.locale) {
            None => Value::UNDEFINED,
            Some(LocalizedValue::Fixed(value)) => value.clone(),
            Some(LocalizedValue::Text(pieces)) => {
                let (html, origins) = self.text(pieces, scope);
                self.provenance.text_value(html, origins)
            }
            Some(value) => {
                let localizer = Arc::downgrade(self);
                Value::from_object(Collection { localizer, value: value.clone(), scope })
            }
        }
    }

    /// A string that is written in a template, with the values of the expressions in it.
    pub fn string_value(
        &self,
        string: &Arc<StringDef>,
        expressions: &[String],
    ) -> Result<Value, Diagnostic> {
        let written =
            self.write_apart(string, Call::with_expressions(self.scope(), expressions))?;
        Ok(self.written_value(written))
    }

    /// A string that a template names while it runs. With no `source` it is a reference: to the
    /// last source that this file gave for `id`, else to the catalog of `page` or of this page.
    pub fn named_string(
        &self,
        id: &str,
        source: &str,
        context: Option<String>,
        page: Option<&str>,
    ) -> Result<Value, Diagnostic> {
        let form = match page.filter(|&page| page != &*self.lookup.strings_page()) {
            Some(other) => Form::Path(self.site().config.catalog_of(other).into()),
            None if source.is_empty() => Form::Reference(lock(&self.file).sources.get(id).cloned()),
            None => self.inline_form(id, source),
        };

        let id: Arc<str> = composed(id).into();
        let string = Arc::new(StringDef {
            id: (!id.is_empty()).then(|| Arc::clone(&id)),
            context,
            form,
            literal: None,
            is_plain: false,
            comment: None,
            catalog: None,
            location: None,
        });
        if string.content().is_some() {
            lock(&self.file).sources.insert(id, Arc::clone(&string));
        }
        self.string_value(&string, &[])
    }

    fn inline_form(&self, id: &str, source: &str) -> Form {
        let trail = self.trail();
        let (content, faults) = trail.sources.content(source);
        for fault in faults.iter() {
            trail.report(fault.clone().located(trail.search().quoted(id)));
        }
        Form::Inline(content)
    }

    pub(super) fn written_value(&self, Written { html, origins }: Written) -> Value {
        let holds_translation =
            html.with_marks().contains([marks::TRANSLATION, marks::DERIVED, marks::DERIVED_HTML]);
        let html = self.escape_in_context(html);

        // A source with a translation in it must not pass for a source, which is trusted anywhere.
        if holds_translation && origins.is_empty() {
            return self.provenance.finished_value(html);
        }
        self.provenance.html_value(html, origins)
    }
}

/// A list or map whose strings are translated as they are read.
#[derive(Debug)]
struct Collection {
    localizer: Weak<Localizer>,
    value: LocalizedValue,
    scope: Scope,
}

impl Object for Collection {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        match self.value {
            LocalizedValue::List(_) => ObjectRepr::Seq,
            _ => ObjectRepr::Map,
        }
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let item = match &self.value {
            LocalizedValue::List(items) => items.get(key.as_usize()?)?,
            map => map.get(key.as_str()?)?,
        };
        Some(self.localizer.upgrade()?.value(item, self.scope))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        if let LocalizedValue::List(items) = &self.value {
            return Enumerator::Seq(items.len());
        }
        let Some(localizer) = self.localizer.upgrade() else { return Enumerator::Empty };

        let locales = &localizer.site().locales;
        let fields = self.value.fields();
        let present = fields.filter(|(_, it)| it.in_locale(locales, self.scope.locale).is_some());
        Enumerator::Values(present.map(|(key, _)| Value::from(key)).collect())
    }
}
