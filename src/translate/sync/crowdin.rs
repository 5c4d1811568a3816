//! Pushes sources and translations to a Crowdin project and pulls translations, through API v2.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map, Value, json};
use ureq::http::Method;

use super::client::{Call, encode};
use super::{Client, Pulled, Report, SourceCatalog, languages};
use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::engine::compile::Sources;
use crate::engine::inventory::Inventory;
use crate::site::Site;
use crate::strings::locale::LocaleId;
use crate::translate::exchange::{self, Unit};

const PAGE: usize = 500;
/// Ends the listing of a server that ignores `offset`.
const MAX_PAGES: usize = 400;

#[derive(Deserialize)]
struct Data<T> {
    data: T,
}

#[derive(Deserialize)]
struct Created {
    id: u64,
}

/// A file or a folder.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Node {
    id: u64,
    name: String,
    directory_id: Option<u64>,
    branch_id: Option<u64>,
}

/// Ids by parent folder and name.
type Tree = BTreeMap<(Option<u64>, String), u64>;

/// The ids of files, by catalog. In a dry run a new file has none.
pub type Pushed = BTreeMap<String, Option<u64>>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Details {
    id: u64,
    identifier: String,
    target_language_ids: Vec<String>,
    /// By language id, then by placeholder. It is absent or a list if there is none.
    #[serde(default)]
    language_mapping: Value,
}

pub struct Project<'a> {
    client: &'a Client,
    site: &'a Site,
    details: Details,
}

impl<'a> Project<'a> {
    pub fn open(client: &'a Client, site: &'a Site) -> Result<Self, Diagnostic> {
        let name = site.config.crowdin.project.as_deref().ok_or_else(|| {
            Diagnostic::new(Rule::Config, "the site's settings name no Crowdin project")
                .hint("set `project` under [crowdin] in cms.toml")
        })?;
        let id = match name.parse::<u64>() {
            Ok(id) => id,
            Err(_) => {
                let all: Vec<Details> = list(client, "projects")?;
                let found = all.iter().find(|project| project.identifier == name);
                found.map(|project| project.id).ok_or_else(|| {
                    client
                        .fault(&format!("the token gives access to no project `{name}`"))
                        .hint("use the project's number, or the last part of its address")
                })?
            }
        };

        Ok(Self { client, site, details: data(client, &Call::get(format!("projects/{id}")))? })
    }

    /// Adds and updates source files. It deletes none.
    pub fn push(
        &self,
        sources: &[SourceCatalog],
        is_dry: bool,
        report: Report<'_>,
    ) -> Result<Pushed, Diagnostic> {
        let mut folders = self.tree("directories")?;
        let files = self.tree("files")?;

        let mut pushed = Pushed::new();
        for source in sources {
            let path = format!("{}.json", source.name);
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
            let parent = self.folder(&mut folders, folder, is_dry)?;
            let old = parent.and_then(|parent| files.get(&(parent, name.into()))).copied();

            let id = match parent.filter(|_| !is_dry) {
                Some(parent) => Some(self.put_file(old, parent, name, &source.json)?),
                None => old,
            };
            report(format!("{} {path}", if old.is_some() { "update" } else { "add" }));
            pushed.insert(source.name.clone(), id);
        }
        Ok(pushed)
    }

    /// Sends the site's translations, but for stale ones: Crowdin would take them for current.
    pub fn push_translations(
        &self,
        sources: &Sources,
        inventory: &Inventory,
        files: &Pushed,
        is_dry: bool,
        report: Report<'_>,
    ) -> Result<(), Diagnostic> {
        for locale in languages::targets(self.site) {
            let code = &self.site.locales[locale].code;
            let mut ids = self.details.target_language_ids.iter();
            let Some(language) = ids.find(|id| self.locale(id) == Some(locale)) else {
                report(format!("skip {code}: the project has no such target language"));
                continue;
            };

            for document in exchange::documents(sources, inventory, Some(code))? {
                let entries: Map<_, _> = document.units.iter().filter_map(current_entry).collect();
                let Some(name) = document.catalog.filter(|_| !entries.is_empty()) else { continue };
                if let Some(file) = files.get(&name).copied().flatten().filter(|_| !is_dry) {
                    self.import(file, language, &Value::Object(entries).to_string())?;
                }
                report(format!("import {code}/{name}.json"));
            }
        }
        Ok(())
    }

