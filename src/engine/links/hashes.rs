//! Hashes files for cache busting: a file's URL changes when its content does.

use std::sync::OnceLock;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::local_url;
use crate::site::Site;

/// Hashes of the files that pages can load, by their URLs. Each is worked out when it is needed.
pub struct Hashes {
    files: FxHashMap<String, (String, OnceLock<Option<u64>>)>,
    version: OnceLock<u32>,
}

impl Hashes {
    pub fn new(site: &Site) -> Self {
        let mut files = FxHashMap::default();
        if site.config.output.cache_busting {
            for (file, path) in site.files.under(&site.config.folders.static_files) {
                let url = format!("{}/{path}", site.config.root);
                files.insert(url, (file.to_owned(), OnceLock::new()));
            }
            for locale in site.locales.ids() {
                for (file, path) in site.assets(locale) {
                    files.insert(local_url(site, locale, path), (file.to_owned(), OnceLock::new()));
                }
            }
        }
        Self { files, version: OnceLock::new() }
    }

    /// A number that changes whenever a static file does, for templates that version their own URLs.
    pub fn version(&self, site: &Site) -> u32 {
        *self.version.get_or_init(|| {
            let mut hasher = xxhash_rust::xxh3::Xxh3::new();
            for (file, _) in site.files.under(&site.config.folders.static_files) {
                hasher.update(file.as_bytes());
                hasher.update(&site.files.read_bytes(file).unwrap_or_default());
            }
            hasher.digest() as u32
        })
    }

    pub(super) fn get(&self, site: &Site, url: &str) -> Option<u64> {
        let (file, hash) = self.files.get(&*percent_decode_str(url).decode_utf8_lossy())?;
        *hash.get_or_init(|| {
            site.files.read_bytes(file).ok().map(|bytes| xxhash_rust::xxh3::xxh3_64(&bytes) >> 24)
        })
    }
}
