//! Cache busting.

use std::sync::OnceLock;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::local_url;
use crate::site::Site;

/// Hashes of the files that pages can load, by their URLs. Each is worked out when it is needed.
pub struct Hashes(FxHashMap<String, (String, OnceLock<Option<u64>>)>);

impl Hashes {
    pub fn new(site: &Site) -> Self {
        let mut files = FxHashMap::default();
        if site.config.output.cache_busting {
            let mut add =
                |url: String, file: &str| files.insert(url, (file.to_owned(), OnceLock::new()));
            for (file, path) in site.files.under(&site.config.folders.static_files) {
                add(format!("{}/{path}", site.config.root), file);
            }
            for locale in site.locales.ids() {
                site.assets(locale)
                    .for_each(|(file, path)| drop(add(local_url(site, locale, path), file)));
            }
        }
        Self(files)
    }

    pub(super) fn get(&self, site: &Site, url: &str) -> Option<u64> {
        let (file, hash) = self.0.get(&*percent_decode_str(url).decode_utf8_lossy())?;
        *hash.get_or_init(|| {
            site.files.read_bytes(file).ok().map(|bytes| xxhash_rust::xxh3::xxh3_64(&bytes) >> 24)
        })
    }
}
