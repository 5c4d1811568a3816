//! Changes an id in its source, in references to it and in its catalogs.

use std::collections::BTreeSet;
use std::path::Path;

use regex::Captures;

use super::naming::CALL;
use super::target::uses::Use;
use super::target::{self, Kind, Sites, Target};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::{Change, Editable, composed, split_extension};
use crate::base::text::Edits;
use crate::site::config::Scope;
use crate::strings::catalog::Catalog;

/// The source at a path, or the page with this name in the current folder's site.
pub fn find(page: &Path) -> Result<Target, Vec<Diagnostic>> {
    let mut sites = Sites::default();
    let name = page.to_string_lossy();
    let unknown = Diagnostic::new(Rule::Io, format!("`{name}` is no source file of a site"))
        .hint("give a path such as `pages/about.md`, or a page's name from inside its site");
    if page.is_file() {
        return Ok(sites.named_target(&target::absolute(page)?)?.ok_or(unknown)?);
    }

    let here = target::absolute(Path::new("."))?;
    let Some(root) = target::any_root_of(&here) else { return Err(unknown.into()) };
    let pages = sites.site(&root)?.pages();
    let found = pages.iter().find(|page| stem(page) == name);
    Ok(found.cloned().ok_or_else(|| unknown.suggest(&name, pages.iter().map(stem)))?)
}

/// The name that pages and templates know a source by.
fn stem(target: &Target) -> &str {
    if let Some(page) = target.site.config.page_name(&target.name) {
        return page;
    }

    let stem = split_extension(&target.name).0;
    stem.split_once('/').map_or(stem, |(_, name)| name)
}

struct Source {
    target: Target,
    file: Editable,
}

impl Source {
    /// Those in strings, and in templates' calls such as `translate("id")`.
    fn uses(&self, id: &str) -> Result<Vec<Use>, Diagnostic> {
        let file = &self.file.source;
        if !composed(&file.text).contains(&*composed(id)) {
            return Ok(Vec::new());
        }

        let mut uses = self.target.uses(file, id)?;
        if split_extension(&file.name).1 == "tmpl" {
            uses.extend(
                CALL.captures_iter(&file.text).filter_map(|call| self.use_in_call(&call, id)),
            );
        }
        Ok(uses)
    }

    /// `None` if the call names another id, or if its catalog cannot be told from its text.
    fn use_in_call(&self, call: &Captures<'_>, id: &str) -> Option<Use> {
        let found = call.name("id").filter(|found| composed(found.as_str()) == composed(id))?;
        let defines = &call["call"] == "translate";
        let page = call.name("page").filter(|_| !defines);
        if !defines && page.is_none() && call.name("end").is_none() {
            return None;
        }

        Some(Use {
            id: found.range(),
            span: None,
            content: defines.then(String::new),
            path: page.map(|page| self.target.site.config.catalog_of(page.as_str()).into()),
            takes_context: false,
            key: None,
        })
    }

    /// Whether this may pull in `other`. Any layout or data may be used, and an include if it is named.
    fn reaches(&self, other: &Self, all: &[Self]) -> bool {
        match other.target.kind {
            Kind::Page(_) => false,
            Kind::Template | Kind::Data => true,
            Kind::Include(_) => self.reaches_include(other, all),
        }
    }

    /// Whether this or a layout names `include`, directly or through other includes.
    fn reaches_include(&self, include: &Self, all: &[Self]) -> bool {
        let layouts = all.iter().filter(|source| source.target.kind == Kind::Template);
        let mut queue: Vec<_> = layouts.chain([self]).collect();
        let mut unreached: Vec<_> =
            all.iter().filter(|source| matches!(source.target.kind, Kind::Include(_))).collect();

        while let Some(source) = queue.pop() {
            let text = &source.file.source.text;
            queue.extend(unreached.extract_if(.., |other| text.contains(stem(&other.target))));
        }
        unreached.iter().all(|other| other.target.path != include.target.path)
    }
}

/// The changes that rename the string `old` of `target` to `new`: sources first, then catalogs.
pub fn plan(target: &Target, old: &str, new: &str) -> Result<Vec<Change>, Diagnostic> {
    let sources = read_sources(target)?;
    let catalog = target.catalog();
    let catalogs = match &catalog {
        Some(name) => [name.clone()].into(),
        None => catalogs_of_users(&sources[0], &sources),
    };
    let mut rename = Rename { target, old, new, catalog, catalogs, conflict: None };

    let mut changes = rename.change_sources(sources)?;
    rename.check_catalogs_are_on_disk()?;
    changes.extend(rename.change_catalogs()?);
    rename.check(&changes)?;
    Ok(changes)
}

/// Every source of the site, with `target` first.
fn read_sources(target: &Target) -> Result<Vec<Source>, Diagnostic> {
    let site = &target.site;
    let mut sources = vec![Source { target: target.clone(), file: target.read()? }];

    let folders = ["includes", &site.config.folders.layouts, "data"];
    let others = folders.iter().flat_map(|folder| site.sources(folder));
    for other in site.pages().into_iter().chain(others) {
        if other.path != target.path {
            sources.push(Source { file: other.read()?, target: other });
        }
    }
    Ok(sources)
}

