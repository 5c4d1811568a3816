//! The filters for dates and times. These are shown as written, and never moved to another time zone.

use icu_datetime::DateTimeFormatter;
use icu_datetime::fieldsets::zone::{LocalizedOffsetLong, LocalizedOffsetShort};
use icu_datetime::fieldsets::{T, YM, YMD, YMDE};
use icu_time::{DateTime, ZonedDateTime};
use minijinja::{Error, Value};

use super::{expected, icu, no_data};
use crate::engine::helpers::moment::Moment;
use crate::engine::helpers::{Argument, Context, bind};

/// Each set of fields is a type of its own, which keeps the data of the others out of the binary.
macro_rules! show {
    ($locale:expr, $fields:expr, $input:expr) => {{
        let formatter = DateTimeFormatter::try_new($locale.into(), $fields).map_err(no_data)?;
        Value::from(formatter.format(&$input).to_string())
    }};
}

#[derive(Clone, Copy)]
enum Length {
    Short,
    Medium,
    Long,
    Full,
}

impl Length {
    /// `names` are those that the filter takes.
    fn read(length: &Argument, names: &str) -> Result<Self, Error> {
        match length.optional_text()? {
            Some("short") => Ok(Self::Short),
            Some("medium") | None => Ok(Self::Medium),
            Some("long") => Ok(Self::Long),
            Some("full") => Ok(Self::Full),
            Some(_) => Err(expected(&format!("one of the lengths {names}"), length)),
        }
    }
}

const LENGTHS: &str = "short, medium, long, full";

/// Whether `date` can show the value. A theme must also cope with "Spring 2024".
pub fn is_date(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value] = bind(args, ["value"])?;
    Ok(value.value.as_str().and_then(Moment::parse).is_some().into())
}

/// A month with no day is shown as a month, whatever the length.
pub fn date(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, length, locale] = bind(args, ["value", "length", "locale"])?;
    let moment = value.value.as_str().and_then(Moment::parse);
    let Moment { date, has_day, .. } =
        moment.ok_or_else(|| expected("a date such as 2024-03-01", &value))?;
    let locale = icu(context, &locale)?;
    let length = match length.optional_text()? {
        Some("month") => None,
        _ => Some(Length::read(&length, &format!("{LENGTHS}, month"))?),
    };

    Ok(match length.filter(|_| has_day) {
        None => show!(locale, YM::long(), date),
        Some(Length::Short) => show!(locale, YMD::short(), date),
        Some(Length::Medium) => show!(locale, YMD::medium(), date),
        Some(Length::Long) => show!(locale, YMD::long(), date),
        Some(Length::Full) => show!(locale, YMDE::long(), date),
    })
}

/// The long and full forms show the offset, if the value has one.
pub fn time(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, length, locale] = bind(args, ["value", "length", "locale"])?;
    let moment = value.value.as_str().and_then(Moment::parse_time).filter(|moment| moment.has_day);
    let Moment { date, time, offset, .. } =
        moment.ok_or_else(|| expected("a time such as 14:30 or 2024-03-01T14:30", &value))?;
    let locale = icu(context, &locale)?;
    let zoned = offset.map(|zone| ZonedDateTime { date, time, zone });

    Ok(match (Length::read(&length, LENGTHS)?, zoned) {
        (Length::Short, _) => show!(locale, T::hm(), time),
        (Length::Medium, _) | (_, None) => show!(locale, T::hms(), time),
        (Length::Long, Some(at)) => show!(locale, T::hms().with_zone(LocalizedOffsetShort), at),
        (Length::Full, Some(at)) => show!(locale, T::hms().with_zone(LocalizedOffsetLong), at),
    })
}

pub fn datetime(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value, length, locale] = bind(args, ["value", "length", "locale"])?;
    let moment = value.value.as_str().and_then(Moment::parse).filter(|moment| moment.has_day);
    let Moment { date, time, offset, .. } =
        moment.ok_or_else(|| expected("a date and time such as 2024-03-01T14:30", &value))?;
    let locale = icu(context, &locale)?;

    let local = DateTime { date, time };
    let zoned = offset.map(|zone| ZonedDateTime { date, time, zone });
    let long = YMD::long().with_time_hms();
    let full = YMDE::long().with_time_hms();

    Ok(match (Length::read(&length, LENGTHS)?, zoned) {
        (Length::Short, _) => show!(locale, YMD::short().with_time_hm(), local),
        (Length::Medium, _) => show!(locale, YMD::medium().with_time_hms(), local),
        (Length::Long, None) => show!(locale, long, local),
        (Length::Full, None) => show!(locale, full, local),
        (Length::Long, Some(at)) => show!(locale, long.with_zone(LocalizedOffsetShort), at),
        (Length::Full, Some(at)) => show!(locale, full.with_zone(LocalizedOffsetLong), at),
    })
}
