//! Creates XTM projects, uploads sources and downloads translations, through XTM's REST API.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Write;
use std::num::NonZeroU64;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};
use ureq::http::Method;

use super::client::{Call, encode};
use super::multipart::Form;
use super::{Client, Pulled, Report, SourceCatalog, fault, languages};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::inventory::Inventory;
use crate::site::Site;

const MAX_NAME: usize = 150;
/// More would make the address too long.
const FILES_IN_QUERY: usize = 50;
const NOT_IN_NAMES: &str = "\\/:*?\"<>|{}";

pub struct NewProject<'a> {
    pub name: &'a str,
    pub description: &'a str,
    pub reference: &'a str,
    pub customer: u64,
    /// An id or a name.
    pub workflow: &'a str,
}

/// Trades the client's secret, a password, for a token, in a new file that only its owner can read.
pub fn login(client: &Client, company: &str, user: u64, path: &Path) -> Result<(), Diagnostic> {
    #[derive(Deserialize)]
    struct Granted {
        token: String,
    }

    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::NamedTempFile::new_in(folder)
        .map_err(|error| Diagnostic::io("write", path, &error))?;

    let body = json!({ "client": company, "password": client.secret.0, "userId": user });
    let call = Call::json(Method::POST, "auth/token".into(), &body);
    let granted: Granted = client.read(&call, client.send_without_token(&call)?)?;

    file.write_all(granted.token.as_bytes())
        .map_err(|error| Diagnostic::io("write", path, &error))?;
    file.persist(path).map_err(|failure| Diagnostic::io("write", path, &failure.error))?;
    Ok(())
}

/// The new project's id, unless this is a dry run.
pub fn create(
    client: &Client,
    site: &Site,
    sources: &[SourceCatalog],
    project: &NewProject<'_>,
    is_dry: bool,
    report: Report<'_>,
) -> Result<Option<u64>, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Created {
        project_id: u64,
    }

    check_project_name(project.name)?;
    let targets = target_codes(site, &[], report);
    let default = &site.locales[site.locales.default()];
    let source = languages::xtm_code(&default.tag)
        .ok_or_else(|| fault(format!("XTM has no language for `{}`", default.code)))?;
    if targets.is_empty() {
        return Err(Diagnostic::new(Rule::Config, "the site has no locale to translate into")
            .hint("add a table such as [locales.de] to cms.toml"));
    }

    let mut form = Form::default();
    form.text("name", project.name);
    form.text("description", project.description);
    form.text("referenceId", project.reference);
    form.text("customerId", &project.customer.to_string());
    form.text("workflowId", &workflow(client, project.workflow)?.to_string());
    form.text("sourceLanguage", source);
    for target in &targets {
        form.text("targetLanguages", target);
    }
    let files = attach(&mut form, "translationFiles", sources)?;

    let call = form.post("projects".into());
    let created: Option<Created> = if is_dry { None } else { Some(client.call(&call)?) };
    report_each(report, "add language", &targets);
    report_each(report, "upload", &files);
    Ok(created.map(|created| created.project_id))
}

fn check_project_name(name: &str) -> Result<(), Diagnostic> {
    if !(1..=MAX_NAME).contains(&name.chars().count())
        || name.contains(|c| NOT_IN_NAMES.contains(c))
    {
        return Err(Diagnostic::new(Rule::Config, "XTM does not allow this project name")
            .hint(format!("use 1 to {MAX_NAME} characters, and none of {NOT_IN_NAMES}")));
    }
    Ok(())
}

fn report_each(report: Report<'_>, action: &str, items: &[impl Display]) {
    for item in items {
        report(format!("{action} {item}"));
    }
}

/// Adds the locales that the project lacks, and sends the sources.
pub fn upload(
    client: &Client,
    site: &Site,
    sources: &[SourceCatalog],
    overwrites: bool,
    is_dry: bool,
    report: Report<'_>,
) -> Result<(), Diagnostic> {
    let project = project_path(site)?;
    let mut form = Form::default();
    form.text("matchType", if overwrites { "MATCH_NAMES" } else { "NO_MATCH" });
    let files = attach(&mut form, "files", sources)?;

    let missing = target_codes(site, &project_languages(client, &project)?, report);
    if !is_dry && !missing.is_empty() {
        let body = json!({ "targetLanguages": missing });
        let call = Call::json(Method::POST, format!("{project}/target-languages"), &body);
        client.body(&call, client.send(&call)?)?;
    }
    report_each(report, "add language", &missing);

    if !is_dry {
        // Versions of XTM differ in this path. A call to a wrong one does nothing.
        let mut call = form.post(format!("{project}/files/upload"));
        let mut answer = client.send(&call)?;
        if matches!(answer.status.as_u16(), 404 | 405) {
            call = call.to(format!("{project}/files/sources/upload"));
            answer = client.send(&call)?;
        }
        client.read::<IgnoredAny>(&call, answer)?;
    }
    report_each(report, "upload", &files);
    Ok(())
}

