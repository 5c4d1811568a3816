//! Holds the site as it is between two edits. Each request is answered from one snapshot.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Options, overlay};
use crate::base::diagnostic::Diagnostic;
use crate::base::shared::lock;
use crate::engine::render::Engine;
use crate::engine::targets::{self, Target};
use crate::site::Site;

pub struct Snapshot {
    pub version: u128,
    /// `None` if the site cannot be loaded. `faults` then says why.
    pub loaded: Option<Loaded>,
    pub faults: Vec<Diagnostic>,
    has_failed: AtomicBool,
    reported: Mutex<FxHashSet<String>>,
}

pub struct Loaded {
    pub engine: Arc<Engine>,
    /// By path. Nothing else is ever served, so no URL can lead out of the site.
    pub targets: FxHashMap<String, Target>,
}

pub fn load_site(options: &Options, drafts: bool) -> Result<Site, Vec<Diagnostic>> {
    Site::load_with(&options.site, drafts, |config| {
        if options.pseudo {
            config.add_pseudo_locales();
        }
    })
}

impl Snapshot {
    /// `earlier` is an engine whose Python child is still good.
    pub fn load(options: &Options, version: u128, earlier: Option<&Engine>) -> Self {
        let (loaded, faults) = match load_site(options, true) {
            Ok(site) => {
                let engine = Engine::for_preview(site, earlier);
                let (targets, mut faults) = targets::list_ungated(&engine);
                faults.extend_from_slice(&engine.site().diagnostics);
                let targets = targets.into_iter().map(|target| (target.path.clone(), target));
                (Some(Loaded { engine, targets: targets.collect() }), faults)
            }
            Err(faults) => (None, faults),
        };
        Self { version, loaded, faults, has_failed: false.into(), reported: Mutex::default() }
    }

    pub fn engine(&self) -> Option<&Engine> {
        self.loaded.as_ref().map(|loaded| &*loaded.engine)
    }

    pub fn layers(&self) -> &[PathBuf] {
        self.engine().map_or(&[], |engine| engine.site().files.layers())
    }

    /// Whether a request has met an error, which may have left the Python child dead or confused.
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    /// Takes a request's faults, and gives back those that no earlier request had.
    pub fn unreported(&self, mut faults: Vec<Diagnostic>) -> Vec<Diagnostic> {
        self.has_failed.fetch_or(faults.iter().any(Diagnostic::is_error), Ordering::Relaxed);

        let mut reported = lock(&self.reported);
        faults.retain(|fault| reported.insert(overlay::plain_text(fault)));
        faults
    }
}
