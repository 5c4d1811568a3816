//! The page at the root, which sends a reader to the home page in their language.
//!
//! Its script only looks tags up. Which locale serves which tag is decided here, by the matcher
//! that the preview uses.

use std::collections::BTreeSet;

use askama::Template;

use crate::engine::plan::Plan;
use crate::site::Site;
use crate::strings::html::url;
use crate::strings::locale::{Closeness, Locale, LocaleId, Locales};

struct Choice<'a> {
    locale: &'a Locale,
    url: String,
    /// The tags of the readers that it serves best.
    serves: Vec<String>,
    /// The tags of readers who write another script, and for whom there is nothing better.
    last_resort: Vec<String>,
}

#[derive(Template)]
#[template(path = "engine/targets/language_page.html")]
struct LanguagePage<'a> {
    default: &'a Choice<'a>,
    choices: &'a [Choice<'a>],
}

/// Its links are relative, so it works wherever the folder is put.
pub fn write(site: &Site, plan: &Plan) -> Option<String> {
    let locales = &site.locales;
    let home = site.page_at("").or_else(|| site.page_ids().next())?;
    let base = format!("{}/", site.config.root);
    let offered: Vec<LocaleId> = locales.ids().filter(|&id| plan.is_written(home, id)).collect();

    let mut choices: Vec<Choice<'_>> = offered
        .iter()
        .map(|&id| Choice {
            locale: &locales[id],
            url: url::relative(&base, &site.page_url(home, id)),
            serves: Vec::new(),
            last_resort: Vec::new(),
        })
        .collect();
    for tag in readers_tags(locales, &offered) {
        let Some((id, closeness)) = locales.closest(&tag, &offered) else { continue };
        let choice = &mut choices[offered.binary_search(&id).ok()?];
        match closeness {
            Closeness::OtherScript => choice.last_resort.push(tag),
            _ => choice.serves.push(tag),
        }
    }

    let default = &choices[offered.binary_search(&locales.default()).ok()?];
    Some(LanguagePage { default, choices: &choices }.to_string())
}

/// Every tag that may get another locale than the tag without its last subtag does.
fn readers_tags(locales: &Locales, offered: &[LocaleId]) -> BTreeSet<String> {
    let mut tags = BTreeSet::new();
    for locale in offered.iter().map(|&id| &locales[id]) {
        let language = locale.likely.language();
        tags.insert(locale.tag.clone());
        if language.is_unknown() {
            continue;
        }

        if tags.insert(language.to_string()) || locale.tag == language.as_str() {
            let regions = locale.likely.regions_with_other_scripts();
            tags.extend(regions.iter().map(|region| format!("{language}-{region}")));
        }
        if let (Some(script), Some(region)) = (locale.likely.script(), locale.likely.region()) {
            tags.insert(format!("{language}-{script}"));
            tags.insert(format!("{language}-{region}"));
            tags.insert(format!("{language}-{script}-{region}"));
        }
        // Browsers send either code for Norwegian.
        if language.as_str() == "nb" {
            tags.insert("no".into());
        }
    }
    tags.into_iter().map(|tag| tag.to_ascii_lowercase()).collect()
}
