//! Tells the files that a build wrote from a site's sources.

use std::path::Path;

use percent_encoding::percent_decode_str;

use super::composed;

/// The list of what builds wrote in a folder. `docs/output.md` has the format.
pub const MANIFEST: &str = ".cms-manifest";

/// The paths in the manifest of `folder`. A build into that folder reports one that is damaged.
pub fn written_files(folder: &Path) -> Vec<String> {
    let manifest = folder.join(MANIFEST);
    if !manifest.symlink_metadata().is_ok_and(|found| found.is_file()) {
        return Vec::new();
    }

    let bytes = std::fs::read(manifest).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let paths = text.lines().skip(1).filter_map(|line| line.split('\t').next());
    paths.map(|path| composed(&percent_decode_str(path).decode_utf8_lossy()).into()).collect()
}
