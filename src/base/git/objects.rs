//! Reads commits and their files. Nothing here changes the repository.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::Repository;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk::is_inside;

/// A commit's full hash.
pub struct Commit(String);

/// A file in a commit or in the index.
#[derive(Debug)]
pub struct Blob {
    /// From the repository's root.
    pub path: String,
    pub is_link: bool,
    /// A sparse checkout keeps it off the disk.
    pub is_skipped: bool,
    hash: String,
}

impl Repository {
    pub fn commit(&self, revision: &str) -> Result<Commit, Diagnostic> {
        let name = format!("{revision}^{{commit}}");
        let hash = output(self.git().args(["rev-parse", "--verify", "--end-of-options", &name]))
            .map_err(|error| {
                Diagnostic::new(Rule::Io, format!("cannot find the commit `{revision}`: {error}"))
                    .hint("name a branch, tag or commit; a shallow clone may need to fetch it")
            })?;
        Ok(Commit(hash.trim().into()))
    }

    /// The files below `folders`, which are in the repository. Submodules are left out.
    pub fn blobs(&self, commit: &Commit, folders: &[&Path]) -> io::Result<Vec<Blob>> {
        let inner = folders.iter().filter_map(|folder| folder.strip_prefix(&self.top).ok());
        let mut git = self.git();
        git.args(["--literal-pathspecs", "ls-tree", "-r", "-z", &commit.0, "--"]);
        let listing = output(git.args(inner.map(|folder| Path::new(".").join(folder))))?;
        Ok(listing.split('\0').filter_map(tree_entry).collect())
    }

    /// The files that are staged at or below `path`, which is in the repository.
    pub fn index(&self, path: &Path) -> io::Result<Vec<Blob>> {
        let mut git = self.git();
        git.args(["--literal-pathspecs", "ls-files", "-z", "-t", "--stage", "--"]).arg(path);
        let listing = output(&mut git)?;
        Ok(listing.split('\0').filter_map(index_entry).collect())
    }

    pub fn content(&self, blob: &Blob) -> Result<Vec<u8>, Diagnostic> {
        self.run(&["cat-file", "blob", &blob.hash], b"", None)
    }

    /// The file at `path` as it was when `text` was last added to the file at `other`, or taken out.
    pub fn file_when_changed(&self, path: &Path, other: &Path, text: &str) -> Option<Vec<u8>> {
        let mut git = self.git();
        git.args(["--literal-pathspecs", "log", "-1", "--format=%H", &format!("-S{text}"), "--"]);
        let commit = output(git.arg(other)).ok().filter(|commit| !commit.is_empty())?;

        let blobs = self.blobs(&Commit(commit.trim().into()), &[path]).ok()?;
        self.content(blobs.first()?).ok()
    }

    /// Hands each blob's content to `take`, which reads all of it. No checkout filter runs.
    pub fn read(
        &self,
        blobs: &[Blob],
        take: impl FnMut(&Blob, &mut dyn Read) -> io::Result<()>,
    ) -> io::Result<()> {
        // With a pipe each way, both ends could wait for the other.
        let mut requests = tempfile::tempfile()?;
        let hashes: String = blobs.iter().flat_map(|blob| [&blob.hash, "\n"]).collect();
        requests.write_all(hashes.as_bytes())?;
        requests.rewind()?;

        let mut git = self.git();
        git.args(["cat-file", "--batch=%(objectsize)"]).stdin(requests).stdout(Stdio::piped());
        let mut child = git.spawn()?;

        let answers = child.stdout.take().ok_or_else(|| io::Error::other("git has no output"));
        let read = answers.and_then(|answers| read_answers(BufReader::new(answers), blobs, take));
        child.wait()?;
        read
    }
}

/// For each blob, `git cat-file` prints a line with its size, its content and a line break.
fn read_answers(
    mut answers: impl BufRead,
    blobs: &[Blob],
    mut take: impl FnMut(&Blob, &mut dyn Read) -> io::Result<()>,
) -> io::Result<()> {
    for blob in blobs {
        let mut line = String::new();
        answers.read_line(&mut line)?;
        let Ok(size) = line.trim().parse() else {
            return Err(io::Error::other(format!("git lacks {}", blob.path)));
        };

        take(blob, &mut answers.by_ref().take(size))?;
        answers.read_exact(&mut [0])?;
    }
    Ok(())
}

/// Reads a line such as `100644 blob HASH<tab>PATH`.
fn tree_entry(line: &str) -> Option<Blob> {
    let (head, path) = line.split_once('\t')?;
    let (mode, hash) = head.split_once(" blob ")?;
    is_inside(path).then(|| Blob {
        path: path.into(),
        is_link: mode == "120000",
        is_skipped: false,
        hash: hash.into(),
    })
}

/// Reads a line such as `S 100644 HASH 0<tab>PATH`.
fn index_entry(line: &str) -> Option<Blob> {
    let (head, path) = line.split_once('\t')?;
    let [status, mode, hash, _] = head.split(' ').collect::<Vec<_>>()[..] else { return None };
    Some(Blob {
        path: path.into(),
        is_link: mode == "120000",
        is_skipped: status == "S",
        hash: hash.into(),
    })
}

fn output(git: &mut Command) -> io::Result<String> {
    let output =
        git.output().map_err(|error| io::Error::other(format!("cannot run git: {error}")))?;
    if !output.status.success() {
        return Err(io::Error::other(String::from_utf8_lossy(&output.stderr).trim().to_owned()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
