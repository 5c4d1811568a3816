//! Notices edits to a site and to the layers beneath it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::base::disk::is_litter;
use crate::document::Format;
use crate::publish::output::MANIFEST;

/// An editor saves in several steps. They count as one edit until there is a pause this long.
const PAUSE: Duration = Duration::from_millis(10);
const LONGEST_BURST: Duration = Duration::from_millis(500);
/// Files of other kinds at a site's top, such as the server's own log, are not sources.
const TOP_EXTENSIONS: [&str; 5] = ["toml", "ini", "js", "json", "py"];
/// Plugins are not in these folders, and are not likely to read them as they load.
const CONTENT_FOLDERS: [&str; 5] = ["pages", "locales", "includes", "templates", "static"];

enum Signal {
    Event(notify::Result<Event>),
    Stop,
}

pub struct Change {
    pub affects_plugins: bool,
}

pub struct Watch {
    watcher: RecommendedWatcher,
    sender: Sender<Signal>,
    signals: Receiver<Signal>,
    layers: BTreeSet<PathBuf>,
    watched: BTreeSet<PathBuf>,
}

fn may_hold_sources(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    !name.starts_with('.') && name != "node_modules" && !folder.join(MANIFEST).exists()
}

/// The layer's own folder, then each folder in it that may hold sources.
fn folders_to_watch(layer: &Path) -> impl Iterator<Item = (PathBuf, RecursiveMode)> {
    let entries = layer.read_dir().into_iter().flatten().filter_map(Result::ok);
    let below = entries
        .map(|entry| entry.path())
        .filter(|path| path.is_dir() && may_hold_sources(path))
        .map(|folder| (folder, RecursiveMode::Recursive));
    std::iter::once((layer.to_owned(), RecursiveMode::NonRecursive)).chain(below)
}

impl Watch {
    pub fn new(root: PathBuf) -> Result<Self, Diagnostic> {
        let (sender, signals) = mpsc::channel();
        let events = sender.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
                let _ = events.send(Signal::Event(event));
            }
        });
        let watcher = watcher
            .map_err(|error| Diagnostic::new(Rule::Io, format!("cannot watch files: {error}")))?;

        Ok(Self { watcher, sender, signals, layers: [root].into(), watched: BTreeSet::new() })
    }

    /// A function that makes `wait` give `None`.
    pub fn stopper(&self) -> impl Fn() + use<> {
        let sender = self.sender.clone();
        move || {
            let _ = sender.send(Signal::Stop);
        }
    }

    /// Adds `layers`, and watches the folders that are new in any layer.
    pub fn cover(&mut self, layers: &[PathBuf]) -> Vec<Diagnostic> {
        self.layers.extend(layers.iter().cloned());

        let mut warnings = Vec::new();
        for layer in &self.layers {
            for (path, mode) in folders_to_watch(layer) {
                if self.watched.insert(path.clone())
                    && let Err(error) = self.watcher.watch(&path, mode)
                {
                    let message = format!("edits in {} will not be seen: {error}", path.display());
                    warnings
                        .push(Diagnostic::new(Rule::Io, message).with_severity(Severity::Warning));
                }
            }
        }
        warnings
    }

    /// Waits for the next edit.
    pub fn wait(&mut self) -> Option<Change> {
        let mut change = loop {
            let Signal::Event(event) = self.signals.recv().ok()? else { return None };
            if let Some(change) = self.change(event) {
                break change;
            }
        };

        let start = Instant::now();
        while start.elapsed() < LONGEST_BURST
            && let Ok(signal) = self.signals.recv_timeout(PAUSE)
        {
            let Signal::Event(event) = signal else { return None };
            change.affects_plugins |= self.change(event).is_some_and(|next| next.affects_plugins);
        }
        Some(change)
    }

    fn change(&mut self, event: notify::Result<Event>) -> Option<Change> {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            // Events were lost, so anything may have changed.
            return Some(Change { affects_plugins: true });
        };

        let changes = event.paths.iter().filter_map(|path| self.affects_plugins(path));
        changes.reduce(|a, b| a || b).map(|affects_plugins| Change { affects_plugins })
    }

    /// `None` if the path is no source.
    fn affects_plugins(&mut self, path: &Path) -> Option<bool> {
        // A folder that was replaced must be watched anew.
        let was_watched = self.watched.remove(path);
        let name = path.file_name()?.to_string_lossy();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        if is_litter(&name) {
            return None;
        }

        if path.parent().is_some_and(|parent| self.layers.contains(parent)) {
            let is_folder = was_watched || path.is_dir() && may_hold_sources(path);
            if !is_folder && Format::of(&name).is_some() {
                return Some(false);
            }
            return (is_folder || TOP_EXTENSIONS.contains(&&*extension)).then_some(true);
        }

        let mut below = self.layers.iter().filter_map(|layer| path.strip_prefix(layer).ok());
        let is_content =
            below.any(|path| CONTENT_FOLDERS.iter().any(|name| path.starts_with(name)));
        let is_page = Format::of(&name).is_some_and(|(_, format)| !format.is_template());
        Some(!is_content && !is_page || extension == "py")
    }
}
