//! Provides lists and dictionaries that templates can change, and keeps them free of cycles.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use indexmap::IndexMap;
use minijinja::value::{Enumerator, Object, ObjectRepr, ValueKind};
use minijinja::{Error, ErrorKind, State, Value};

use super::invalid;
use super::limits::FUEL;
use crate::base::shared::lock;

/// Printing, comparing and dropping recurse once for each level.
const DEEPEST: usize = 100;

#[derive(Debug, Default)]
pub struct Mutable<T> {
    items: Mutex<T>,
    /// The most containers that have been around this one.
    depth: AtomicUsize,
}

pub type List = Mutable<Vec<Value>>;
pub type Dict = Mutable<IndexMap<Value, Value>>;

impl<T> Mutable<T> {
    /// Nothing that may read a container, such as comparing values, can run under this lock.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        lock(&self.items)
    }

    /// Checks that a value can go in without making a cycle or too deep a nest.
    pub fn admit(&self, value: &Value) -> Result<(), Error> {
        deepen(value, self.depth.load(Relaxed) + 1, &self.depth, &mut 0)
    }
}

/// What is assigned to a namespace's attribute. That is how a loop can wrap a value again and
/// again, so it is checked as a list's item is.
pub fn storable(state: &State, mut value: Value) -> Result<Value, Error> {
    if value.kind() == ValueKind::Iterable {
        let paid = value.try_iter()?.checked().map(|item| state.consume_fuel(1).and(item));
        value = List::value(paid.collect::<Result<_, _>>()?)?;
    }

    let mut steps = 0;
    deepen(&value, 1, &AtomicUsize::new(0), &mut steps)?;
    state.consume_fuel(steps)?;
    Ok(value)
}

/// minijinja's type is private, so only its name tells.
pub fn is_namespace(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|it| it.type_name().starts_with("minijinja::value::namespace_object::"))
}

/// Records that `value` is now `depth` levels deep, and refuses it if it holds `container`.
/// A list or a dictionary is recognised by the address of its depth.
fn deepen(
    value: &Value,
    depth: usize,
    container: &AtomicUsize,
    steps: &mut u64,
) -> Result<(), Error> {
    let list = value.downcast_object_ref::<List>().map(|list| &list.depth);
    let known = list.or_else(|| value.downcast_object_ref::<Dict>().map(|dict| &dict.depth));
    match known {
        Some(known) if std::ptr::eq(known, container) => {
            return Err(invalid("a list or dictionary that contains itself is not supported"));
        }
        Some(known) if known.fetch_max(depth, Relaxed) >= depth => return Ok(()),
        None if is_namespace(value) => {
            return Err(invalid(
                "a namespace cannot be put in a list, a dictionary or a namespace",
            ));
        }
        None if !value.is_tuple() && value.downcast_object_ref::<Vec<Value>>().is_none() => {
            return Ok(());
        }
        _ => {}
    }

    *steps += 1;
    if *steps > FUEL {
        return Err(ErrorKind::OutOfFuel.into());
    }
    if depth > DEEPEST {
        return Err(invalid(format!("lists and dictionaries nest more than {DEEPEST} deep")));
    }

    let pairs = value.as_object().and_then(|object| object.try_iter_pairs());
    pairs.into_iter().flatten().try_for_each(|(_, item)| deepen(&item, depth + 1, container, steps))
}

impl List {
    pub fn value(items: Vec<Value>) -> Result<Value, Error> {
        let list = Self::default();
        items.iter().try_for_each(|item| list.admit(item))?;
        *list.lock() = items;
        Ok(Value::from_object(list))
    }

    /// A mutable copy of a plain list or an iterable. Any other value is returned as it is.
    pub fn adopt(value: Value) -> Result<Value, Error> {
        if value.kind() == ValueKind::Iterable
            || value.downcast_object_ref::<Vec<Value>>().is_some()
        {
            return Self::value(items(&value)?);
        }
        Ok(value)
    }
}

impl Dict {
    pub fn value(pairs: impl IntoIterator<Item = (Value, Value)>) -> Result<Value, Error> {
        let dict = Self::default();
        pairs.into_iter().try_for_each(|(key, value)| dict.insert(key, value))?;
        Ok(Value::from_object(dict))
    }

    pub fn lookup(&self, key: &Value) -> Option<Value> {
        if is_key(key) { self.lock().get(key).cloned() } else { None }
    }

    pub fn remove(&self, key: &Value) -> Option<Value> {
        if is_key(key) { self.lock().shift_remove(key) } else { None }
    }

    pub fn insert(&self, key: Value, value: Value) -> Result<(), Error> {
        if !is_key(&key) {
            return Err(invalid(format!("a {} cannot be a dictionary's key", key.kind())));
        }

        self.admit(&value)?;
        self.lock().insert(key, value);
        Ok(())
    }
}

pub fn is_key(value: &Value) -> bool {
    value.as_object().is_none()
        || value.is_tuple() && value.try_iter().is_ok_and(|mut all| all.all(|item| is_key(&item)))
}

pub fn items(value: &Value) -> Result<Vec<Value>, Error> {
    value.try_iter()?.checked().collect()
}

/// The entries of a mapping, or the items of a sequence of pairs.
pub fn pairs(value: &Value) -> Result<Vec<(Value, Value)>, Error> {
    if value.kind() == ValueKind::Map {
        let entries = value.as_object().and_then(|object| object.try_iter_pairs());
        return Ok(entries.into_iter().flatten().collect());
    }
    value.try_iter()?.map(|item| pair(&item)).collect()
}

fn pair(item: &Value) -> Result<(Value, Value), Error> {
    match <[Value; 2]>::try_from(items(item)?) {
        Ok([key, value]) => Ok((key, value)),
        Err(_) => Err(invalid("expected a dictionary or a list of pairs")),
    }
}

impl Object for List {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let index = key.as_usize()?;
        self.lock().get(index).cloned()
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.lock().len())
    }
}

impl Object for Dict {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.lookup(key)
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(self.lock().keys().cloned().collect())
    }

    fn enumerator_len(self: &Arc<Self>) -> Option<usize> {
        Some(self.lock().len())
    }
}
