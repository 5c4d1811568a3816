//! The status as tables for a terminal.

use super::{PageStatus, State, Status, Sum};

/// The summary names this many of the held-back pages that are nearest to release.
const NEAREST: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Summary,
    /// Every held-back page, and every missing string.
    Strings,
}

impl Status {
    pub fn text(&self, detail: Detail) -> String {
        if self.locales.is_empty() {
            return format!(
                "There is no locale to show but the default, {}.\n",
                self.default_locale
            );
        }
        let locales = self.locales.iter().map(|locale| (&*locale.locale, &locale.sum));
        let pages = self.pages.iter().filter(|page| page.sum.counts.total > 0);
        let mut parts = vec![
            table("Locale", locales),
            table("Page", pages.clone().map(|page| (&*page.page, &page.sum))),
        ];
        let left_out = self.pages.len() - pages.count();
        if left_out > 0 {
            parts.push(format!("Pages with nothing to translate: {left_out}\n"));
        }
        parts.push(self.held_back(detail));
        if detail == Detail::Strings {
            parts.extend(self.pages.iter().flat_map(missing_strings));
        }
        parts.join("\n")
    }

    fn held_back(&self, detail: Detail) -> String {
        let cells = self.pages.iter().flat_map(|page| page.locales.iter().map(move |c| (page, c)));
        let mut held: Vec<_> = cells.filter(|(_, cell)| cell.state == State::HeldBack).collect();
        if held.is_empty() {
            return format!("The gate of {} holds nothing back.\n", self.gate());
        }
        held.sort_by_key(|(_, cell)| cell.counts.to_release);
        let shown = if detail == Detail::Summary { NEAREST } else { held.len() };
        let mut text = format!("Held back by the gate of {}, nearest first:\n", self.gate());
        for (page, cell) in held.iter().take(shown) {
            let (counts, locale, page) = (cell.counts, &cell.locale, &page.page);
            text += &format!(
                "{:>5} more to release {locale}/{page} ({} of {})\n",
                counts.to_release, counts.translated, counts.total
            );
        }
        if held.len() > shown {
            text += &format!("  and {} others; --verbose lists them\n", held.len() - shown);
        }
        text
    }
}

fn table<'a>(heading: &str, rows: impl Iterator<Item = (&'a str, &'a Sum)> + Clone) -> String {
    let names = rows.clone().map(|(name, _)| name.chars().count());
    // One very long name should not push every row off the screen.
    let width = names.fold(heading.len(), usize::max).min(48);
    let mut text =
        format!("{heading:width$}  Done       Strings  Written  Held back  To release\n");
    for (name, Sum { counts, written, held_back }) in rows {
        let strings = format!("{}/{}", counts.translated, counts.total);
        text += &format!(
            "{name:width$}  {:>4}  {strings:>12}  {written:>7}  {held_back:>9}  {:>10}\n",
            counts.share(),
            counts.to_release
        );
    }
    text
}

fn missing_strings(page: &PageStatus) -> impl Iterator<Item = String> {
    page.locales.iter().filter(|cell| !cell.missing.is_empty()).map(|cell| {
        let mut text = format!("{}/{}: {}\n", cell.locale, page.page, cell.summary());
        for missing in &cell.missing {
            let string = &page.strings[missing.string];
            let note = if missing.broken { " (broken)" } else { "" };
            text += &format!("  {}:{}: {}{note}\n", string.file, string.line, string.label());
        }
        text
    })
}
