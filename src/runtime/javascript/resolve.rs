//! Finds the file that a `require` names, as Node.js does.

use std::path::{Path, PathBuf};

/// The real path of the module that `request` means to a file in `folder`.
pub fn resolve(folder: &Path, request: &str) -> Option<PathBuf> {
    let is_path = matches!(request.split('/').next(), Some("" | "." | ".."))
        || Path::new(request).is_absolute();
    let found = if is_path {
        module(&folder.join(request))
    } else {
        folder.ancestors().find_map(|above| module(&above.join("node_modules").join(request)))
    };
    found?.canonicalize().ok()
}

fn module(path: &Path) -> Option<PathBuf> {
    file(path).or_else(|| package_main(path)).or_else(|| file(&path.join("index")))
}

fn file(path: &Path) -> Option<PathBuf> {
    let mut candidates = ["", ".js", ".json"].into_iter().map(|suffix| with_suffix(path, suffix));
    candidates.find(|path| path.is_file())
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    PathBuf::from(name)
}

/// The file that a package names as its `main`.
fn package_main(package: &Path) -> Option<PathBuf> {
    let manifest =
        crate::base::disk::read_file("package.json", &package.join("package.json")).ok()?;
    let manifest: serde_json::Value = serde_json::from_str(&manifest.text).ok()?;

    let main = package.join(manifest.get("main")?.as_str()?);
    file(&main).or_else(|| file(&main.join("index")))
}
