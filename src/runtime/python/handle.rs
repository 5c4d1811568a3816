//! Lets a template use an object that stays in Python, by passing each operation on to the child.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Weak};

use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr};
use minijinja::{Error, State, Value};

use super::call::Request;
use super::{Python, failure};

#[derive(Clone)]
pub struct Handle {
    pub id: u64,
    /// Weak, because `Python` keeps handles and must still be dropped.
    python: Weak<Python>,
    /// The plugin that the object came from.
    display: String,
    repr: ObjectRepr,
    /// `str()` of the object when it crossed, for where an error cannot be returned.
    text: String,
    /// Only calls of a plugin's export are remembered: other objects are likely to have state.
    is_export: bool,
}

impl Handle {
    pub fn new(
        python: &Arc<Python>,
        display: &str,
        id: u64,
        repr: ObjectRepr,
        text: &str,
    ) -> Handle {
        Handle {
            id,
            python: Arc::downgrade(python),
            display: display.into(),
            repr,
            text: text.into(),
            is_export: false,
        }
    }

    pub fn mark_as_export(value: Value) -> Value {
        match value.downcast_object_ref::<Handle>() {
            Some(handle) => Value::from_object(Handle { is_export: true, ..handle.clone() }),
            None => value,
        }
    }

    fn python(&self) -> Result<Arc<Python>, Error> {
        self.python.upgrade().ok_or_else(|| {
            failure(format!("a value from {} is used after its build", self.display))
        })
    }

    fn request(&self, operation: &str) -> Request<'_> {
        Request::for_handle(operation, self.id, &self.display)
    }

    fn query(&self, request: Request) -> Result<Value, Error> {
        self.python()?.call(request, None)
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Object for Handle {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        self.repr
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        // An error travels as an invalid value, which minijinja raises where it is used.
        let value = self.request("item").operand(key).and_then(|request| self.query(request));
        Some(value.unwrap_or_else(Value::from)).filter(|value| !value.is_undefined())
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        if self.repr == ObjectRepr::Plain {
            return Enumerator::NonEnumerable;
        }

        let items =
            self.query(self.request("iterate")).and_then(|items| Ok(items.try_iter()?.collect()));
        Enumerator::Values(items.unwrap_or_else(|error| vec![Value::from(error)]))
    }

    fn is_true(self: &Arc<Self>) -> bool {
        self.query(self.request("truth")).map_or(true, |truth| truth.is_true())
    }

    fn call(self: &Arc<Self>, state: &mut State<'_, '_>, args: &[Value]) -> Result<Value, Error> {
        let request = self.request("call").arguments(args)?;
        let python = self.python()?;
        if self.is_export {
            python.call_remembering(request, state)
        } else {
            python.call(request, Some(state))
        }
    }

    fn call_method(
        self: &Arc<Self>,
        state: &mut State<'_, '_>,
        method: &str,
        args: &[Value],
    ) -> Result<Value, Error> {
        let request = self.request("method").operand(&Value::from(method))?.arguments(args)?;
        self.python()?.call(request, Some(state))
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        let request = self.request("compare").handle_operand(other.downcast_ref::<Handle>()?.id);
        Some(self.query(request).ok()?.as_i64()?.cmp(&0))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.query(self.request("text")).ok();
        f.write_str(text.as_ref().and_then(Value::as_str).unwrap_or(&self.text))
    }
}