pub fn download(client: &Client, site: &Site, inventory: &Inventory) -> Result<Pulled, Diagnostic> {
    let project = project_path(site)?;
    let catalogs = by_file_name(inventory.catalogs.keys().map(|name| &**name))?;
    let in_project = project_languages(client, &project)?;
    generate_targets(client, &project)?;

    let call = Call::get(format!("{project}/files/download?fileType=TARGET"));
    let archive = client.body(&call, client.send(&call)?)?;
    let mut pulled = Pulled::read(site, inventory, &archive, |folder, file| {
        let locale = languages::find(site, folder, &in_project);
        Some((locale, (*catalogs.get(file)?).into()))
    })?;
    pulled.drop_copies(inventory);
    Ok(pulled)
}

fn project_languages(client: &Client, project: &str) -> Result<Vec<String>, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Metric {
        target_language: String,
    }
    let metrics: Vec<Metric> = client.call(&Call::get(format!("{project}/metrics")))?;
    Ok(metrics.into_iter().map(|metric| metric.target_language).collect())
}

/// A download holds the files as they were last generated, which may be never.
fn generate_targets(client: &Client, project: &str) -> Result<(), Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Started {
        file_id: u64,
    }
    let path = format!("{project}/files/generate?fileType=TARGET");
    let started: Vec<Started> = client.call(&Call::post(path, "application/json", Vec::new()))?;

    for files in started.chunks(FILES_IN_QUERY) {
        let ids: String = files.iter().map(|file| format!("&fileIds={}", file.file_id)).collect();
        let ask = Call::get(format!("{project}/files/status?fileType=TARGET&fileScope=JOB{ids}"));
        client.poll("the target files", || {
            Ok(are_generated(client, client.call(&ask)?)?.then_some(()))
        })?;
    }
    Ok(())
}

/// A status that is not known is taken for one on the way.
fn are_generated(client: &Client, answer: Value) -> Result<bool, Diagnostic> {
    let files = if let Value::Array(files) = answer { files } else { vec![answer] };
    let failed =
        files.iter().find(|file| matches!(file["status"].as_str(), Some("ERROR" | "FAILED")));
    if let Some(file) = failed {
        let reason = file["message"].as_str().unwrap_or("no reason is given");
        return Err(client.fault(&format!("a target file cannot be generated: {reason}")));
    }
    Ok(files.iter().all(|file| matches!(file["status"].as_str(), Some("FINISHED" | "WARNING"))))
}

fn project_path(site: &Site) -> Result<String, Diagnostic> {
    let id = site.config.xtm.project.as_ref().and_then(|id| id.parse::<NonZeroU64>().ok());
    id.map(|id| format!("projects/{id}")).ok_or_else(|| {
        Diagnostic::new(Rule::Config, "the site's settings have no XTM project number").hint(
            "set `project` under [xtm] in cms.toml, or `project_id` under [XTM] in settings.ini",
        )
    })
}

fn workflow(client: &Client, name: &str) -> Result<u64, Diagnostic> {
    if let Ok(id) = name.parse() {
        return Ok(id);
    }
    let all: Vec<Value> = client.call(&Call::get(format!("workflows?name={}", encode(name))))?;
    let found = all.iter().find(|workflow| workflow["name"] == name);
    found.and_then(|workflow| workflow["id"].as_u64()).ok_or_else(|| {
        fault(format!("XTM has no workflow `{name}`")).hint("give its whole name, or its id")
    })
}

/// The codes for the locales that a project with these languages lacks.
fn target_codes(site: &Site, in_project: &[String], report: Report<'_>) -> Vec<&'static str> {
    let known: Vec<_> =
        in_project.iter().filter_map(|code| languages::find(site, code, in_project)).collect();
    let mut codes = Vec::new();
    for locale in languages::targets(site).filter(|id| !known.contains(id)) {
        let locale = &site.locales[locale];
        match languages::xtm_code(&locale.tag) {
            Some(code) => codes.push(code),
            None => report(format!("skip {}: XTM has no such language", locale.code)),
        }
    }

    codes.retain(|code| in_project.iter().all(|known| known != code));
    codes.sort_unstable();
    codes.dedup();
    codes
}

fn file_name(catalog: &str) -> String {
    format!("{}.json", catalog.replace('/', "___"))
}

/// Names are looked up and never decoded, because a page's own name can hold underscores.
fn by_file_name<'a>(
    catalogs: impl Iterator<Item = &'a str>,
) -> Result<BTreeMap<String, &'a str>, Diagnostic> {
    let mut names = BTreeMap::new();
    for catalog in catalogs {
        if let Some(other) = names.insert(file_name(catalog), catalog) {
            return Err(fault(format!("`{other}` and `{catalog}` would be one file in XTM"))
                .hint("rename one of them"));
        }
    }
    Ok(names)
}

/// Adds the sources to the form as files, and gives the files' names.
fn attach(
    form: &mut Form,
    field: &str,
    sources: &[SourceCatalog],
) -> Result<Vec<String>, Diagnostic> {
    let names = by_file_name(sources.iter().map(|source| source.name.as_str()))?;
    for (index, source) in sources.iter().enumerate() {
        let name = file_name(&source.name);
        form.text(&format!("{field}[{index}].name"), &name);
        form.json_file(&format!("{field}[{index}].file"), &name, &source.json);
    }
    Ok(names.into_keys().collect())
}
