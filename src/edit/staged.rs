//! Names strings in git's index, and carries the names over to the working files.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use similar::{DiffOp, TextDiff};

use super::ids::Given;
use super::target::{Sites, Target};
use crate::diagnostic::Diagnostic;
use crate::disk::{self, Change, Editable};
use crate::git::Repository;
use crate::text::{Edits, SourceFile};

pub struct Staged {
    repository: Repository,
    /// The changes to what is staged.
    pub changes: Vec<Change>,
    pub faults: Vec<Diagnostic>,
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
        let (changes, faults, entries, working) = Default::default();
        let mut staged = Self { repository, changes, faults, entries, working };
        let (mut sites, mut given) = (Sites::default(), FxHashMap::<_, Given>::default());
        let mut fields = listing.split('\0');
        while let (Some(status), Some(name)) = (fields.next(), fields.next()) {
            let status: Vec<_> = status.split(' ').collect();
            let [_, mode @ ("100644" | "100755"), _, blob, _] = status[..] else { continue };
            let path = staged.repository.top.join(name);
            let is_wanted = within.is_empty() || within.iter().any(|top| path.starts_with(top));
            if is_wanted && let Some(target) = sites.target(&path)? {
                match staged.add(&target, blob, given.entry(target.site.root.clone()).or_default())
                {
                    Ok(true) => staged.entries.push((mode.into(), name.into())),
                    Ok(false) => {}
                    Err(faults) => staged.faults.extend(faults),
                }
            }
        }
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
        let working = target.path.is_file().then(|| target.read()).transpose()?;
        let other = working.as_ref().map_or("", |working| &working.source.text);
        let edits = given.edits(target, &staged.source, other)?;
        if edits.is_empty() {
            return Ok(false);
        }
        if let Some(working) = working {
            let carried =
                carry(&edits, &staged.source, &working.source, &target.site.config.syntax.close);
            self.working.extend(working.edit(carried));
        }
        Ok(staged.edit(edits).map(|change| self.changes.push(change)).is_some())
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

/// The edits of `old` at the matching places in `new`. One whose place is gone is left out.
fn carry(edits: &Edits, old: &SourceFile, new: &SourceFile, closer: &str) -> Edits {
    // For each old line, the new line that it is, or that took its place.
    let mut lines = FxHashMap::default();
    for op in TextDiff::from_lines(&old.text, &new.text).ops() {
        if matches!(op, DiffOp::Equal { .. }) || op.old_range().len() == op.new_range().len() {
            lines.extend(op.old_range().zip(op.new_range()));
        }
    }
    let mut carried = Edits::default();
    for (span, text) in edits.iter() {
        let line = old.position(span.start).line;
        let old_line = old.line_span(line);
        let new_line = lines.get(&(line - 1)).map(|index| new.line_span(index + 1));
        let matching = |part: std::ops::Range<usize>| {
            let at = new_line.clone()?;
            let fits = new.text[at.clone()].starts_with(&old.text[part]);
            fits.then_some(at.start + span.start - old_line.start)
        };
        let moved = || {
            let end = span.end + old.text[span.end..].find(closer)? + closer.len();
            let string = &old.text[span.start..end];
            let is_single = |text: &str| text.matches(string).count() == 1;
            (!span.is_empty() && is_single(&old.text) && is_single(&new.text))
                .then(|| new.text.find(string))?
        };
        let reworded = || matching(old_line.start..span.end).filter(|_| !span.is_empty());
        if let Some(start) = matching(old_line.clone()).or_else(moved).or_else(reworded) {
            carried.replace(start..start + span.len(), text);
        }
    }
    carried
}
