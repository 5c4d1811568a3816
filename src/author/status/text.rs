//! Writes the status as tables for a terminal.

use std::collections::BTreeMap;

use super::{Cell, Counts, PageStatus, State, Status, Sum};

/// The summary names this many of the held-back pages that are nearest to release.
const NEAREST: usize = 10;
/// The summary counts a line's locales when there are more than this.
const NAMED_LOCALES: usize = 6;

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
        parts.extend(self.stale_summary());
        if detail == Detail::Strings {
            parts.extend(self.pages.iter().flat_map(missing_strings));
        }
        parts.join("\n")
    }

    fn stale_summary(&self) -> Option<String> {
        let mut counts = Vec::new();
        for locale in self.locales.iter().filter(|locale| locale.sum.counts.stale > 0) {
            counts.push(format!("{} in {}", locale.sum.counts.stale, locale.locale));
        }
        if counts.is_empty() {
            return None;
        }
        Some(format!("Translations that are stale: {}; --verbose names them\n", counts.join(", ")))
    }

    fn held_back(&self, detail: Detail) -> String {
        // Locales that stand alike share a line, or one short page would fill the list.
        let mut held = BTreeMap::<_, Vec<&str>>::new();
        for page in &self.pages {
            for cell in page.locales.iter().filter(|cell| cell.state == State::HeldBack) {
                let Counts { to_release, translated, total, .. } = cell.counts;
                let key = (to_release, &page.page, translated, total);
                held.entry(key).or_default().push(&cell.locale);
            }
        }
        if held.is_empty() {
            return format!("The gate of {} holds nothing back.\n", self.gate());
        }

        let shown = if detail == Detail::Summary { NEAREST } else { held.len() };
        let mut text = format!("Held back by the gate of {}, nearest first:\n", self.gate());
        for ((to_release, page, translated, total), locales) in held.iter().take(shown) {
            let locales = if detail == Detail::Summary && locales.len() > NAMED_LOCALES {
                format!("each of {} locales", locales.len())
            } else {
                locales.join(", ")
            };
            text += &format!(
                "{to_release:>5} more to release {page} ({translated} of {total}) in {locales}\n"
            );
        }

        let others: usize = held.values().skip(shown).map(Vec::len).sum();
        if others > 0 {
            text += &format!("  and {others} more held back; --verbose lists all\n");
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
    let lacking =
        page.locales.iter().filter(|cell| !cell.missing.is_empty() || cell.counts.stale > 0);
    lacking.map(|cell| missing_in_locale(page, cell))
}

fn missing_in_locale(page: &PageStatus, cell: &Cell) -> String {
    let mut text = format!("{}/{}: {}\n", cell.locale, page.page, cell.summary());
    for missing in &cell.missing {
        let string = &page.strings[missing.string];
        let note = if missing.broken { " (broken)" } else { "" };
        text += &format!("  {}:{}: {}{note}\n", string.file, string.line, string.label());
    }
    text
}
