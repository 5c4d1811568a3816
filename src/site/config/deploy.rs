//! Reads the `[deploy]` tables, which say where a site is published.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::table::Table;

#[derive(Debug, Clone)]
pub enum Destination {
    Folder(PathBuf),
    Git(Branch),
    Rsync(String),
    /// An address for the program `cms-publish-<scheme>`.
    Program {
        scheme: String,
        url: String,
    },
}

#[derive(Debug, Clone)]
pub struct Branch {
    pub name: String,
    /// A remote's name or address.
    pub remote: String,
    /// A folder in the repository that pushes, from the site.
    pub repository: PathBuf,
}

impl Default for Branch {
    fn default() -> Self {
        Self { name: "gh-pages".into(), remote: "origin".into(), repository: ".".into() }
    }
}

pub(super) const BRANCH_RULE: &str = "be a branch's name, such as \"gh-pages\"";

pub(super) fn is_branch(name: &str) -> bool {
    !name.contains("..") && name.split('/').all(is_branch_part)
}

fn is_branch_part(part: &str) -> bool {
    is_word(part, "._-+")
        && !part.starts_with('.')
        && !part.ends_with('.')
        && !part.ends_with(".lock")
}

/// Text that no program takes for an option, and in which a remote shell finds no code.
fn is_word(text: &str, punctuation: &str) -> bool {
    !text.is_empty()
        && !text.starts_with('-')
        && text.chars().all(|c| c.is_alphanumeric() || punctuation.contains(c))
}

fn is_address(text: &str) -> bool {
    let punctuation = if text.contains(':') { "._-+/:@~%[]" } else { "._-+/@~% " };
    is_word(text, punctuation) && !text.contains("@-") && !text.contains("://-")
}

/// `helper::address` would have git run a program.
fn is_remote(text: &str) -> bool {
    is_address(text) && !text.contains("::")
}

fn program(url: String) -> Option<Destination> {
    let scheme = url.split_once("://")?.0.to_owned();
    (is_word(&scheme, "+-") && !url.contains(char::is_control))
        .then_some(Destination::Program { scheme, url })
}

pub(super) fn read(table: &mut Table<'_>, targets: &mut BTreeMap<String, Destination>) {
    // Named targets replace the one from `config.js`.
    targets.clear();

    for name in table.keys() {
        let mut kinds = 1;
        table.table(name, |table| {
            kinds = table
                .keys()
                .filter(|key| ["folder", "branch", "rsync", "url"].contains(key))
                .count();
            if let Some(destination) = destination(table) {
                targets.insert(name.into(), destination);
            }
        });
        if kinds != 1 {
            table.refuse(name, "must have exactly one of `folder`, `branch`, `rsync` and `url`");
        }
    }
}

fn destination(table: &mut Table<'_>) -> Option<Destination> {
    let folder = valid_text(table, "folder", |path| !path.is_empty(), "be a folder's path");
    let rsync = valid_text(
        table,
        "rsync",
        is_address,
        "be a path, or an address such as \"me@host:/srv/www\"",
    );
    let url = valid_text(
        table,
        "url",
        |url| program(url.into()).is_some(),
        "be an address such as \"s3://bucket\"",
    );
    let name = valid_text(table, "branch", is_branch, BRANCH_RULE);
    let has_branch = table.keys().any(|key| key == "branch");
    let branch = has_branch.then(|| branch(table, name.unwrap_or_default()));

    if let Some(path) = folder {
        Some(Destination::Folder(path.into()))
    } else if let Some(branch) = branch {
        Some(Destination::Git(branch))
    } else if let Some(address) = rsync {
        Some(Destination::Rsync(address))
    } else {
        url.and_then(program)
    }
}

fn branch(table: &mut Table<'_>, name: String) -> Branch {
    let mut branch = Branch { name, ..Branch::default() };
    let rule = "be a remote's name or address";
    table.set_if("remote", &mut branch.remote, |remote| is_remote(remote), rule);
    table.set("repository", &mut branch.repository);
    branch
}

/// The text under `key`, unless it breaks `rule`, which is then reported.
fn valid_text(
    table: &mut Table<'_>,
    key: &'static str,
    is_valid: fn(&str) -> bool,
    rule: &str,
) -> Option<String> {
    let mut value: Option<String> = None;
    table.set_if(key, &mut value, |value| value.as_deref().is_some_and(is_valid), rule);
    value
}
