//! A commit on top of a remote branch, made in an index of its own.

use std::fs;
use std::path::Path;

use super::build::listed_in;
use super::{Build, Change, Options};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::git::Repository;
use crate::publish::output::MANIFEST;
use crate::site::Branch;

pub fn publish(
    site: &Path,
    build: &Build,
    branch: &Branch,
    options: Options,
) -> Result<Vec<Change>, Diagnostic> {
    let folder = site.join(&branch.repository);
    let git =
        folder.canonicalize().ok().and_then(|it| Repository::around(&it)).ok_or_else(|| {
            Diagnostic::new(Rule::Io, format!("{} is in no git repository", folder.display()))
                .hint("run `git init`, and add the remote")
        })?;
    let reference = format!("refs/heads/{}", branch.name);
    if git.line(&["branch", "--show-current"], b"")? == branch.name {
        return Err(Diagnostic::new(
            Rule::Config,
            format!("`{}` is the current branch", branch.name),
        )
        .hint("publish to a branch of its own, such as `gh-pages`"));
    }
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
    let fields: Vec<&str> = diff.split('\0').collect();
    let changes = fields.as_chunks().0.iter().filter(|[_, path]| *path != MANIFEST);
    Ok(changes
        .map(
            |&[status, path]| {
                if status == "D" { Change::Delete(path.into()) } else { Change::Write(path.into()) }
            },
        )
        .collect())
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
    let index = build.scratch("index");
    let run = |args: &[&str], input: &str| {
        let output = git.run(args, input.as_bytes(), Some(index.as_os_str()))?;
        Ok::<_, Diagnostic>(String::from_utf8_lossy(&output).into_owned())
    };
    let has = |name| run(&["ls-tree", base, "--", name], "").map(|found| !found.is_empty());
    if has("cms.toml")? && !has(MANIFEST)? {
        return Err(Diagnostic::new(Rule::Config, "the branch holds a site's sources")
            .hint("publish to a branch of its own, such as `gh-pages`"));
    }
    run(&["read-tree", if clean { "--empty" } else { base }], "")?;
    let mut entries = String::new();
    if has(MANIFEST)? {
        let old = build.scratch("old");
        let text = run(&["cat-file", "blob", &format!("{base}:{MANIFEST}")], "")?;
        fs::create_dir(&old)
            .and_then(|()| fs::write(old.join(MANIFEST), text))
            .map_err(|error| Diagnostic::io("write", &old, &error))?;
        let none = "0".repeat(base.len());
        entries.extend(listed_in(&old)?.iter().map(|path| format!("0 {none}\t{path}\0")));
    }
    // Without it, GitHub Pages runs Jekyll, which drops names that start with `_` or `.`.
    entries +=
        &format!("100644 {}\t.nojekyll\0", git.line(&["hash-object", "-w", "--stdin"], b"")?);
    let mut files = build.files()?;
    files.insert(MANIFEST.into());
    let paths: String = files.iter().map(|path| quoted_line(&build.folder().join(path))).collect();
    let hashes = run(&["hash-object", "-w", "--no-filters", "--stdin-paths"], &paths)?;
    entries
        .extend(hashes.lines().zip(&files).map(|(hash, path)| format!("100644 {hash}\t{path}\0")));
    run(&["update-index", "-z", "--index-info"], &entries)?;
    Ok(run(&["write-tree"], "")?.trim().into())
}

fn quoted_line(path: &Path) -> String {
    let text =
        path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    format!("\"{text}\"\n")
}
