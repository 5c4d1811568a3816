//! Dates and times as ISO 8601 text.

use std::sync::LazyLock;

use icu_calendar::{Date, Iso};
use icu_time::Time;
use icu_time::zone::UtcOffset;
use regex::Regex;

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
        let part = |name| parts.name(name).and_then(|part| part.as_str().parse::<u8>().ok());
        let clock = |name| part(name).unwrap_or(0);
        let (year, day) = (parts["year"].parse().ok()?, part("day"));
        let offset = parts.name("offset").map(|offset| match offset.as_str() {
            "Z" | "z" => Ok(UtcOffset::zero()),
            offset => UtcOffset::try_from_str(offset),
        });
        Some(Self {
            date: Date::try_new_iso(year, part("month")?, day.unwrap_or(1)).ok()?,
            has_day: day.is_some(),
            time: Time::try_new(clock("hour"), clock("minute"), clock("second"), 0).ok()?,
            offset: offset.transpose().ok()?,
        })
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
