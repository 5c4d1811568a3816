//! Runs a CMintS site's `config.js`, and reads the settings that it exports.

use std::path::Path;
use std::sync::Arc;

use rquickjs::Function;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::deploy::{BRANCH_RULE, Branch, Destination, is_branch};
use super::native::{is_delimiter, is_root};
use super::{Config, is_locale_code};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::is_inside;
use crate::base::text::SourceFile;
use crate::runtime::javascript;

pub fn apply(config: &mut Config, file: &Arc<SourceFile>) -> Result<(), Vec<Diagnostic>> {
    let json: String = config
        .scripts
        .run(|ctx| {
            let pick: Function = javascript::eval(ctx, "<settings>", include_str!("config_js.js"))?;
            pick.call((javascript::site_config(ctx)?,))
        })
        .map_err(|mut fault| {
            fault.rule = if fault.rule == Rule::Limit { Rule::Limit } else { Rule::Config };
            if fault.location.is_some() { fault } else { fault.in_file(&file.name) }
        })?;
    let values = serde_json::from_str(&json).map_err(|error| {
        Diagnostic::new(Rule::Config, format!("the settings cannot be read: {error}"))
            .in_file(&file.name)
    })?;

    let mut exports = Exports { file, values, faults: Vec::new() };
    general(&mut exports, config);
    folders(&mut exports, config);
    markdown(&mut exports, config);
    deployment(&mut exports, config);
    if exports.faults.is_empty() { Ok(()) } else { Err(exports.faults) }
}

fn general(exports: &mut Exports<'_>, config: &mut Config) {
    let rule = "be a code such as \"en\"";
    exports.set_if(
        "i18nOptions.defaultLocale",
        &mut config.default_locale,
        |code| is_locale_code(code),
        rule,
    );

    let mut kind = String::new();
    let rule = "be \"Index\" or \"Double\"";
    exports.set_if("i18nOptions.type", &mut kind, |kind| kind == "Index" || kind == "Double", rule);
    // A site with no locales has no folder to repeat its pages in.
    if kind == "Double" && config.stage.has_strings() {
        config.prefix_default_locale = true;
        config.output.default_at_top = true;
    }

    for (key, delimiter) in [
        ("i18nOptions.prefix", &mut config.syntax.open),
        ("i18nOptions.postfix", &mut config.syntax.close),
    ] {
        // CMintS puts them in a regular expression, so sites write `\[` for `[`.
        let rule = "be punctuation, such as \"{{\"";
        exports.set_if(key, delimiter, |text| is_delimiter(&text.replace('\\', "")), rule);
        delimiter.retain(|c| c != '\\');
    }

    exports.set_if("root", &mut config.root, |root| is_root(root), "be a path such as \"/docs\"");
    config.root = format!("/{}", config.root.trim_matches('/')).trim_end_matches('/').into();
    exports.set("crowdinProject", &mut config.crowdin.project);
    exports.set("gzip", &mut config.output.gzip);
}

fn folders(exports: &mut Exports<'_>, config: &mut Config) {
    let site = config.scripts.folder();
    let folders = &mut config.folders;

    for (key, folder) in [
        ("dirs.layoutsDir", Some(&mut folders.layouts)),
        ("dirs.publicDir", Some(&mut folders.static_files)),
        ("dirs.lessDir", folders.styles.as_mut()),
        ("dirs.browserifyDir", folders.scripts.as_mut()),
    ] {
        let Some(folder) = folder else { continue };
        let rule = "be a folder inside the site";
        exports.set_if(key, folder, |path| is_inside(&within(site, path)), rule);
        *folder = within(site, folder);
    }

    for (key, name) in [("dirs.pageDir", "pages"), ("dirs.localesDir", "locales")] {
        let rule = format!("be \"{name}\", since that folder cannot be moved");
        exports.set_if(key, &mut String::new(), |path| within(site, path) == name, &rule);
    }
}

/// A path from the top of the site, given one from there or an absolute one.
fn within(site: &Path, path: &str) -> String {
    let path = Path::new(path).strip_prefix(site).ok().and_then(Path::to_str).unwrap_or(path);
    path.trim_start_matches("./").trim_end_matches('/').into()
}

fn markdown(exports: &mut Exports<'_>, config: &mut Config) {
    let options = &mut config.pages.markdown_options;
    exports.set("markdownOptions.breaks", &mut options.breaks);
    exports.set("markdownOptions.xhtmlOut", &mut options.xhtml);
    exports.set("markdownOptions.langPrefix", &mut options.language_prefix);
    exports.set("markdownOptions.highlight", &mut options.has_highlighter);
    exports.set("markdownOptions.needsPackage", &mut options.needs_package);
}

fn deployment(exports: &mut Exports<'_>, config: &mut Config) {
    if exports.values["deployment"]["where"] == "git" {
        let mut branch = Branch::default();
        exports.set_if("deployment.branch", &mut branch.name, |name| is_branch(name), BRANCH_RULE);
        exports.set("deployment.gitDir", &mut branch.repository);
        config.deploy.insert("git".into(), Destination::Git(branch));
    }
}

struct Exports<'a> {
    file: &'a Arc<SourceFile>,
    values: Value,
    faults: Vec<Diagnostic>,
}

impl Exports<'_> {
    fn set<T: DeserializeOwned>(&mut self, key: &str, setting: &mut T) {
        self.set_if(key, setting, |_| true, "");
    }

    /// `rule` words what `is_valid` checks, and follows "must".
    fn set_if<T: DeserializeOwned>(
        &mut self,
        key: &str,
        setting: &mut T,
        is_valid: impl Fn(&T) -> bool,
        rule: &str,
    ) {
        let value = key.split('.').fold(&self.values, |value, name| &value[name]);
        if value.is_null() {
            return;
        }

        let reason = match serde_json::from_value(value.clone()) {
            Ok(value) if is_valid(&value) => {
                *setting = value;
                return;
            }
            Ok(_) => format!("must {rule}"),
            Err(error) => format!("is wrong: {error}"),
        };

        // A computed value has no place, so the first mention of its name stands in.
        let name = key.rsplit('.').next().unwrap_or(key);
        let span = self.file.text.find(name).map_or(0..0, |at| at..at + name.len());
        let fault = Diagnostic::new(Rule::Config, format!("`{key}` {reason}"));
        self.faults.push(fault.at(self.file, span));
    }
}
