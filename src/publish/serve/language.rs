//! Chooses a locale by an `Accept-Language` header.

use crate::strings::locale::{LocaleId, Locales};

pub fn choose(header: &str, locales: &Locales, offered: &[LocaleId]) -> LocaleId {
    let weighted = header.split(',').filter_map(|item| {
        let (tag, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
        (weight > 0.0).then(|| (tag.trim(), weight))
    });
    let mut wanted: Vec<(&str, f32)> = weighted.collect();
    wanted.sort_by(|a, b| b.1.total_cmp(&a.1));

    let tags: Vec<&str> = wanted.into_iter().map(|(tag, _)| tag).collect();
    locales.for_reader(&tags, offered)
}
