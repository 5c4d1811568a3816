//! The variables that templates see, worked out when they are asked for.

use std::fmt;
use std::sync::{Arc, Weak};

use minijinja::Value;
use minijinja::value::{Enumerator, Object, ObjectRepr};

use super::{Job, Purpose};
use crate::catalog::LocaleId;
use crate::render::compile::Datum;
use crate::render::helpers::{page_value, variables};
use crate::site::PageId;

/// The page and the locale that strings are looked up for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    pub page: PageId,
    pub locale: LocaleId,
}

/// A page's variables. It is also how a helper finds its job, under [`Context::NAME`].
pub struct Context(Weak<Job>);

impl Context {
    pub const NAME: &str = "__page";

    pub fn job(state: &minijinja::State<'_, '_>) -> Option<Arc<Job>> {
        state.lookup(Self::NAME)?.downcast_object_ref::<Self>()?.0.upgrade()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<page>")
    }
}

impl Object for Context {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, name: &str) -> Option<Value> {
        if name == Self::NAME {
            return Some(Value::from_dyn_object(Arc::clone(self)));
        }
        self.0.upgrade()?.variable(name)
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let Some(job) = self.0.upgrade() else { return Enumerator::Empty };
        let mut names: Vec<String> = job.state().variables.keys().cloned().collect();
        names.extend(job.engine.sources.page(job.page).data.fields().map(|(key, _)| key.clone()));
        names.extend(variables::names(&job).map(String::from));
        names.sort_unstable();
        names.dedup();
        Enumerator::Values(names.into_iter().map(Value::from).collect())
    }
}

impl Job {
    pub fn context(&self) -> Value {
        Value::from_object(Context(self.me.clone()))
    }

    pub fn weak(&self) -> Weak<Self> {
        self.me.clone()
    }

    pub fn set_variable(&self, name: &str, value: Value) {
        self.state().variables.insert(name.into(), value);
    }

    pub fn variable(&self, name: &str) -> Option<Value> {
        if let Some(value) = self.state().variables.get(name) {
            return Some(value.clone());
        }
        let is_reserved =
            self.site().config.pages.metadata_overrides && name == "available_locales";
        let own = self.engine.sources.page(self.page).data.get(name);
        let value = match own.filter(|_| self.purpose != Purpose::NotFound && !is_reserved) {
            Some(datum) => self.value(datum, self.scope()),
            None => variables::get(self, name)
                .or_else(|| page_value::field(self, self.scope(), name))?,
        };
        // The body is not there yet for the page's own template, and neither is its outline.
        if self.state().in_layout {
            self.state().variables.insert(name.into(), value.clone());
        }
        Some(value)
    }

    pub fn value(&self, datum: &Datum, scope: Scope) -> Value {
        let Some(datum) = datum.in_locale(&self.site().locales, scope.locale) else {
            return Value::UNDEFINED;
        };
        match datum {
            Datum::Fixed(value) => value.clone(),
            Datum::Text(pieces) => self.hand_text(self.text(pieces, scope)),
            _ => Value::from_object(Localized { job: self.weak(), datum: datum.clone(), scope }),
        }
    }
}

/// A list or map whose strings are translated as they are read.
#[derive(Debug)]
struct Localized {
    job: Weak<Job>,
    datum: Datum,
    scope: Scope,
}

impl Object for Localized {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        if matches!(self.datum, Datum::List(_)) { ObjectRepr::Seq } else { ObjectRepr::Map }
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let item = match &self.datum {
            Datum::List(items) => items.get(key.as_usize()?),
            map => map.get(key.as_str()?),
        };
        Some(self.job.upgrade()?.value(item?, self.scope))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        match &self.datum {
            Datum::List(items) => Enumerator::Seq(items.len()),
            map => {
                let Some(job) = self.job.upgrade() else { return Enumerator::Empty };
                let fields = map.fields().filter(|(_, value)| {
                    value.in_locale(&job.site().locales, self.scope.locale).is_some()
                });
                Enumerator::Values(fields.map(|(key, _)| Value::from(key)).collect())
            }
        }
    }
}
