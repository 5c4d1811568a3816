//! Gives a translated page the `lang` and the `permalink` by which Jekyll's Polyglot plugin pairs it
//! with its source.
//!
//! ```text
//! _config.yml          source           permalink of de/…
//! permalink: pretty    guide/sow.md     /guide/sow/
//! (nothing)            _docs/sow.md     /:collection/sow:output_ext
//! ```

use serde_json::Value;

use super::layout::pages_prefix;
use crate::base::text::Edits;
use crate::base::{data, disk};
use crate::document::Document;
use crate::site::{PageId, Site};

pub fn adapt(site: &Site, page: PageId, document: &Document, code: &str, edits: &mut Edits) {
    let text = &document.file.text;
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    // With no quotes, YAML reads Norwegian's `no` as false.
    let lang = if code == "no" { "lang: \"no\"".into() } else { format!("lang: {code}") };

    let mut lines = String::new();
    match document.front_matter.iter().rfind(|field| field.key == "lang") {
        Some(field) => {
            let end = field.node.span.end.max(field.key_span.end + ":".len());
            edits.replace(field.key_span.start..end, lang);
        }
        None => lines = lang + newline,
    }
    if document.get("permalink").is_none()
        && let Some(permalink) = permalink(site, page)
    {
        lines += &format!("permalink: {}{newline}", Value::from(permalink));
    }

    match text[..document.body.start].find('\n') {
        Some(end) => edits.insert(end + 1, lines),
        None => edits.insert(0, format!("---{newline}{lines}---{newline}")),
    }
}

/// The source's URL. `None` where the file's folder has no part in it, as for a post, or where it
/// cannot be known.
fn permalink(site: &Site, page: PageId) -> Option<String> {
    let in_site = pages_prefix(site) + &site[page].name;
    let (settings, name) = settings(site, &in_site)?;

    let mut defaults = settings["defaults"].as_array().into_iter().flatten();
    let sets_permalinks = defaults.any(|it| !it["values"]["permalink"].is_null());
    if sets_permalinks || name.split('/').any(|part| matches!(part, "_posts" | "_drafts")) {
        return None;
    }

    let ending = match settings["permalink"].as_str().unwrap_or("date") {
        "date" | "ordinal" | "none" => ":output_ext",
        style if style == "pretty" || style.ends_with('/') => "/",
        style if style.ends_with(":output_ext") => ":output_ext",
        _ => "",
    };

    let Some((collection, path)) = name.strip_prefix('_').and_then(|it| it.split_once('/')) else {
        return Some(match format!("/{name}").strip_suffix("/index") {
            Some(folder) => format!("{folder}/"),
            None => format!("/{name}{ending}"),
        });
    };
    match settings["collections"].get(collection)?["permalink"].as_str() {
        Some(template) => template.contains(":path").then(|| template.replace(":path", path)),
        None => Some(format!("/:collection/{path}{ending}")),
    }
}

/// The nearest `_config.yml` above a page, and the page's name as seen from there.
fn settings<'a>(site: &Site, name: &'a str) -> Option<(Value, &'a str)> {
    let layers = site.files.layers();
    for end in name.rmatch_indices('/').map(|(at, _)| at + 1).chain([0]) {
        let file = format!("{}_config.yml", &name[..end]);
        let path = layers[0].join(&file);
        if path.is_file() {
            disk::confine(&file, &path, layers).ok()?;
            let settings = data::parse(&disk::read_file(&file, &path).ok()?)?.ok()?;
            return Some((settings.to_json(), &name[end..]));
        }
    }
    None
}
