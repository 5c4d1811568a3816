//! Reports how much of each page is translated in each locale.
//!
//! ```text
//! Locale  Done       Strings  Written  Held back  To release
//! de       80%           4/5        3          1           1
//! ```
//!
//! Here three pages are written in German, and one more translation would release the fourth.
//! The types in this file are also the shape of `--json`.

mod html;
mod measure;
mod text;

use serde::Serialize;

pub use self::text::Detail;

/// Raised when a key of the JSON is removed or changes its meaning.
const JSON_VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub struct Status {
    version: u32,
    default_locale: String,
    min_translated: f64,
    locales: Vec<LocaleStatus>,
    pages: Vec<PageStatus>,
}

#[derive(Debug, Serialize)]
struct LocaleStatus {
    locale: String,
    tag: String,
    name: String,
    #[serde(flatten)]
    sum: Sum,
}

#[derive(Debug, Serialize)]
struct PageStatus {
    page: String,
    #[serde(flatten)]
    sum: Sum,
    /// In the order of [`Status::locales`].
    locales: Vec<Cell>,
    /// The strings that some locale lacks, in page order.
    strings: Vec<SourceString>,
}

/// One page in one locale.
#[derive(Debug, Serialize)]
struct Cell {
    locale: String,
    state: State,
    #[serde(flatten)]
    counts: Counts,
    missing: Vec<Missing>,
    /// A stale whole page is among them, by the name of its file.
    stale_ids: Vec<String>,
    /// The file that translates the page as a whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    whole_page: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Written,
    HeldBack,
    NotWanted,
    /// The page has an error, so its counts are not to be trusted.
    Failed,
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
struct Counts {
    translated: u32,
    total: u32,
    /// How many more translations would release what is held back.
    to_release: u32,
    /// Translations whose sources have changed. They are published, and count as translated.
    stale: u32,
}

/// A row or a column of cells, added up.
#[derive(Debug, Default, Serialize)]
struct Sum {
    #[serde(flatten)]
    counts: Counts,
    written: usize,
    held_back: usize,
}

#[derive(Debug, Serialize)]
struct Missing {
    id: Option<String>,
    /// A position in [`PageStatus::strings`].
    string: usize,
    /// There is a translation, but it cannot be published.
    broken: bool,
}

#[derive(Debug, Serialize)]
struct SourceString {
    id: Option<String>,
    catalog: String,
    source: String,
    file: String,
    line: usize,
}

impl Counts {
    /// Rounded down, so that 100 means complete. `None` when there is nothing to translate.
    fn percent(self) -> Option<u64> {
        (u64::from(self.translated) * 100).checked_div(u64::from(self.total))
    }

    fn share(self) -> String {
        self.percent().map_or_else(|| "-".into(), |percent| format!("{percent}%"))
    }
}

impl Sum {
    fn of<'a>(cells: impl IntoIterator<Item = &'a Cell>) -> Self {
        let mut sum = Self::default();
        for Cell { counts, state, .. } in cells {
            sum.counts.translated += counts.translated;
            sum.counts.total += counts.total;
            sum.counts.to_release += counts.to_release;
            sum.counts.stale += counts.stale;
            sum.written += usize::from(*state == State::Written);
            sum.held_back += usize::from(*state == State::HeldBack);
        }
        sum
    }
}

impl Cell {
    fn verdict(&self) -> String {
        match self.state {
            State::Written => "written".into(),
            State::HeldBack => format!("held back, {} more to release", self.counts.to_release),
            State::NotWanted => "not wanted in this locale".into(),
            State::Failed => "the page has an error".into(),
        }
    }

    fn summary(&self) -> String {
        let Counts { translated, total, stale, .. } = self.counts;
        let stale = if stale > 0 {
            format!(" ({stale} stale: {})", self.stale_ids.join(", "))
        } else {
            String::new()
        };
        format!("{translated} of {total} translated{stale}, {}", self.verdict())
    }
}

impl SourceString {
    fn label(&self) -> &str {
        self.id.as_deref().unwrap_or("(no id)")
    }
}

impl Status {
    /// The gate as a percentage, without the noise of binary fractions.
    fn gate(&self) -> String {
        format!("{}%", (self.min_translated * 1e6).round() / 1e4)
    }
}
