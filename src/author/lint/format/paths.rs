//! Where a finding's file is, seen from the site and from its repository.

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
        let absolute = |path: &Path| {
            path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into())
        };
        let site = absolute(folder);
        let repository =
            Repository::around(&site).map_or_else(|| absolute(".".as_ref()), |found| found.top);
        Self { site, repository, files }
    }

    /// The path from the site and that from the repository. A fault with no file of its own is
    /// laid at the site's settings.
    pub(super) fn of(&self, name: Option<&str>) -> (String, String) {
        let settings = || {
            let mut names = ["cms.toml", "settings.ini"].into_iter();
            names.find(|name| self.site.join(name).is_file()).unwrap_or("cms.toml")
        };
        let name = name.unwrap_or_else(|| settings());
        // The file may be in a layer beneath the site.
        let found = self.files.and_then(|files| files.find(name).ok().flatten());
        let path = found.unwrap_or_else(|| self.site.join(name));
        (relative(&self.site, &path), relative(&self.repository, &path))
    }
}

fn relative(base: &Path, path: &Path) -> String {
    let shared = base.iter().zip(path).take_while(|(a, b)| a == b).count();
    let up = base.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
