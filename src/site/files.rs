//! The files of a site and of the layers beneath it, listed once.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::Config;
use crate::diagnostic::{Diagnostic, Rule};
use crate::text::{self, SourceFile};

/// The largest text file. Static files have no limit.
const MAX_TEXT_SIZE: u64 = 64 << 20;

/// Where a theme's templates are listed. They keep names of their own, so that a site's template
/// can extend the one that it replaces, and each has its own catalog.
pub const THEME_TEMPLATES: &str = "theme/templates";

/// Names are relative to the site, with `/`, and with composed accents.
#[derive(Debug)]
pub struct Files {
    /// The site's own folder, then the layers beneath it. All are canonical.
    layers: Vec<PathBuf>,
    /// How many of the layers are sites. A theme comes after them.
    sites: usize,
    folders: Vec<String>,
    static_folder: String,
    entries: BTreeMap<String, Entry>,
}

#[derive(Debug)]
struct Entry {
    path: PathBuf,
    layer: usize,
}

impl Files {
    pub fn list(layers: Vec<PathBuf>, config: &Config) -> Result<Self, Vec<Diagnostic>> {
        let mut files = Self {
            sites: layers.len(),
            layers: layers.into_iter().chain(config.theme.clone()).collect(),
            folders: config.source_folders(),
            static_folder: config.folders.static_files.clone(),
            entries: BTreeMap::new(),
        };
        let folders: Vec<(usize, &str)> = (0..files.sites)
            .rev()
            .flat_map(|layer| files.folders.iter().map(move |folder| (layer, folder.as_str())))
            .collect();
        let found: Vec<_> = folders
            .into_par_iter()
            .flat_map_iter(|(layer, folder)| files.walk(layer, folder))
            .collect();
        let mut faults = Vec::new();
        // Of two entries with one name the later stays, which is that of the higher layer.
        files.entries = found
            .into_iter()
            .filter_map(|entry| entry.map_err(|fault| faults.push(fault)).ok())
            .collect();
        if config.theme.is_some() {
            files.add_theme(config, &mut faults);
        }
        if faults.is_empty() { Ok(files) } else { Err(faults) }
    }

    /// A theme adds no page, plugin or locale.
    fn add_theme(&mut self, config: &Config, faults: &mut Vec<Diagnostic>) {
        for folder in ["templates", "static", "locales"] {
            for found in self.walk(self.sites, folder) {
                match found {
                    Ok((name, entry)) => {
                        if let Some(name) = self.name_from_theme(&name, config) {
                            self.entries.entry(name).or_insert(entry);
                        }
                    }
                    Err(fault) => faults.push(fault),
                }
            }
        }
    }

    fn name_from_theme(&self, name: &str, config: &Config) -> Option<String> {
        match name.split_once('/')? {
            ("templates", path) => Some(format!("{THEME_TEMPLATES}/{path}")),
            ("static", path) => Some(format!("{}/{path}", self.static_folder)),
            (_, path) => {
                let (code, catalog) = path.split_once("/_templates/")?;
                let is_wanted = code == config.default_locale
                    || config.locales.contains_key(code)
                    || self.under(&format!("locales/{code}")).next().is_some();
                (is_wanted && split_extension(catalog).1 == "json")
                    .then(|| format!("locales/{code}/_{THEME_TEMPLATES}/{catalog}"))
            }
        }
    }

