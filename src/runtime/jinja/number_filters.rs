//! Converts, rounds and divides numbers as Python does.

use minijinja::value::ValueKind;
use minijinja::{Error, ErrorKind, State, Value};

use super::arguments::bind;
use super::invalid;
use super::output::as_float;

fn to_float(value: &Value) -> Option<f64> {
    match value.as_str() {
        Some(text) => text.trim().replace('_', "").parse().ok(),
        None if value.kind() == ValueKind::Bool => Some(f64::from(value.is_true())),
        None => f64::try_from(value.clone()).ok(),
    }
}

fn number(value: &Value) -> Result<f64, Error> {
    to_float(value).ok_or_else(|| invalid(format!("{value:?} is not a number")))
}

fn require_defined(value: &Value) -> Result<(), Error> {
    if value.is_undefined() { Err(ErrorKind::UndefinedError.into()) } else { Ok(()) }
}

pub fn int(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [default, base] = bind(args, ["default", "base"])?;
    require_defined(value)?;
    if value.is_integer() {
        return Ok(value.clone());
    }

    let base = base.integer(10)?;
    let exact = value.as_str().and_then(|text| parse_integer(text, base));
    let whole = exact.or_else(|| to_float(value).filter(|n| n.is_finite()).map(|n| n as i128));
    Ok(whole.map(integer).or(default.value).unwrap_or_else(|| 0.into()))
}

fn integer(number: i128) -> Value {
    i64::try_from(number).map_or_else(|_| number.into(), Value::from)
}

fn parse_integer(text: &str, base: i64) -> Option<i128> {
    let text = text.trim().replace('_', "").to_ascii_lowercase();
    let (sign, digits) = text.strip_prefix('-').map_or((1, &*text), |digits| (-1, digits));
    let (digits, base) = match (digits.split_at_checked(2), base) {
        (Some(("0x", digits)), 0 | 16) => (digits, 16),
        (Some(("0o", digits)), 0 | 8) => (digits, 8),
        (Some(("0b", digits)), 0 | 2) => (digits, 2),
        (_, 2..=36) => (digits, base as u32),
        _ => return None,
    };
    i128::from_str_radix(digits, base).ok()?.checked_mul(sign)
}

pub fn float(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [default] = bind(args, ["default"])?;
    require_defined(value)?;
    Ok(to_float(value).map(Value::from).or(default.value).unwrap_or_else(|| 0.0.into()))
}

pub fn round(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [precision, method] = bind(args, ["precision", "method"])?;
    let n = number(value)?;
    let precision = precision.integer(0)?.clamp(-300, 300) as i32;
    let scale = 10f64.powi(precision);

    Ok(match &*method.text("common") {
        "ceil" => ((n * scale).ceil() / scale).into(),
        "floor" => ((n * scale).floor() / scale).into(),
        "common" if precision < 0 => {
            let unit = 10f64.powi(-precision);
            let rounded = (n / unit).round_ties_even() * unit;
            if value.is_integer() { integer(rounded as i128) } else { rounded.into() }
        }
        "common" if value.is_integer() => value.clone(),
        // Formatting rounds the exact binary value, as Python does. Scaling first would not.
        "common" => format!("{n:.*}", precision as usize).parse().unwrap_or(n).into(),
        _ => return Err(invalid("the method must be `common`, `ceil` or `floor`")),
    })
}

pub fn filesizeformat(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let [binary] = bind(args, ["binary"])?;
    let mut size = number(value)?;
    let binary = binary.flag(false);

    let base = if binary { 1024.0 } else { 1000.0 };
    if size < base {
        return Ok(format!("{} Byte{}", size as i64, if size == 1.0 { "" } else { "s" }).into());
    }

    let mut prefix = 'k';
    for next in [if binary { 'K' } else { 'k' }, 'M', 'G', 'T', 'P', 'E', 'Z', 'Y'] {
        if size >= base {
            size /= base;
            prefix = next;
        }
    }
    Ok(format!("{size:.1} {prefix}{}B", if binary { "i" } else { "" }).into())
}

/// The result has the sign of the divisor.
pub fn modulo(left: &Value, right: &Value) -> Result<Value, Error> {
    if ![left, right].iter().all(|n| matches!(n.kind(), ValueKind::Number | ValueKind::Bool)) {
        return Err(invalid(format!("cannot use `%` on {} and {}", left.kind(), right.kind())));
    }
    if !right.is_true() {
        return Err(invalid("division by zero"));
    }

    if as_float(left).or(as_float(right)).is_some() {
        let a = number(left)?;
        let b = number(right)?;
        let rest = a % b;
        return Ok(if rest * b < 0.0 { rest + b } else { rest.abs().copysign(b) }.into());
    }

    let a = i128::try_from(left.clone())?;
    let b = i128::try_from(right.clone())?;
    let rest = a.wrapping_rem(b);
    Ok(integer(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }))
}
