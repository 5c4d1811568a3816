//! Changes an id in its source, in references to it and in its catalogs.

use std::collections::BTreeSet;
use std::path::Path;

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
    let (mut sites, name) = (Sites::default(), page.to_string_lossy());
    let unknown = Diagnostic::new(Rule::Io, format!("`{name}` is no source file of a site"))
        .hint("give a path such as `pages/about.md`, or a page's name from inside its site");
    if page.is_file() {
        return Ok(sites.target(&target::absolute(page)?)?.ok_or(unknown)?);
    }
    let here = target::absolute(Path::new("."))?;
    let Some(root) = target::root_of(&here) else { return Err(unknown.into()) };
    let pages = sites.site(root)?.sources("pages");
    let found = pages.iter().find(|page| stem(page) == name);
    Ok(found.cloned().ok_or_else(|| unknown.suggest(&name, pages.iter().map(stem)))?)
}

/// The name that pages and templates know a source by.
fn stem(target: &Target) -> &str {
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
        let calls =
            CALL.captures_iter(&file.text).filter(|_| split_extension(&file.name).1 == "tmpl");
        for call in calls {
            let Some(found) =
                call.name("id").filter(|found| composed(found.as_str()) == composed(id))
            else {
                continue;
            };
            let defines = &call["call"] == "translate";
            let page = call.name("page").filter(|_| !defines);
            if defines || page.is_some() || call.name("end").is_some() {
                uses.push(Use {
                    id: found.range(),
                    span: None,
                    content: defines.then(String::new),
                    path: page.map(|page| self.target.site.config.catalog_of(page.as_str()).into()),
                    takes_context: false,
                    key: None,
                });
            }
        }
        Ok(uses)
    }

    /// Whether this may pull in `other`. Any layout or data may be used, and an include if it is named.
    fn reaches(&self, other: &Self, all: &[Self]) -> bool {
        match other.target.kind {
            Kind::Page(_) => false,
            Kind::Template | Kind::Data => true,
            Kind::Include(_) => {
                let layouts = all.iter().filter(|source| source.target.kind == Kind::Template);
                let mut queue: Vec<_> = layouts.chain([self]).collect();
                let mut rest: Vec<_> =
                    all.iter().filter(|s| matches!(s.target.kind, Kind::Include(_))).collect();
                while let Some(source) = queue.pop() {
                    let text = &source.file.source.text;
                    queue.extend(
                        rest.extract_if(.., |include| text.contains(stem(&include.target))),
                    );
                }
                rest.iter().all(|include| include.target.path != other.target.path)
            }
        }
    }
}

pub fn plan(target: &Target, old: &str, new: &str) -> Result<Vec<Change>, Diagnostic> {
    let site = &target.site;
    let mut sources = vec![Source { target: target.clone(), file: target.read()? }];
    let folders = ["pages", "includes", &site.config.folders.layouts, "data"];
    for other in folders.iter().flat_map(|folder| site.sources(folder)) {
        if other.path != target.path {
            sources.push(Source { file: other.read()?, target: other });
        }
    }
    let (own, catalog) = (&sources[0], target.catalog());
    let catalogs: BTreeSet<String> = match &catalog {
        Some(name) => [name.clone()].into(),
        None => sources
            .iter()
            .filter(|s| s.reaches(own, &sources))
            .filter_map(|s| s.target.catalog())
            .collect(),
    };
    let taken = || {
        Diagnostic::new(Rule::ConflictingId, format!("the id `{new}` is in use"))
            .hint("choose another id, or remove this one first")
    };
    let (mut all_edits, mut conflict) = (Vec::new(), None);
    for (index, source) in sources.iter().enumerate() {
        let (file, mut edits) = (&source.file.source, Edits::default());
        let is_own = index == 0 || catalog.is_some() && source.target.catalog() == catalog;
        for (id, uses) in [(new, source.uses(new)?), (old, source.uses(old)?)] {
            let defines = uses.iter().any(|found| found.content.is_some());
            let is_tied = || {
                (site.config.catalogs.scope == Scope::Page || !defines)
                    && (own.reaches(source, &sources) || source.reaches(own, &sources))
            };
            for found in uses {
                let is_meant = found.path.as_ref().map_or(is_own, |path| catalogs.contains(path));
                if !is_meant && (found.path.is_some() || !is_tied()) {
                    continue;
                } else if id == new {
                    conflict.get_or_insert_with(|| taken().at(file, found.id));
                    continue;
                } else if !is_meant {
                    let message =
                        format!("this file may share the string `{old}` with {}", target.name);
                    let fault = Diagnostic::new(Rule::ConflictingId, message).at(file, found.id);
                    return Err(fault.hint("rename it by hand, or give each file its own id first"));
                }
                edits.replace(found.id, new);
            }
        }
        if !edits.is_empty() {
            source.target.check_merged(file)?;
        }
        all_edits.push(edits);
    }
    let edited = sources.into_iter().zip(all_edits).filter(|(_, edits)| !edits.is_empty());
    let mut changes: Vec<_> =
        edited.filter_map(|(source, edits)| source.file.edit(edits)).collect();
    if let Some((name, _)) =
        catalogs.iter().find_map(|name| site.catalogs_left_out(Some(name)).next())
    {
        let message = format!("{name} is not checked out, so its translation would be lost");
        return Err(Diagnostic::new(Rule::Io, message).hint("add `locales` to the sparse checkout"));
    }
    for (name, path) in catalogs.iter().flat_map(|name| site.catalog_files(Some(name))) {
        let (file, mut edits) = (site.read(&name, &path)?, Edits::default());
        let parsed = Catalog::parse(file.source.clone())?;
        if parsed.get(new).is_some() {
            conflict.get_or_insert_with(|| taken().located(parsed.locate(new, None)));
        }
        parsed.rename(old, new, &mut edits);
        changes.extend(file.edit(edits));
    }
    if let Some(conflict) = conflict {
        // The work may be done already, or half done. Files are replaced in order, and only once
        // all are ready, so a killed run has left the last one waiting.
        if !changes.last().is_none_or(Change::was_interrupted) {
            return Err(conflict);
        }
    } else if changes.is_empty() {
        let fault =
            Diagnostic::new(Rule::UnknownReference, format!("no string has the id `{old}`"));
        return Err(fault.in_file(&target.name).hint("name the file that defines the string"));
    }
    if let Some(change) = changes.iter().find(|change| !change.path().starts_with(&site.root)) {
        let message = format!("{} would change, and is in another site", change.path().display());
        return Err(Diagnostic::new(Rule::UnsafePath, message).hint("rename the string by hand"));
    }
    Ok(changes)
}
