//! Publishes to a git branch, as one new commit on top of the remote's last.
//!
//! The commit is made in an index of its own, so the user's working files are not touched.

use std::fs;
use std::path::{Path, PathBuf};

use super::build::listed_in;
use super::{Build, Change, Options};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::git::Repository;
use crate::publish::output::MANIFEST;
use crate::site::Branch;

const USE_OWN_BRANCH: &str = "publish to a branch of its own, such as `gh-pages`";

pub fn publish(
    site: &Path,
    build: &Build,
    branch: &Branch,
    options: Options,
) -> Result<Vec<Change>, Diagnostic> {
    let git = repository_at(&site.join(&branch.repository))?;
    if git.line(&["branch", "--show-current"], b"")? == branch.name {
        let message = format!("`{}` is the current branch", branch.name);
        return Err(Diagnostic::new(Rule::Config, message).hint(USE_OWN_BRANCH));
    }

    let reference = format!("refs/heads/{}", branch.name);
    let parent = fetch(&git, &branch.remote, &reference)?;
    let base = match &parent {
        Some(commit) => commit.clone(),
        None => git.line(&["mktree"], b"")?,
    };
    let tree = tree(&git, build, &base, options.clean)?;
    let diff = git.run(
        &["diff-tree", "-r", "-z", "--name-status", "--no-renames", &base, &tree],
        b"",
        None,
    )?;
    let diff = String::from_utf8_lossy(&diff);

    if !options.dry_run && !diff.is_empty() {
        let mut args = vec!["commit-tree", &tree, "-m", "Publish the site"];
        args.extend(parent.iter().flat_map(|parent| ["-p", parent]));
        let update = format!("{}:{reference}", git.line(&args, b"")?);
        let push =
            ["push", "--no-follow-tags", "--no-recurse-submodules", "--", &branch.remote, &update];
        git.run(&push, b"", None)
            .map_err(|fault| fault.hint("if the branch moved meanwhile, deploy again"))?;
    }
    Ok(changes_in(&diff))
}

fn repository_at(folder: &Path) -> Result<Repository, Diagnostic> {
    let found = folder.canonicalize().ok().and_then(|folder| Repository::around(&folder));
    found.ok_or_else(|| {
        Diagnostic::new(Rule::Io, format!("{} is in no git repository", folder.display()))
            .hint("run `git init`, and add the remote")
    })
}

/// Reads the output of `git diff-tree -z --name-status`.
fn changes_in(diff: &str) -> Vec<Change> {
    let fields: Vec<&str> = diff.split('\0').collect();
    let mut changes = Vec::new();
    for &[status, path] in fields.as_chunks().0 {
        match status {
            _ if path == MANIFEST => {}
            "D" => changes.push(Change::Delete(path.into())),
            _ => changes.push(Change::Write(path.into())),
        }
    }
    changes
}

/// The remote branch's last commit, if it exists. No reference changes.
fn fetch(git: &Repository, remote: &str, reference: &str) -> Result<Option<String>, Diagnostic> {
    let listing = git.run(&["ls-remote", "--", remote, reference], b"", None)?;
    let listing = String::from_utf8_lossy(&listing);
    let mut heads = listing.lines().filter_map(|line| line.split_once('\t'));
    let Some((commit, _)) = heads.find(|&(_, name)| name == reference) else { return Ok(None) };

    let fetch = [
        "fetch",
        "--no-tags",
        "--no-write-fetch-head",
        "--no-recurse-submodules",
        "--refmap=",
        "--",
        remote,
        reference,
    ];
    git.run(&fetch, b"", None)?;
    Ok(Some(commit.into()))
}

/// The tree of `base`, less what was published before, with the build laid over it.
fn tree(git: &Repository, build: &Build, base: &str, clean: bool) -> Result<String, Diagnostic> {
    let index = Index { git, file: build.scratch("index") };
    if index.tree_has(base, "cms.toml")? && !index.tree_has(base, MANIFEST)? {
        return Err(
            Diagnostic::new(Rule::Config, "the branch holds a site's sources").hint(USE_OWN_BRANCH)
        );
    }
    index.run(&["read-tree", if clean { "--empty" } else { base }], "")?;

    let mut entries = String::new();
    if index.tree_has(base, MANIFEST)? {
        let old = build.scratch("old");
        let text = index.run(&["cat-file", "blob", &format!("{base}:{MANIFEST}")], "")?;
        fs::create_dir(&old)
            .and_then(|()| fs::write(old.join(MANIFEST), text))
            .map_err(|error| Diagnostic::io("write", &old, &error))?;
        // An entry with mode 0 removes its path.
        let no_hash = "0".repeat(base.len());
        entries.extend(listed_in(&old)?.iter().map(|path| format!("0 {no_hash}\t{path}\0")));
    }

    // Without it, GitHub Pages runs Jekyll, which drops names that start with `_` or `.`.
    let empty_file = git.line(&["hash-object", "-w", "--stdin"], b"")?;
    entries += &format!("100644 {empty_file}\t.nojekyll\0");

    let mut files = build.files()?;
    files.insert(MANIFEST.into());
    let paths: String = files.iter().map(|path| quoted_line(&build.folder().join(path))).collect();
    let hashes = index.run(&["hash-object", "-w", "--no-filters", "--stdin-paths"], &paths)?;
    for (hash, path) in hashes.lines().zip(&files) {
        entries += &format!("100644 {hash}\t{path}\0");
    }

    index.run(&["update-index", "-z", "--index-info"], &entries)?;
    Ok(index.run(&["write-tree"], "")?.trim().into())
}

/// Runs git with an index file that is not the user's.
struct Index<'a> {
    git: &'a Repository,
    file: PathBuf,
}

impl Index<'_> {
    fn run(&self, args: &[&str], input: &str) -> Result<String, Diagnostic> {
        let output = self.git.run(args, input.as_bytes(), Some(self.file.as_os_str()))?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    fn tree_has(&self, tree: &str, name: &str) -> Result<bool, Diagnostic> {
        Ok(!self.run(&["ls-tree", tree, "--", name], "")?.is_empty())
    }
}

fn quoted_line(path: &Path) -> String {
    let text =
        path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    format!("\"{text}\"\n")
}