/// The catalogs of the sources that may pull in `own`.
fn catalogs_of_users(own: &Source, sources: &[Source]) -> BTreeSet<String> {
    let users = sources.iter().filter(|source| source.reaches(own, sources));
    users.filter_map(|source| source.target.catalog()).collect()
}

struct Rename<'a> {
    target: &'a Target,
    old: &'a str,
    new: &'a str,
    /// The target's own catalog, if it has one.
    catalog: Option<String>,
    /// The catalogs that may hold the string.
    catalogs: BTreeSet<String>,
    /// The first place where the new id is in use already.
    conflict: Option<Diagnostic>,
}

impl Rename<'_> {
    /// `sources` is from [`read_sources`].
    fn change_sources(&mut self, sources: Vec<Source>) -> Result<Vec<Change>, Diagnostic> {
        let mut all_edits = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            let is_own =
                index == 0 || self.catalog.is_some() && source.target.catalog() == self.catalog;
            let edits = self.edit_source(source, is_own, &sources)?;
            if !edits.is_empty() {
                source.target.check_merged(&source.file.source)?;
            }
            all_edits.push(edits);
        }

        let edited = sources.into_iter().zip(all_edits).filter(|(_, edits)| !edits.is_empty());
        Ok(edited.filter_map(|(source, edits)| source.file.edit(edits)).collect())
    }

    /// `is_own` says that the source is the target, or has the same catalog.
    fn edit_source(
        &mut self,
        source: &Source,
        is_own: bool,
        sources: &[Source],
    ) -> Result<Edits, Diagnostic> {
        let file = &source.file.source;
        let new_uses = source.uses(self.new)?;
        let old_uses = source.uses(self.old)?;

        let mut edits = Edits::default();
        for (id, uses) in [(self.new, new_uses), (self.old, old_uses)] {
            let defines = uses.iter().any(|found| found.content.is_some());
            for found in uses {
                let is_meant = match &found.path {
                    Some(path) => self.catalogs.contains(path),
                    None => is_own,
                };
                let may_be_meant =
                    is_meant || found.path.is_none() && self.may_share(source, defines, sources);
                if !may_be_meant {
                    continue;
                }

                if id == self.new {
                    self.conflict.get_or_insert_with(|| id_in_use(id).at(file, found.id));
                } else if is_meant {
                    edits.replace(found.id, self.new);
                } else {
                    let message =
                        format!("this file may share the string `{id}` with {}", self.target.name);
                    let fault = Diagnostic::new(Rule::ConflictingId, message).at(file, found.id);
                    return Err(fault.hint("rename it by hand, or give each file its own id first"));
                }
            }
        }
        Ok(edits)
    }

    /// Whether an id in `source` may be the target's string, because one file pulls in the other.
    /// `defines` says that `source` gives the id a text of its own.
    fn may_share(&self, source: &Source, defines: bool, sources: &[Source]) -> bool {
        let own = &sources[0];
        (self.target.site.config.catalogs.scope == Scope::Page || !defines)
            && (own.reaches(source, sources) || source.reaches(own, sources))
    }

    fn check_catalogs_are_on_disk(&self) -> Result<(), Diagnostic> {
        for catalog in &self.catalogs {
            if let Some((name, _)) = self.target.site.catalogs_left_out(Some(catalog)).next() {
                let message =
                    format!("{name} is not checked out, so its translation would be lost");
                let fault = Diagnostic::new(Rule::Io, message);
                return Err(fault.hint("add `locales` to the sparse checkout"));
            }
        }
        Ok(())
    }

    fn change_catalogs(&mut self) -> Result<Vec<Change>, Diagnostic> {
        let site = &self.target.site;
        let mut changes = Vec::new();
        for (name, path) in self.catalogs.iter().flat_map(|name| site.catalog_files(Some(name))) {
            let file = site.read(&name, &path)?;
            let parsed = Catalog::parse(file.source.clone())?;
            if parsed.get(self.new).is_some() && self.conflict.is_none() {
                self.conflict = Some(id_in_use(self.new).located(parsed.locate(self.new, None)));
            }

            let mut edits = Edits::default();
            parsed.rename(self.old, self.new, &mut edits);
            changes.extend(file.edit(edits));
        }
        Ok(changes)
    }

    /// Fails if the new id is in use, if the old one is not, or if another site would change.
    fn check(self, changes: &[Change]) -> Result<(), Diagnostic> {
        if let Some(conflict) = self.conflict {
            // The work may be done already, or half done. Files are replaced in order, and only once
            // all are ready, so a killed run has left the last one waiting.
            if !changes.last().is_none_or(Change::was_interrupted) {
                return Err(conflict);
            }
        } else if changes.is_empty() {
            let message = format!("no string has the id `{}`", self.old);
            let fault = Diagnostic::new(Rule::UnknownReference, message).in_file(&self.target.name);
            return Err(fault.hint("name the file that defines the string"));
        }

        let root = &self.target.site.root;
        if let Some(change) = changes.iter().find(|change| !change.path().starts_with(root)) {
            let message =
                format!("{} would change, and is in another site", change.path().display());
            return Err(
                Diagnostic::new(Rule::UnsafePath, message).hint("rename the string by hand")
            );
        }
        Ok(())
    }
}

fn id_in_use(id: &str) -> Diagnostic {
    Diagnostic::new(Rule::ConflictingId, format!("the id `{id}` is in use"))
        .hint("choose another id, or remove this one first")
}
