//! Converts values between the form that the helpers use and the form that JavaScript uses.

use std::sync::{Arc, Mutex};

use minijinja::Value;
use minijinja::value::{Kwargs, ValueKind};
use rquickjs::{Array, Ctx, Exception, Function, IntoJs, Object, Result, Value as Js};
use rustc_hash::FxHashMap;

use super::host::Host;
use crate::base::shared::lock;

/// Values nest no deeper, which also stops one that holds itself.
const MAX_DEPTH: usize = 64;
/// One value has no more parts. A few lists that each hold the next twice have very many.
const MAX_PARTS: usize = 5_000_000;

pub struct Bridge {
    host: Arc<dyn Host>,
    /// Objects that JavaScript reads a field at a time, by their numbers.
    objects: Mutex<Vec<Value>>,
    /// HTML and finished URLs. JavaScript gets plain strings, which are known again by their text.
    special: Mutex<FxHashMap<Box<str>, Value>>,
}

/// The functions of `runtime.js` that wrap an object's number.
pub struct Wrappers<'js> {
    pub map: Function<'js>,
    pub object: Function<'js>,
}

impl Bridge {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self { host, objects: Mutex::default(), special: Mutex::default() }
    }

    pub fn object(&self, number: usize) -> Value {
        lock(&self.objects).get(number).cloned().unwrap_or_default()
    }

    /// Keeps an object for JavaScript to read, and returns its number.
    fn add_object(&self, value: &Value) -> usize {
        let mut objects = lock(&self.objects);
        objects.push(value.clone());
        objects.len() - 1
    }

    fn remember(&self, value: &Value) {
        let Some(text) = value.as_str() else { return };
        if value.is_safe() || self.host.tracks(text) {
            lock(&self.special).insert(text.into(), value.clone());
        }
    }

    pub fn text(&self, text: String) -> Value {
        lock(&self.special).get(text.as_str()).cloned().unwrap_or_else(|| text.into())
    }

    pub fn export<'js>(
        &self,
        ctx: &Ctx<'js>,
        wrap: &Wrappers<'js>,
        value: &Value,
        depth: usize,
    ) -> Result<Js<'js>> {
        if depth > MAX_DEPTH {
            return Err(too_large(ctx));
        }

        match value.kind() {
            ValueKind::Undefined => Ok(Js::new_undefined(ctx.clone())),
            ValueKind::None => Ok(Js::new_null(ctx.clone())),
            ValueKind::Bool => value.is_true().into_js(ctx),
            ValueKind::Number => {
                Ok(Js::new_number(ctx.clone(), f64::try_from(value.clone()).unwrap_or(f64::NAN)))
            }
            ValueKind::String => {
                self.remember(value);
                value.as_str().into_js(ctx)
            }
            ValueKind::Bytes => value.as_bytes().map(<[u8]>::to_vec).into_js(ctx),
            ValueKind::Seq | ValueKind::Iterable => {
                let array = Array::new(ctx.clone())?;
                for (at, item) in items(value).enumerate() {
                    array.set(at, self.export(ctx, wrap, &item, depth + 1)?)?;
                }
                Ok(array.into_value())
            }
            ValueKind::Map => {
                let keys: Vec<String> = items(value).map(|key| key.to_string()).collect();
                wrap.map.call((self.add_object(value), keys))
            }
            _ => wrap.object.call((self.add_object(value),)),
        }
    }

    pub fn import(&self, value: &Js<'_>) -> Result<Value> {
        self.import_part(value, 0, &mut 0)
    }

    /// An object that comes last, and not first, holds the arguments that are given by name.
    pub fn arguments(&self, args: &[Js<'_>]) -> Result<Vec<Value>> {
        let mut values = args.iter().map(|arg| self.import(arg)).collect::<Result<Vec<_>>>()?;
        if let [_, .., last] = values.as_mut_slice()
            && last.kind() == ValueKind::Map
            && let Some(pairs) = last.as_object().and_then(|map| map.try_iter_pairs())
        {
            *last = pairs.map(|(key, value)| (key.to_string(), value)).collect::<Kwargs>().into();
        }
        Ok(values)
    }

    fn import_part(&self, value: &Js<'_>, depth: usize, parts: &mut usize) -> Result<Value> {
        *parts += 1;
        if depth > MAX_DEPTH || *parts > MAX_PARTS {
            return Err(too_large(value.ctx()));
        }

        Ok(if let Some(text) = value.as_string() {
            self.text(text.to_string()?)
        } else if let Some(truth) = value.as_bool() {
            truth.into()
        } else if let Some(number) = value.as_number() {
            let is_whole = number.fract() == 0.0 && number.abs() < 2_f64.powi(53);
            if is_whole { (number as i64).into() } else { number.into() }
        } else if value.is_null() {
            ().into()
        } else if let Some(array) = value.as_array() {
            let items = array.iter().map(|item| self.import_part(&item?, depth + 1, parts));
            items.collect::<Result<Vec<_>>>()?.into()
        } else if let Some(object) = value.as_object().filter(|_| !value.is_function()) {
            self.import_object(object, depth, parts)?
        } else {
            Value::UNDEFINED
        })
    }

    fn import_object(&self, object: &Object<'_>, depth: usize, parts: &mut usize) -> Result<Value> {
        // A date has no fields, but says what stands for it.
        if let Some(to_json) = object.get::<_, Js<'_>>("toJSON")?.as_function() {
            let plain = to_json.call((rquickjs::function::This(object.clone()),))?;
            return self.import_part(&plain, depth + 1, parts);
        }

        let mut pairs = Vec::new();
        for field in object.props::<String, Js<'_>>() {
            let (key, value) = field?;
            pairs.push((key, self.import_part(&value, depth + 1, parts)?));
        }
        Ok(Value::from_pairs(pairs))
    }
}

fn items(value: &Value) -> impl Iterator<Item = Value> {
    value.try_iter().into_iter().flatten()
}

fn too_large(ctx: &Ctx<'_>) -> rquickjs::Error {
    Exception::throw_range(ctx, "this value holds itself, or is too large to pass on")
}