    pub fn pull(&self, inventory: &Inventory, approved_only: bool) -> Result<Pulled, Diagnostic> {
        let build = self.build_translations(approved_only)?;
        let archive = self.download(&build)?;
        let mut pulled = Pulled::read(self.site, inventory, &archive, |folder, file| {
            let locale = self.locale(self.language_of_folder(folder).unwrap_or(folder));
            Some((locale, file.strip_suffix(".json")?.into()))
        })?;

        match self.sources() {
            Ok(sources) => {
                pulled.stamp(inventory, |catalog, id| sources.get(catalog)?.get(id).cloned())
            }
            // A token may be for translations alone.
            Err(fault) => pulled.skipped.push(fault.with_severity(Severity::Warning).hint(
                "the project's sources cannot be read, so new translations count as up to date",
            )),
        }
        Ok(pulled)
    }

    /// Has Crowdin build an archive of the translations, and gives the finished build's path.
    fn build_translations(&self, approved_only: bool) -> Result<String, Diagnostic> {
        let ids = &self.details.target_language_ids;
        let mut body = json!({ "targetLanguageIds": ids, "skipUntranslatedStrings": true });
        // The two cannot both be on, and the project may have this one on.
        body["skipUntranslatedFiles"] = false.into();
        if approved_only && self.client.endpoint.host.ends_with(".api.crowdin.com") {
            body["exportWithMinApprovalsCount"] = 1.into();
        } else if approved_only {
            body["exportApprovedOnly"] = true.into();
        }

        let start = Call::json(Method::POST, self.path("translations/builds"), &body);
        let build: Data<Created> =
            self.repeat_while(409, "another build to end (409 Conflict)", &start)?;

        let path = format!("translations/builds/{}", build.data.id);
        self.wait_for("the build", &path)?;
        Ok(path)
    }

    fn download(&self, build: &str) -> Result<Vec<u8>, Diagnostic> {
        let ask = Call::get(self.path(&format!("{build}/download")));
        let link: Value = self.repeat_while(202, "the archive", &ask)?;
        self.client.download(link["data"]["url"].as_str().unwrap_or_default())
    }

    /// Repeats a call for as long as its answer has this status, and reads the first other answer.
    fn repeat_while<T: DeserializeOwned>(
        &self,
        status: u16,
        what: &str,
        call: &Call,
    ) -> Result<T, Diagnostic> {
        self.client.poll(what, || {
            let answer = self.client.send(call)?;
            if answer.status == status {
                return Ok(None);
            }
            self.client.read(call, answer).map(Some)
        })
    }

    /// An archive's folder is named after a language's id, or the project's own code for it.
    fn language_of_folder(&self, folder: &str) -> Option<&str> {
        let ids = &self.details.target_language_ids;
        if let Some(id) = ids.iter().find(|id| *id == folder) {
            return Some(id);
        }
        ids.iter().map(String::as_str).find(|id| self.mapped(id).any(|code| code == folder))
    }

    /// The sources that the project has, by catalog and id.
    fn sources(&self) -> Result<BTreeMap<String, BTreeMap<String, String>>, Diagnostic> {
        let folders = self.tree("directories")?;
        let files = self.tree("files")?;
        let paths: BTreeMap<u64, String> = files
            .iter()
            .map(|((parent, name), id)| (*id, path_of(&folders, *parent, name)))
            .collect();

        let mut sources: BTreeMap<String, BTreeMap<String, String>> = BTreeMap::new();
        for string in list::<Value>(self.client, &self.path("strings"))? {
            let path =
                string["fileId"].as_u64().and_then(|id| paths.get(&id)?.strip_suffix(".json"));
            if let Some(catalog) = path
                && let Some(id) = string["identifier"].as_str()
                && let Some(text) = string["text"].as_str()
            {
                sources.entry(catalog.into()).or_default().insert(id.into(), text.into());
            }
        }
        Ok(sources)
    }

    fn path(&self, rest: &str) -> String {
        format!("projects/{}/{rest}", self.details.id)
    }

    /// The project's own codes for a language, the most exact first.
    fn mapped(&self, language: &str) -> impl Iterator<Item = &str> {
        let mapping = &self.details.language_mapping[language];
        ["locale_with_underscore", "locale", "two_letters_code"]
            .into_iter()
            .filter_map(|placeholder| mapping[placeholder].as_str())
    }

    fn locale(&self, language: &str) -> Option<LocaleId> {
        let mapped = self.mapped(language).find_map(|code| self.site.locales.find(code));
        mapped.or_else(|| languages::find(self.site, language, &self.details.target_language_ids))
    }

    /// What is outside any branch.
    fn tree(&self, kind: &str) -> Result<Tree, Diagnostic> {
        let nodes: Vec<Node> = list(self.client, &self.path(kind))?;
        let nodes = nodes.into_iter().filter(|node| node.branch_id.is_none());
        Ok(nodes.map(|node| ((node.directory_id, node.name), node.id)).collect())
    }

