//! Reads an eyeo CMS site's `settings.ini`, and adds the settings that make it build as eyeo CMS does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Catalogs, Config, Gate, Links, Output, Paths, Scope, is_locale_code, read_optional};
use crate::base::data::Ini;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::SourceFile;
use crate::document::FrontMatter;
use crate::document::markdown::Flavour;
use crate::strings::html::Escaping;
use crate::strings::syntax::Syntax;

pub fn apply(config: &mut Config, folder: &Path, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
    let ini = Ini::parse(file)?;
    read_options(config, file, &ini)?;
    apply_behaviour(config, &ini);
    add_layers(&mut config.extra_paths, folder, &ini)?;
    config.ini = Arc::new(ini);
    Ok(())
}

fn read_options(config: &mut Config, file: &Arc<SourceFile>, ini: &Ini) -> Result<(), Diagnostic> {
    let Some(code) = ini.get("general", "defaultlocale").filter(|code| is_locale_code(code)) else {
        return Err(Diagnostic::new(Rule::Config, "settings.ini names no default locale")
            .at(file, file.line_span(1))
            .hint("write `defaultlocale = en` under `[general]`"));
    };

    config.default_locale = code.into();
    config.site_url = ini.get("general", "siteurl").map(String::from);
    config.pages.index = ini.get("general", "defaultpage").unwrap_or("index").into();
    config.crowdin.project = ini.get("general", "crowdin-project-name").map(String::from);
    config.xtm.api_url = ini.get("XTM", "url").map(String::from);
    config.xtm.project = ini.get("XTM", "project_id").map(String::from);
    Ok(())
}

/// Sets what eyeo CMS does differently from a native site.
fn apply_behaviour(config: &mut Config, ini: &Ini) {
    config.syntax = Syntax { open: "{{".into(), close: "}}".into(), everywhere: true };
    config.escaping = Escaping::Html;

    let overrides = ini.items("locale_overrides").into_iter();
    config.catalogs = Catalogs {
        scope: Scope::Page,
        gate: Gate::Uses,
        parent_fallback: false,
        default_is_translation: true,
        keep_empty: true,
        publish_stale: true,
        overrides: overrides.map(|(page, catalog)| (page.into(), catalog.into())).collect(),
    };

    config.pages.front_matter = FrontMatter::KeyValue;
    config.pages.markdown = Flavour::PythonExtra;
    config.pages.heading_anchors = false;
    config.pages.controls = false;
    config.pages.extra_variables = false;
    config.pages.metadata_overrides = true;
    config.pages.set_native_keys(false);

    config.output = Output {
        paths: Paths::Bare,
        links: Links::Names,
        default_at_top: false,
        cache_busting: true,
        gzip: false,
        sitemap: false,
        language_page: false,
        not_found_page: false,
        orphan_assets: false,
        allow_conflicts: true,
    };
}

/// Adds the sites in `additional-paths`, each followed by those that it names itself.
fn add_layers(layers: &mut Vec<PathBuf>, folder: &Path, ini: &Ini) -> Result<(), Diagnostic> {
    for path in ini.get("paths", "additional-paths").unwrap_or("").split_whitespace() {
        // A folder that is absent is an empty layer: sites list alternatives for several machines.
        let Ok(layer) = folder.join(path).canonicalize() else { continue };
        if !layers.contains(&layer) {
            layers.push(layer.clone());
            if let Some(file) = read_optional(&layer, "settings.ini")? {
                add_layers(layers, &layer, &Ini::parse(&file)?)?;
            }
        }
    }
    Ok(())
}
