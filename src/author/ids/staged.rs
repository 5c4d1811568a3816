//! Names strings in git's index, and carries the names over to the working files.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Given;
use super::carry::carry;
use crate::author::target::{Sites, Target};
use crate::base::diagnostic::Diagnostic;
use crate::base::disk::{self, Change, Editable};
use crate::base::git::Repository;

pub struct Staged {
    repository: Repository,
    /// The changes to what is staged.
    pub changes: Vec<Change>,
    pub faults: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The mode and git's path of each of `changes`.
    entries: Vec<(String, String)>,
    working: Vec<Change>,
}

impl Staged {
    /// Looks at the staged files below `within`, or at all of them if that is empty.
    pub fn plan(within: &[PathBuf]) -> Result<Self, Vec<Diagnostic>> {
        let repository = Repository::here()?;
        let list =
            ["diff", "--cached", "--raw", "-z", "--no-abbrev", "--no-renames", "--diff-filter=AMT"];
        let listing = repository.run(&list, b"", None)?;
        let listing = String::from_utf8_lossy(&listing);
        let links = links(&repository);

        let mut staged = Self {
            repository,
            changes: Vec::new(),
            faults: Vec::new(),
            warnings: Vec::new(),
            entries: Vec::new(),
            working: Vec::new(),
        };

        let mut sites = Sites::default();
        let mut given = FxHashMap::<_, Given>::default();
        let mut fields = listing.split('\0');
        while let (Some(status), Some(name)) = (fields.next(), fields.next()) {
            let status: Vec<_> = status.split(' ').collect();
            let [_, mode @ ("100644" | "100755"), _, blob, _] = status[..] else { continue };
            let path = staged.repository.top.join(name);
            let is_wanted = within.is_empty() || within.iter().any(|top| path.starts_with(top));
            if !is_wanted {
                continue;
            }
            let Some(target) = source_at(&path, &links, &mut sites)? else { continue };

            let given_in_site = given.entry(target.site.root.clone()).or_default();
            match staged.add(&target, blob, given_in_site) {
                Ok(true) => staged.entries.push((mode.into(), name.into())),
                Ok(false) => {}
                Err(faults) => staged.faults.extend(faults),
            }
        }

        staged.warnings.extend(given.into_values().flat_map(|given| given.warnings));
        crate::base::diagnostic::sort_and_dedup(&mut staged.warnings);
        Ok(staged)
    }

    /// Whether the file changes.
    fn add(
        &mut self,
        target: &Target,
        blob: &str,
        given: &mut Given,
    ) -> Result<bool, Vec<Diagnostic>> {
        let bytes = self.repository.run(&["cat-file", "blob", blob], b"", None)?;
        let staged = Editable::new(&target.name, &target.path, bytes)?;
        let working = if target.path.is_file() { Some(target.read()?) } else { None };

        let other = working.as_ref().map_or("", |working| &working.source.text);
        let edits = given.edits(target, &staged.source, other)?;
        if edits.is_empty() {
            return Ok(false);
        }

        if let Some(working) = working {
            let carried =
                carry(&edits, &staged.source, &working.source, &target.site.config.syntax);
            self.working.extend(working.edit(carried));
        }

        let Some(change) = staged.edit(edits) else { return Ok(false) };
        self.changes.push(change);
        Ok(true)
    }

    pub fn write(&self) -> Result<(), Diagnostic> {
        if self.changes.is_empty() {
            return Ok(());
        }

        let mut info = String::new();
        for (change, (mode, name)) in self.changes.iter().zip(&self.entries) {
            let store = ["hash-object", "-w", "--no-filters", "--stdin"];
            info += &format!("{mode} {}\t{name}\0", self.repository.line(&store, &change.bytes)?);
        }

        disk::replace_all(&self.working)?;
        let update = ["update-index", "-z", "--index-info"];
        self.repository.run(&update, info.as_bytes(), None)?;

        // `git commit PATH` commits a temporary index, and holds the real one's next state in its
        // lock file. Without the ids there, the next commit would take them out again.
        let index = PathBuf::from(std::env::var_os("GIT_INDEX_FILE").unwrap_or_default());
        let is_temporary =
            index.file_name().is_some_and(|name| name.to_string_lossy().starts_with("next-index-"));
        let next = self.repository.top.join(index.with_file_name(Path::new("index.lock")));
        if is_temporary && next.is_file() {
            self.repository.run(&update, info.as_bytes(), Some(next.as_os_str()))?;
        }
        Ok(())
    }
}

/// Each staged symbolic link, with what it leads to.
fn links(repository: &Repository) -> Vec<(PathBuf, PathBuf)> {
    let blobs = repository.index(&repository.top).unwrap_or_default();
    let mut links = Vec::new();
    for blob in blobs.iter().filter(|blob| blob.is_link) {
        let link = repository.top.join(&blob.path);
        if let Ok(to) = link.canonicalize() {
            links.push((link, to));
        }
    }
    links
}

/// The source at `path`, or else one that is a link to it or lies in a linked folder.
fn source_at(
    path: &Path,
    links: &[(PathBuf, PathBuf)],
    sites: &mut Sites,
) -> Result<Option<Target>, Vec<Diagnostic>> {
    let aliases = links.iter().filter_map(|(link, to)| {
        let rest = path.strip_prefix(to).ok()?;
        Some(link.components().chain(rest.components()).collect())
    });
    for name in std::iter::once(path.to_owned()).chain(aliases) {
        if let Some(target) = sites.target(&name)? {
            return Ok(Some(target));
        }
    }
    Ok(None)
}