    /// Finds or makes a folder. The top has no id, and in a dry run a missing folder is `None`.
    fn folder(
        &self,
        folders: &mut Tree,
        path: &str,
        is_dry: bool,
    ) -> Result<Option<Option<u64>>, Diagnostic> {
        let mut parent = None;
        for name in path.split_terminator('/') {
            let key = (parent, name.to_string());
            let id = match folders.get(&key) {
                Some(&id) => id,
                None if is_dry => return Ok(None),
                None => self.add("directories", parent, json!({ "name": name }))?,
            };
            folders.insert(key, id);
            parent = Some(id);
        }
        Ok(Some(parent))
    }

    fn add(&self, kind: &str, parent: Option<u64>, mut body: Value) -> Result<u64, Diagnostic> {
        if let Some(parent) = parent {
            body["directoryId"] = parent.into();
        }
        Ok(data::<Created>(self.client, &Call::json(Method::POST, self.path(kind), &body))?.id)
    }

    fn store(&self, name: &str, json: &str) -> Result<u64, Diagnostic> {
        let call = Call::post("storages".into(), "application/octet-stream", json.into())
            .header("Crowdin-API-FileName", encode(name));
        Ok(data::<Created>(self.client, &call)?.id)
    }

    fn put_file(
        &self,
        old: Option<u64>,
        parent: Option<u64>,
        name: &str,
        json: &str,
    ) -> Result<u64, Diagnostic> {
        let storage = self.store(name, json)?;
        let Some(id) = old else {
            let body = json!({ "storageId": storage, "name": name, "type": "chrome" });
            return self.add("files", parent, body);
        };

        // Crowdin drops the translations of changed strings. Kept, they would come back as current.
        let body = json!({ "storageId": storage });
        let call = Call::json(Method::PUT, self.path(&format!("files/{id}")), &body);
        self.client.call::<IgnoredAny>(&call)?;
        Ok(id)
    }

    fn import(&self, file: u64, language: &str, json: &str) -> Result<(), Diagnostic> {
        #[derive(Deserialize)]
        struct Started {
            identifier: String,
        }

        let storage = self.store("translations.json", json)?;
        let body = json!({
            "storageId": storage,
            "fileId": file,
            "languageIds": [language],
            "importEqSuggestions": true,
        });
        let call = Call::json(Method::POST, self.path("translations/imports"), &body);
        let started: Started = data(self.client, &call)?;
        self.wait_for(
            "the import",
            &format!("translations/imports/{}", encode(&started.identifier)),
        )
    }

    /// Waits for a build or an import. A status that is not known is taken for one on the way.
    fn wait_for(&self, what: &str, path: &str) -> Result<(), Diagnostic> {
        self.client.poll(what, || {
            let progress: Value = data(self.client, &Call::get(self.path(path)))?;
            match progress["status"].as_str() {
                Some("finished") => Ok(Some(())),
                Some(status @ ("failed" | "canceled")) => {
                    let reason =
                        progress["error"]["message"].as_str().unwrap_or("no reason is given");
                    Err(self.client.fault(&format!("{what} ended as `{status}`: {reason}")))
                }
                _ => Ok(None),
            }
        })
    }
}

/// A unit as an entry of a catalog's JSON, if it has a translation that is not stale.
fn current_entry(unit: &Unit) -> Option<(String, Value)> {
    let message = unit.translation.as_ref().filter(|_| !unit.is_fuzzy)?;
    Some((unit.id.clone()?, json!({ "message": message })))
}

fn path_of(folders: &Tree, mut parent: Option<u64>, name: &str) -> String {
    let mut path = name.to_owned();
    // The bound ends a circle of folders.
    for _ in 0..folders.len() {
        let Some(((above, name), _)) = folders.iter().find(|(_, id)| Some(**id) == parent) else {
            break;
        };
        path = format!("{name}/{path}");
        parent = *above;
    }
    path
}

fn data<T: DeserializeOwned>(client: &Client, call: &Call) -> Result<T, Diagnostic> {
    Ok(client.call::<Data<T>>(call)?.data)
}

fn list<T: DeserializeOwned>(client: &Client, path: &str) -> Result<Vec<T>, Diagnostic> {
    let mut all = Vec::new();
    for _ in 0..MAX_PAGES {
        let call = Call::get(format!("{path}?limit={PAGE}&offset={}", all.len()));
        let page: Vec<Data<T>> = data(client, &call)?;
        let is_last = page.len() < PAGE;
        all.extend(page.into_iter().map(|item| item.data));
        if is_last {
            return Ok(all);
        }
    }
    Err(client.fault(&format!("{path} lists more than {} items", PAGE * MAX_PAGES)))
}
