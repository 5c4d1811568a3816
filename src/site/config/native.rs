//! Reads `cms.toml`, which can change any setting of any kind of site.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::table::Table;
use super::{Config, THEME_WORDS, is_locale_code};
use crate::base::data;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::is_inside;
use crate::base::text::SourceFile;

pub fn apply(
    config: &mut Config,
    folder: &Path,
    file: &Arc<SourceFile>,
) -> Result<(), Vec<Diagnostic>> {
    let Some(tree) = data::parse(file) else { return Ok(()) };
    let tree = tree.map_err(|mut fault| {
        fault.rule = Rule::Config;
        fault
    })?;

    let mut faults = Vec::new();
    Table::read(file, &tree, &mut faults, |table| {
        general(table, config, folder);
        super::edition::read(table, config, folder);
        theme(table, config, folder);
        table.table("theme_words", |table| theme_words(table, config));
        table.table("locales", |table| locales(table, config));
        table.table("strings", |table| strings(table, config));
        table.table("folders", |table| config.folders.read(table));
        table.table("preprocess", |table| super::preprocess::read(table, config));
        table.table("foreign", |table| config.foreign.read(table));
        table.table("catalogs", |table| catalogs(table, config));
        table.table("pages", |table| pages(table, config));
        table.table("output", |table| output(table, config));
        table.table("plugins", |table| plugins(table, config));
        table.table("lint", |table| lint(table, config));
        table.table("crowdin", |table| config.crowdin.read(table));
        table.table("deploy", |table| super::deploy::read(table, &mut config.deploy));
        table.table("xtm", |table| config.xtm.read(table));
        table.table("mark", |table| table.set("fix", &mut config.mark.fix));
    });
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

/// `config.js` runs before this file is applied, and needs its limit. Faults are left to [`apply`].
pub fn time_limit(file: &Arc<SourceFile>) -> Duration {
    let mut config = Config::default();
    if let Some(Ok(tree)) = data::parse(file) {
        Table::read(file, &tree, &mut Vec::new(), |table| {
            table.table("plugins", |table| plugins(table, &mut config));
        });
    }
    config.plugins.time_limit
}

/// The folder of pages that the `cms.toml` in `folder` asks for. Faults are left to [`apply`].
pub fn pages_folder(folder: &Path) -> Option<PathBuf> {
    let file = super::read_optional(folder, "cms.toml").ok()??;
    let mut config = Config::default();
    let _ = apply(&mut config, folder, &file);
    Some(folder.join(config.folders.pages))
}

pub fn is_root(root: &str) -> bool {
    is_url_text(root) && (root.trim_matches('/').is_empty() || is_inside(root.trim_matches('/')))
}

pub fn is_delimiter(text: &str) -> bool {
    !text.is_empty()
        && !text.contains(|c: char| c.is_alphanumeric() || c.is_whitespace() || "\\_-*".contains(c))
}

fn is_url_text(text: &str) -> bool {
    !text.contains(|c: char| c.is_whitespace() || c.is_control() || "\"'<>\\?#".contains(c))
}

fn is_web_address(url: &str) -> bool {
    is_url_text(url) && (url.starts_with("https://") || url.starts_with("http://"))
}

fn is_theme(folder: &Path) -> bool {
    folder.join("templates").is_dir() || folder.join("static").is_dir()
}

fn general(table: &mut Table<'_>, config: &mut Config, folder: &Path) {
    table.set_if(
        "default_locale",
        &mut config.default_locale,
        |code| is_locale_code(code),
        "be a code such as \"en\"",
    );
    table.set_if(
        "site_url",
        &mut config.site_url,
        |url| url.as_deref().is_some_and(is_web_address),
        "be an address such as \"https://example.org\"",
    );

    table.set_if("root", &mut config.root, |root| is_root(root), "be a path such as \"/docs\"");
    config.root = format!("/{}", config.root.trim_matches('/')).trim_end_matches('/').into();

    table.set_if(
        "min_translated",
        &mut config.min_translated,
        |ratio| (0.0..=1.0).contains(ratio),
        "be from 0 to 1",
    );
    table.set("prefix_default_locale", &mut config.prefix_default_locale);

    for path in table.get::<Vec<PathBuf>>("extra_paths").unwrap_or_default() {
        match folder.join(&path).canonicalize() {
            Ok(layer) => config.extra_paths.push(layer),
            Err(error) => {
                table.refuse("extra_paths", format_args!("names {}: {error}", path.display()))
            }
        }
    }
}

fn theme(table: &mut Table<'_>, config: &mut Config, folder: &Path) {
    let Some(path) = table.get::<PathBuf>("theme") else { return };
    match folder.join(&path).canonicalize() {
        Ok(theme) if is_theme(&theme) => config.theme = Some(theme),
        Ok(_) => table.refuse("theme", "names no folder that has templates/ or static/"),
        Err(error) => table.refuse("theme", format_args!("names {}: {error}", path.display())),
    }
}

fn theme_words(table: &mut Table<'_>, config: &mut Config) {
    for code in table.keys() {
        if !is_locale_code(code) {
            table.refuse(code, "is not a locale code such as `pt_BR`");
        }

        let words = config.theme_words.entry(code.into()).or_default();
        table.table(code, |table| {
            for name in THEME_WORDS {
                if let Some(word) = table.get(name) {
                    words.insert(name.into(), word);
                }
            }
        });
    }
}

fn locales(table: &mut Table<'_>, config: &mut Config) {
    for code in table.keys() {
        if !is_locale_code(code) {
            table.refuse(code, "is not a locale code such as `pt_BR`");
        }

        let settings = config.locales.entry(code.into()).or_default();
        table.table(code, |table| {
            table.set("name", &mut settings.name);
            table.set("dir", &mut settings.direction);
            settings.fallback =
                table.get("fallback").map(|codes| (codes, table.location("fallback")));
        });
    }
}

fn strings(table: &mut Table<'_>, config: &mut Config) {
    table.set_if(
        "open",
        &mut config.syntax.open,
        |text| is_delimiter(text),
        "be punctuation, such as \"<<\"",
    );
    table.set_if(
        "close",
        &mut config.syntax.close,
        |text| is_delimiter(text),
        "be punctuation, such as \">>\"",
    );
    table.set("everywhere", &mut config.syntax.everywhere);
    table.set("auto", &mut config.auto.is_on);
    table.set("code_comments", &mut config.auto.code_comments);
    table.set("keys", &mut config.auto.keys);
    table.set("stage", &mut config.stage);
    table.set("escaping", &mut config.escaping);
}

fn catalogs(table: &mut Table<'_>, config: &mut Config) {
    let catalogs = &mut config.catalogs;
    table.set("scope", &mut catalogs.scope);
    table.set("gate", &mut catalogs.gate);
    table.set("parent_fallback", &mut catalogs.parent_fallback);
    table.set("publish_stale", &mut catalogs.publish_stale);
    table.set("default_is_translation", &mut catalogs.default_is_translation);
    table.set("keep_empty", &mut catalogs.keep_empty);

    let overrides: BTreeMap<String, String> = table.get("overrides").unwrap_or_default();
    for (page, catalog) in overrides {
        catalogs.overrides.insert(page.to_lowercase(), catalog);
    }
}

fn pages(table: &mut Table<'_>, config: &mut Config) {
    let pages = &mut config.pages;
    table.set("index", &mut pages.index);
    table.set("formats", &mut pages.formats);
    table.set("front_matter", &mut pages.front_matter);
    table.set("markdown", &mut pages.markdown);
    table.set("heading_anchors", &mut pages.heading_anchors);
    table.set("controls", &mut pages.controls);
    table.set("metadata_overrides", &mut pages.metadata_overrides);
    table.set("page_object", &mut pages.page_object);
    table.set("whole_translations", &mut pages.whole_translations);

    // An eyeo or CMintS site that asks for the native variables gets the pages that go with them.
    if let Some(has_variables) = table.get("extra_variables") {
        pages.extra_variables = has_variables;
        if has_variables {
            pages.set_native_keys(true);
        }
    }
    table.set("listings", &mut pages.listings);
    table.set("row_pages", &mut pages.row_pages);
    table.set("hidden_pages", &mut pages.hidden_pages);
    table.set("format_key", &mut pages.format_key);
}

fn output(table: &mut Table<'_>, config: &mut Config) {
    let output = &mut config.output;
    table.set("paths", &mut output.paths);
    table.set("links", &mut output.links);
    table.set("default_at_top", &mut output.default_at_top);
    table.set("cache_busting", &mut output.cache_busting);
    table.set("gzip", &mut output.gzip);
    table.set("sitemap", &mut output.sitemap);
    table.set("not_found_page", &mut output.not_found_page);
    table.set("language_page", &mut output.language_page);
    table.set("orphan_assets", &mut output.orphan_assets);
    table.set("allow_conflicts", &mut output.allow_conflicts);
}

fn plugins(table: &mut Table<'_>, config: &mut Config) {
    table.set("remember_results", &mut config.plugins.remember_results);

    let mut seconds = config.plugins.time_limit.as_secs_f64();
    table.set_if(
        "time_limit",
        &mut seconds,
        |seconds| (0.01..=86_400.0).contains(seconds),
        "be from 0.01 to 86400 seconds",
    );
    config.plugins.time_limit = Duration::from_secs_f64(seconds);
}

fn lint(table: &mut Table<'_>, config: &mut Config) {
    table.set("ignore_links", &mut config.lint.ignore_links);
    for &rule in Rule::ALL {
        if let Some(level) = table.get(rule.name()) {
            config.lint.levels.insert(rule, level);
        }
    }
}
