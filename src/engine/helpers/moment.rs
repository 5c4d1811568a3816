//! Reads and writes dates and times as ISO 8601 text.

use std::sync::LazyLock;

use icu_calendar::{Date, Iso};
use icu_time::Time;
use icu_time::zone::UtcOffset;
use regex::{Captures, Regex};

/// A month, a day, or a time of a day. What is not written is at its start.
pub struct Moment {
    pub date: Date<Iso>,
    pub has_day: bool,
    pub time: Time,
    pub offset: Option<UtcOffset>,
}

const CLOCK: &str = "(?<hour>[0-9]{2}):(?<minute>[0-9]{2})(?::(?<second>[0-5][0-9])(?:[.][0-9]+)?)?\
    (?: ?(?<offset>[Zz]|[+-][0-9]{2}(?::?[0-5][0-9])?))?";

impl Moment {
    /// `None` if the text has another form, or there is no such day or time.
    pub fn parse(text: &str) -> Option<Self> {
        static PARTS: LazyLock<Option<Regex>> = LazyLock::new(|| {
            let month = "(?<year>[0-9]{4})-(?<month>[0-9]{2})";
            Regex::new(&format!("^{month}(?:-(?<day>[0-9]{{2}})(?:[Tt ]{CLOCK})?)?$")).ok()
        });
        let parts = PARTS.as_ref()?.captures(text.trim())?;

        let year = parts["year"].parse().ok()?;
        let day = number(&parts, "day");
        let date = Date::try_new_iso(year, number(&parts, "month")?, day.unwrap_or(1)).ok()?;

        let hour = number(&parts, "hour").unwrap_or(0);
        let minute = number(&parts, "minute").unwrap_or(0);
        let second = number(&parts, "second").unwrap_or(0);
        let time = Time::try_new(hour, minute, second, 0).ok()?;

        let offset = match parts.name("offset").map(|offset| offset.as_str()) {
            None => None,
            Some("Z" | "z") => Some(UtcOffset::zero()),
            Some(offset) => Some(UtcOffset::try_from_str(offset).ok()?),
        };
        Some(Self { date, has_day: day.is_some(), time, offset })
    }

    /// A time with no date, such as `14:30`, is put on an arbitrary day.
    pub fn parse_time(text: &str) -> Option<Self> {
        Self::parse(text).or_else(|| Self::parse(&format!("2000-01-01T{}", text.trim())))
    }

    /// Seconds since a fixed time, for comparing. With no offset it is taken to be in UTC.
    pub fn instant(&self) -> i64 {
        let hours = self.date.to_rata_die().to_i64_date() * 24 + i64::from(self.time.hour.number());
        let minutes = hours * 60 + i64::from(self.time.minute.number());
        let offset = self.offset.map_or(0, |offset| offset.to_seconds());
        minutes * 60 + i64::from(self.time.second.number()) - i64::from(offset)
    }

    /// With no offset it is taken to be in UTC.
    pub fn rfc3339(&self) -> String {
        let offset = match self.offset.map_or(0, |offset| offset.to_seconds() / 60) {
            0 => "Z".into(),
            minutes => {
                let sign = if minutes < 0 { '-' } else { '+' };
                format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
            }
        };
        format!(
            "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{offset}",
            self.date.year().extended_year(),
            self.date.month().ordinal,
            self.date.day_of_month().0,
            self.time.hour.number(),
            self.time.minute.number(),
            self.time.second.number(),
        )
    }
}

fn number(parts: &Captures<'_>, name: &str) -> Option<u8> {
    parts.name(name)?.as_str().parse().ok()
}