    fn walk(&self, layer: usize, folder: &str) -> Vec<Result<(String, Entry), Diagnostic>> {
        let (root, mut found) = (&self.layers[layer], Vec::new());
        let top = root.join(folder);
        if !top.is_dir() {
            return found;
        }
        if let Err(fault) = self.confine(folder, &top) {
            return vec![Err(fault)];
        }
        let (layers, keeps_dotfiles) = (
            self.layers.clone(),
            folder == if layer < self.sites { &self.static_folder } else { "static" },
        );
        let (outside, escaped) = std::sync::mpsc::channel();
        let walker = ignore::WalkBuilder::new(top)
            .standard_filters(false)
            .follow_links(true)
            .filter_entry(move |entry| {
                let name = entry.file_name().to_string_lossy();
                if is_litter(&name) || name.starts_with('.') && !keeps_dotfiles {
                    return false;
                }
                let leads_out = entry.path_is_symlink() && !lies_in(&layers, entry.path());
                !leads_out || outside.send(entry.path().to_owned()).is_err()
            })
            .build();
        for entry in walker {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                    found.push(
                        name_of(root, entry.path())
                            .map(|name| (name, Entry { path: entry.into_path(), layer })),
                    );
                }
                Ok(_) => {}
                Err(error) if is_litter_error(&error) => {}
                Err(error) => found.push(Err(Diagnostic::new(
                    Rule::Io,
                    format!("cannot list {folder}/: {error}"),
                ))),
            }
        }
        found.extend(
            escaped
                .try_iter()
                .map(|path| name_of(root, &path).and_then(|name| Err(leads_out(&name)))),
        );
        found
    }

    fn confine(&self, name: &str, path: &Path) -> Result<(), Diagnostic> {
        if lies_in(&self.layers, path) { Ok(()) } else { Err(leads_out(name)) }
    }

    pub fn layers(&self) -> &[PathBuf] {
        &self.layers
    }

    pub fn contains(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    pub fn path(&self, name: &str) -> Option<&Path> {
        self.entries.get(name).map(|entry| entry.path.as_path())
    }

    /// 0 for the site's own files.
    pub fn layer(&self, name: &str) -> Option<usize> {
        self.entries.get(name).map(|entry| entry.layer)
    }

    /// The files below `folder` in sorted order, each with its full name and its name in the folder.
    pub fn under<'a>(&'a self, folder: &str) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let prefix = format!("{folder}/");
        let from =
            self.entries.range::<str, _>((Bound::Included(prefix.as_str()), Bound::Unbounded));
        from.map_while(move |(name, _)| Some((name.as_str(), name.strip_prefix(&prefix)?)))
    }

    /// Every listed file but the static ones.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        let is_static = |name: &str| {
            name.strip_prefix(&self.static_folder).is_some_and(|rest| rest.starts_with('/'))
        };
        self.entries.keys().map(String::as_str).filter(move |name| !is_static(name))
    }

    /// Any file of the site, also one outside the listed folders, such as `macros/menu.tmpl`.
    pub fn find(&self, name: &str) -> Result<Option<PathBuf>, Diagnostic> {
        if !is_inside(name) {
            return Err(Diagnostic::new(
                Rule::UnsafePath,
                format!("`{name}` is not a path inside the site"),
            ));
        }
        if self
            .folders
            .iter()
            .any(|folder| name.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/')))
        {
            return Ok(self.path(name).map(PathBuf::from));
        }
        let path = self.layers[..self.sites]
            .iter()
            .map(|layer| layer.join(name))
            .find(|path| path.is_file());
        path.map(|path| self.confine(name, &path).map(|()| path)).transpose()
    }

    /// Where a file that does not exist yet would be in the site's own folder.
    pub fn new_path(&self, name: &str) -> Result<PathBuf, Diagnostic> {
        self.find(name)?;
        let path = self.layers[0].join(name);
        let existing = path.ancestors().find(|folder| folder.symlink_metadata().is_ok());
        self.confine(name, existing.unwrap_or(&path)).map(|()| path)
    }

    pub fn read(&self, name: &str) -> Result<Arc<SourceFile>, Diagnostic> {
        text::decode(name, self.read_bytes(name)?)
    }

    pub fn read_bytes(&self, name: &str) -> Result<Vec<u8>, Diagnostic> {
        if let Some(path) = self.path(name) {
            return read_bytes(name, path);
        }
        let path = self
            .find(name)?
            .ok_or_else(|| Diagnostic::new(Rule::Io, format!("the site has no file `{name}`")))?;
        read_bytes(name, &path)
    }
}

pub fn read_file(name: &str, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
    text::decode(name, read_bytes(name, path)?)
}

pub fn read_bytes(name: &str, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let fail = |error| Diagnostic::io("read", Path::new(name), &error).in_file(name);
    let file = File::open(path).map_err(fail)?;
    let size = file.metadata().map_err(fail)?.len();
    if size > MAX_TEXT_SIZE {
        let message = format!("this file is larger than the limit of {} MiB", MAX_TEXT_SIZE >> 20);
        return Err(Diagnostic::new(Rule::Limit, message).in_file(name));
    }
    // With room to spare and through `take`, the read needs no further `stat` or `seek`.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_TEXT_SIZE).read_to_end(&mut bytes).map_err(fail)?;
    Ok(bytes)
}

/// Whether a relative path stays below the folder that it starts from.
pub fn is_inside(path: &str) -> bool {
    let has_drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    !has_drive
        && !path.contains(['\\', '\0'])
        && path.split('/').all(|part| !matches!(part, "" | "." | ".."))
}

/// A name without its extension, and the extension in lower case.
pub fn split_extension(name: &str) -> (&str, String) {
    match name.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => {
            (stem, extension.to_ascii_lowercase())
        }
        _ => (name, String::new()),
    }
}

fn lies_in(layers: &[PathBuf], path: &Path) -> bool {
    path.canonicalize().is_ok_and(|target| layers.iter().any(|layer| target.starts_with(layer)))
}

fn leads_out(name: &str) -> Diagnostic {
    Diagnostic::new(Rule::UnsafePath, "this symbolic link leads out of the site")
        .in_file(name)
        .hint("copy its target into the site, or add that folder to `extra_paths` in cms.toml")
}

fn name_of(root: &Path, path: &Path) -> Result<String, Diagnostic> {
    let relative = &path.as_os_str().as_encoded_bytes()[root.as_os_str().len()..];
    let name = str::from_utf8(relative).map_err(|_| {
        Diagnostic::new(Rule::Encoding, "this file's name is not UTF-8")
            .in_file(&path.to_string_lossy())
    })?;
    let name =
        name.trim_start_matches(std::path::MAIN_SEPARATOR).replace(std::path::MAIN_SEPARATOR, "/");
    Ok(if name.is_ascii() { name } else { name.nfc().collect() })
}

/// What editors, file managers and version control leave among a site's files.
pub fn is_litter(name: &str) -> bool {
    matches!(
        name,
        ".DS_Store" | "Thumbs.db" | "desktop.ini" | ".git" | ".hg" | "__MACOSX" | "__pycache__"
    ) || name.ends_with('~')
        || name.starts_with("._")
        || name.starts_with(".#")
        || name.starts_with('#') && name.ends_with('#')
        || name.starts_with('.') && name.ends_with(".swp")
}

/// Emacs locks a file with a symbolic link that leads nowhere.
fn is_litter_error(error: &ignore::Error) -> bool {
    match error {
        ignore::Error::WithPath { path, .. } => {
            path.file_name().is_some_and(|name| is_litter(&name.to_string_lossy()))
        }
        ignore::Error::WithDepth { err, .. } => is_litter_error(err),
        _ => false,
    }
}
