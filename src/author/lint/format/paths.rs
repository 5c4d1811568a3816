//! Works out the path of a finding's file, from the site and from its repository.

use std::path::{Path, PathBuf};

use crate::base::git::Repository;
use crate::site::Files;

pub struct Paths<'a> {
    site: PathBuf,
    /// With no repository, the current folder stands in for it.
    repository: PathBuf,
    files: Option<&'a Files>,
}

impl<'a> Paths<'a> {
    /// `files` is `None` for a site that failed to load.
    pub fn new(folder: &Path, files: Option<&'a Files>) -> Self {
        let site = absolute(folder);
        let repository = match Repository::around(&site) {
            Some(repository) => repository.top,
            None => absolute(Path::new(".")),
        };
        Self { site, repository, files }
    }

    /// The path from the site and that from the repository. A fault with no file of its own is
    /// laid at the site's settings.
    pub(super) fn of(&self, name: Option<&str>) -> (String, String) {
        let name = name.unwrap_or_else(|| self.settings_file());

        // The file may be in a layer beneath the site.
        let found = self.files.and_then(|files| files.find(name).ok().flatten());
        let path = found.unwrap_or_else(|| self.site.join(name));
        (relative(&self.site, &path), relative(&self.repository, &path))
    }

    fn settings_file(&self) -> &'static str {
        let mut names = ["cms.toml", "settings.ini"].into_iter();
        names.find(|name| self.site.join(name).is_file()).unwrap_or("cms.toml")
    }
}

fn absolute(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into())
}

fn relative(base: &Path, path: &Path) -> String {
    let shared = base.iter().zip(path).take_while(|(a, b)| a == b).count();
    let up = base.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
