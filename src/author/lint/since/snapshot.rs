//! Copies the site as it was at a commit into a temporary folder, and loads it from there.

use std::fs::{self, File};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::symlink;
#[cfg(windows)]
use std::os::windows::fs::symlink_dir as symlink;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::base::git::{Commit, Repository};
use crate::engine::inventory;
use crate::engine::render::Engine;
use crate::runtime::javascript::Trust;

pub struct Snapshot {
    pub engine: Arc<Engine>,
    /// Each file is at its absolute path below this, so that `../shared` finds its layer.
    top: PathBuf,
    _folder: TempDir,
}

impl Snapshot {
    /// `layers` are those of today's site, its own folder first. `None` if no site loads.
    pub fn load(
        repository: &Repository,
        commit: &Commit,
        layers: &[PathBuf],
        trust: Trust,
    ) -> io::Result<Option<Self>> {
        let root = repository.top.as_path();
        let tracked: Vec<&Path> =
            layers.iter().map(PathBuf::as_path).filter(|layer| layer.starts_with(root)).collect();

        // The whole repository is copied only if the old site needs a folder that today's does not.
        for folders in [&tracked[..], &[root]] {
            let folder = TempDir::new()?;
            let top = folder.path().canonicalize()?;
            export(repository, commit, folders, &below(&top, root))?;

            let site = below(&top, &layers[0]);
            if !site.is_dir() {
                break;
            }

            for layer in &layers[1..] {
                link_missing_layer(&top, layer)?;
            }
            if let Ok(engine) = inventory::load(&site, trust) {
                return Ok(Some(Self { engine, top, _folder: folder }));
            }
        }
        Ok(None)
    }

    /// A message as it would read had the site been in its own folder.
    pub fn with_real_paths(&self, message: &str) -> String {
        message.replace(&*self.top.to_string_lossy(), "")
    }
}

fn below(top: &Path, path: &Path) -> PathBuf {
    let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    top.join(names.collect::<PathBuf>())
}

fn export(
    repository: &Repository,
    commit: &Commit,
    folders: &[&Path],
    to: &Path,
) -> io::Result<()> {
    let mut links = Vec::new();
    repository.read(&repository.blobs(commit, folders)?, |blob, content| {
        let path = to.join(&blob.path);
        fs::create_dir_all(path.parent().unwrap_or(to))?;
        if blob.is_link && cfg!(unix) {
            links.push((io::read_to_string(content)?, path));
            return Ok(());
        }
        io::copy(content, &mut File::create(path)?)?;
        Ok(())
    })?;

    // Links come last, so that nothing is written through one.
    links.into_iter().try_for_each(|(target, path)| symlink(target, path))
}

/// A layer that the commit lacks, such as a submodule, is used as it is now.
fn link_missing_layer(top: &Path, layer: &Path) -> io::Result<()> {
    let path = below(top, layer);
    let mut ours = path.ancestors().take_while(|folder| *folder != top);
    if path.exists() || ours.any(Path::is_symlink) {
        return Ok(());
    }
    fs::create_dir_all(path.parent().unwrap_or(top))?;
    symlink(layer, path)
}
