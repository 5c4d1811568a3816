//! A site in a temporary folder, and the binary run on it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// The site is in `site/`, and `generate` writes to `out/` beside it.
pub struct Site {
    folder: TempDir,
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Site {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let site = Self { folder: TempDir::new().unwrap() };
        fs::create_dir(site.path("")).unwrap();
        for (name, text) in files {
            site.write(name, text);
        }
        site
    }

    /// A copy of a site in `locales-fixtures/`.
    pub fn fixture(name: &str) -> Self {
        Self::copy_of(&format!("locales-fixtures/{name}"))
    }

    /// A copy of a folder of this project.
    pub fn copy_of(folder: &str) -> Self {
        let site = Self::new(&[]);
        let from = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        for file in files_in(&from) {
            site.write(&file, fs::read(from.join(&file)).unwrap());
        }
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("site").join(name)
    }

    pub fn out_path(&self, name: &str) -> PathBuf {
        self.folder.path().join("out").join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn out(&self, name: &str) -> String {
        fs::read_to_string(self.out_path(name))
            .unwrap_or_else(|_| panic!("no {name} among {:?}", self.out_files()))
    }

    pub fn out_files(&self) -> Vec<String> {
        files_in(&self.out_path("")).into_iter().filter(|name| name != ".cms-manifest").collect()
    }

    /// The binary, with the site as its current folder.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cms"));
        command.args(args).current_dir(self.path("")).env("NO_COLOR", "1");
        command
    }

    pub fn cms(&self, args: &[&str]) -> Run {
        Run::of(&mut self.command(args))
    }

    pub fn generate(&self, flags: &[&str]) -> Run {
        self.cms(&[&["generate", ".", "../out"], flags].concat())
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts on standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert_has(&self.stderr, text);
        self
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// Sorted, relative to `folder`. Empty if there is no such folder.
pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = ignore::WalkBuilder::new(folder).standard_filters(false).build().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    let mut names: Vec<String> = files
        .map(|entry| entry.path().strip_prefix(folder).unwrap().to_str().unwrap().into())
        .collect();
    names.sort();
    names
}

/// Names every part that is missing, not just the first.
#[track_caller]
pub fn assert_has_all(text: &str, parts: &[&str]) {
    let missing: Vec<_> = parts.iter().filter(|part| !text.contains(**part)).collect();
    assert!(missing.is_empty(), "no {missing:#?} in:\n{text}");
}

/// A site that has been built, with a layout that adds nothing unless `files` has its own.
#[track_caller]
pub fn built(files: &[(&str, &str)]) -> Site {
    let site = Site::new(&[&[("templates/default.tmpl", "{{ body }}")], files].concat());
    site.generate(&[]).exits(0);
    site
}

/// Every file below `folder`, with its bytes.
pub fn snapshot(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    files_in(folder)
        .into_iter()
        .map(|name| (name.clone(), fs::read(folder.join(name)).unwrap()))
        .collect()
}
