//! The filters for numbers, percentages and amounts of money.

use fixed_decimal::{Decimal, Sign, SignedRoundingMode, UnsignedRoundingMode};
use icu_decimal::DecimalFormatter;
use icu_experimental::dimension::currency::CurrencyType;
use icu_experimental::dimension::currency::formatter::CurrencyFormatter;
use icu_experimental::dimension::percent::formatter::PercentFormatter;
use minijinja::{Error, Value};

use super::{expected, icu, no_data};
use crate::engine::helpers::{Argument, Context, bind, fail};

const MAX_DIGITS: i16 = 100;
/// Holds every float, and is far from where `Decimal` overflows and becomes zero.
const MAX_MAGNITUDE: i16 = 400;

/// Goes by the printed form, so that text keeps all its digits and 1.005 rounds as it reads.
fn read(argument: &Argument) -> Result<Decimal, Error> {
    let number = argument.given().and_then(|value| parse(value.to_string().trim()));
    let mut number = number.ok_or_else(|| expected("a number such as 1234.5", argument))?;
    if number.nonzero_magnitude_start() >= MAX_MAGNITUDE {
        return Err(expected(&format!("a number of at most {MAX_MAGNITUDE} digits"), argument));
    }

    number.trim_start();
    number.trim_end();
    Ok(without_needless_sign(number))
}

fn parse(text: &str) -> Option<Decimal> {
    if !text.contains(['e', 'E'])
        && let Ok(number) = text.parse()
    {
        return Some(number);
    }
    // A float prints with no exponent.
    text.parse::<f64>().ok()?.to_string().parse().ok()
}

/// Drops a plus sign, and the minus sign of zero.
fn without_needless_sign(number: Decimal) -> Decimal {
    let negative = number.sign() == Sign::Negative && !number.is_zero();
    number.with_sign(if negative { Sign::Negative } else { Sign::None })
}

/// With exactly this many digits after the point. A half goes away from zero.
fn rounded(mut number: Decimal, digits: i16) -> Decimal {
    number.round_with_mode(-digits, SignedRoundingMode::Unsigned(UnsignedRoundingMode::HalfExpand));
    number.pad_end(-digits);
    without_needless_sign(number)
}

fn digit_count(digits: &Argument, usual: i16) -> Result<i16, Error> {
    let Some(count) = digits.count()? else { return Ok(usual) };
    let count = i16::try_from(count).ok().filter(|&count| count <= MAX_DIGITS);
    count.ok_or_else(|| fail(format!("`digits` must be {MAX_DIGITS} or less")))
}

fn plain(context: &Context, number: &Decimal, locale: &Argument) -> Result<Value, Error> {
    let formatter = DecimalFormatter::try_new(icu(context, locale)?.into(), Default::default());
    Ok(formatter.map_err(no_data)?.format(number).to_string().into())
}

/// With up to three digits after the point.
pub fn number(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, locale] = bind(args, ["value", "locale"])?;
    let mut number = rounded(read(&value)?, 3);
    number.trim_end();
    plain(context, &number, &locale)
}

pub fn decimal(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, digits, locale] = bind(args, ["value", "digits", "locale"])?;
    plain(context, &rounded(read(&value)?, digit_count(&digits, 2)?), &locale)
}

/// 0.25 is 25%.
pub fn percent(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, digits, locale] = bind(args, ["value", "digits", "locale"])?;
    let mut number = read(&value)?;
    number.multiply_pow10(2);
    number.trim_start();
    let number = rounded(number, digit_count(&digits, 0)?);

    let formatter = PercentFormatter::try_new(icu(context, &locale)?.into(), Default::default());
    Ok(formatter.map_err(no_data)?.format(&number).to_string().into())
}

pub fn currency(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, code, locale] = bind(args, ["value", "code", "locale"])?;
    let currency = CurrencyType::try_from_str(&code.text()?.to_ascii_lowercase())
        .map_err(|_| expected("a currency code of three letters, such as EUR", &code))?;
    let number = read(&value)?;
    let locale = icu(context, &locale)?;

    let formatter = CurrencyFormatter::try_new_symbol(locale.into(), currency, Default::default());
    Ok(formatter.map_err(no_data)?.format_fixed_decimal(&number).to_string().into())
}
