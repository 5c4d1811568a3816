//! Chooses a locale by an `Accept-Language` header.

use crate::catalog::{LocaleId, Locales};

/// Matches as the generated language page does: the same tag, a shorter one, the same language.
pub fn choose(header: &str, locales: &Locales, offered: &[LocaleId]) -> LocaleId {
    let weighted = header.split(',').filter_map(|item| {
        let (tag, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
        (weight > 0.0).then(|| (tag.trim().to_ascii_lowercase(), weight))
    });
    let mut wanted: Vec<(String, f32)> = weighted.collect();
    wanted.sort_by(|a, b| b.1.total_cmp(&a.1));
    let find = |test: &dyn Fn(&str) -> bool| {
        offered.iter().copied().find(|&locale| test(&locales[locale].tag.to_ascii_lowercase()))
    };
    let best = wanted.iter().find_map(|(tag, _)| {
        find(&|ours| ours == tag)
            .or_else(|| find(&|ours| tag.starts_with(&format!("{ours}-"))))
            .or_else(|| find(&|ours| ours.split('-').next() == tag.split('-').next()))
    });
    best.unwrap_or(locales.default())
}
