//! The `tojson` filter. It writes JSON as Python does, with sorted keys, and safe to put in HTML.

use minijinja::value::ValueKind;
use minijinja::{Error, State, Value};

use super::arguments::bind;
use super::collections::pairs;
use super::invalid;
use super::limits::reserve;
use super::output::text;

const DEEPEST: usize = 200;

pub fn tojson(state: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [indent] = bind(args, ["indent"])?;
    let indent = match indent.given().map(Value::as_str) {
        None => None,
        Some(Some(unit)) => Some(unit.to_owned()),
        Some(None) => {
            reserve(state, indent.size(0)?, 1)?;
            Some(" ".repeat(indent.size(0)?))
        }
    };

    let mut writer = Writer { state, indent, out: String::new() };
    writer.value(value, 0)?;
    Ok(Value::from_safe_string(writer.out))
}

struct Writer<'a, 't, 'e> {
    state: &'a State<'t, 'e>,
    indent: Option<String>,
    out: String,
}

impl Writer<'_, '_, '_> {
    fn value(&mut self, value: &Value, depth: usize) -> Result<(), Error> {
        self.state.consume_fuel(1)?;
        if depth > DEEPEST {
            return Err(invalid(format!("this value nests more than {DEEPEST} deep")));
        }

        match value.kind() {
            ValueKind::String => self.string(&text(value))?,
            ValueKind::Seq | ValueKind::Iterable => {
                self.container(['[', ']'], value.try_iter()?.map(|item| (None, item)), depth)?;
            }
            ValueKind::Map => {
                let mut entries = pairs(value)?;
                entries.sort_by(|a, b| a.0.cmp(&b.0));
                let entries = entries.into_iter().map(|(key, item)| (Some(key), item));
                self.container(['{', '}'], entries, depth)?;
            }
            _ => self.out.push_str(&scalar(value)?),
        }
        Ok(())
    }

    fn container(
        &mut self,
        [open, close]: [char; 2],
        entries: impl Iterator<Item = (Option<Value>, Value)>,
        depth: usize,
    ) -> Result<(), Error> {
        self.out.push(open);
        let mut empty = true;
        for (key, item) in entries {
            if !empty {
                self.out.push_str(if self.indent.is_some() { "," } else { ", " });
            }
            empty = false;

            self.new_line(depth + 1)?;
            if let Some(key) = key {
                self.string(&scalar(&key)?)?;
                self.out.push_str(": ");
            }
            self.value(&item, depth + 1)?;
        }

        if !empty {
            self.new_line(depth)?;
        }
        self.out.push(close);
        Ok(())
    }

    fn new_line(&mut self, depth: usize) -> Result<(), Error> {
        if let Some(indent) = &self.indent {
            reserve(self.state, depth, indent.len())?;
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(indent.as_str(), depth));
        }
        Ok(())
    }

    fn string(&mut self, text: &str) -> Result<(), Error> {
        reserve(self.state, text.len(), 1)?;
        for c in serde_json::Value::from(text).to_string().chars() {
            if c < '\u{7f}' && !"<>&'".contains(c) {
                self.out.push(c);
            } else {
                let mut units = [0; 2];
                self.out.extend(c.encode_utf16(&mut units).iter().map(|u| format!("\\u{u:04x}")));
            }
        }
        Ok(())
    }
}

fn scalar(value: &Value) -> Result<String, Error> {
    match value.kind() {
        ValueKind::None => Ok("null".into()),
        ValueKind::Bool => Ok(value.is_true().to_string()),
        ValueKind::Number => Ok(text(value).replace("nan", "NaN").replace("inf", "Infinity")),
        ValueKind::String => Ok(text(value).into_owned()),
        kind => Err(invalid(format!("`tojson` cannot write a value that is {kind}"))),
    }
}
