//! The preview server. It renders each page when it is asked for, and reloads browsers after an edit.
//!
//! ```text
//! GET /de/about/      the snapshot renders the page, and the overlay adds a script to it
//! GET /__cms/events   the script listens here, and is told "version 7"
//! about.md is saved   the watch wakes, and a new snapshot of the site is loaded
//!                     the script is told "version 8", and reloads the page
//! ```

mod answer;
mod http;
mod language;
mod overlay;
mod snapshot;
mod watch;

use std::error::Error;
use std::fmt::Display;
use std::io::Write;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{SystemTime, UNIX_EPOCH};

use rayon::ThreadPool;
use tiny_http::{Method, Request};

use self::http::{Asked, Reply};
use self::snapshot::Snapshot;
use self::watch::Watch;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::shared::lock;
use crate::site::config::pages_folder;

const EVENTS_PATH: &str = "/__cms/events";
const SCRIPT_PATH: &str = "/__cms/preview.js";

pub struct Options {
    pub site: PathBuf,
    pub host: String,
    pub port: u16,
    pub pseudo: bool,
}

/// What the server tells of itself while it runs.
pub trait Log: Sync {
    fn listening(&self, url: &str);
    fn faults(&self, diagnostics: &[Diagnostic]);
}

struct Server<'a> {
    options: &'a Options,
    address: SocketAddr,
    /// Renders need its large stacks. No lock is taken on its threads, which steal each other's work.
    pool: &'a ThreadPool,
    log: &'a dyn Log,
    snapshot: Mutex<Arc<Snapshot>>,
    /// The event streams of the open pages.
    browsers: Mutex<Vec<Box<dyn Write + Send>>>,
}

/// A site that has one may be mended while the server runs.
fn has_pages_folder(root: &Path) -> bool {
    pages_folder(root).unwrap_or_else(|| root.join("pages")).is_dir()
}

/// Returns only if the server cannot start or go on.
pub fn serve(options: &Options, pool: &ThreadPool, log: &dyn Log) -> Result<(), Vec<Diagnostic>> {
    let site = &options.site;
    let root =
        site.canonicalize().map_err(|error| Diagnostic::io("open the site", site, &error))?;
    let (http, address) = listen(options).map_err(|error| cannot_listen(options, &error))?;

    // Versions start at the time, so that a page from an earlier run is reloaded too.
    let version = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
    let mut watch = Watch::new(root.clone())?;
    let first = pool.install(|| Snapshot::load(options, version, None));
    if first.engine().is_none() && !has_pages_folder(&root) {
        return Err(first.faults);
    }

    log.faults(&first.faults);
    log.faults(&watch.cover(first.layers()));
    let prefix = first.engine().map_or("", |engine| &engine.site().config.root);
    log.listening(&format!("http://{}{prefix}/", http::reachable(address)));

    let snapshot = Mutex::new(Arc::new(first));
    let server = &Server { options, address, pool, log, snapshot, browsers: Mutex::default() };
    let stop = watch.stopper();
    std::thread::scope(|scope| {
        scope.spawn(move || server.reload_after_edits(watch));
        loop {
            match http.recv() {
                Ok(request) => {
                    // If no thread can be had, the request is dropped, which answers it with 500.
                    let _ = std::thread::Builder::new()
                        .spawn_scoped(scope, move || server.handle(request));
                }
                Err(error) => {
                    stop();
                    return Err(cannot_listen(options, &error).into());
                }
            }
        }
    })
}

fn listen(
    options: &Options,
) -> Result<(tiny_http::Server, SocketAddr), Box<dyn Error + Send + Sync>> {
    let listener = TcpListener::bind((options.host.as_str(), options.port))?;
    let address = listener.local_addr()?;
    Ok((tiny_http::Server::from_listener(listener, None)?, address))
}

fn cannot_listen(Options { host, port, .. }: &Options, error: &dyn Display) -> Diagnostic {
    Diagnostic::new(Rule::Io, format!("cannot listen on {host}, port {port}: {error}"))
        .hint("choose another --host or --port; `--port 0` picks a free port")
}

impl Server<'_> {
    fn reload_after_edits(&self, mut watch: Watch) {
        while let Some(change) = watch.wait() {
            let mut snapshot = lock(&self.snapshot);
            let old = Arc::clone(&snapshot);
            let earlier = old.engine().filter(|_| !change.affects_plugins && !old.has_failed());

            // New folders are watched before they are read, so that no edit falls between.
            self.log.faults(&watch.cover(&[]));
            let new = self.pool.install(|| Snapshot::load(self.options, old.version + 1, earlier));
            let new = Arc::new(new);
            *snapshot = Arc::clone(&new);
            drop(snapshot);

            self.announce(None);
            self.log.faults(&watch.cover(new.layers()));
            self.log.faults(&new.faults);
        }
    }

    /// Tells every browser the present version, and forgets those that have gone.
    fn announce(&self, newcomer: Option<Box<dyn Write + Send>>) {
        let mut browsers = lock(&self.browsers);
        browsers.extend(newcomer);

        let event = format!("retry: 500\ndata: {}\n\n", lock(&self.snapshot).version);
        browsers
            .retain_mut(|out| out.write_all(event.as_bytes()).and_then(|()| out.flush()).is_ok());
    }

    fn handle(&self, request: Request) {
        let asked = Asked::of(&request);
        let reply = if !http::is_own_host(asked.host, &self.options.host, self.address.ip()) {
            Reply::text(403, "This preview does not answer to that host name. See --host.")
        } else if !matches!(request.method(), Method::Get | Method::Head) {
            Reply::text(405, "This preview answers only GET and HEAD.")
        } else if asked.path == EVENTS_PATH {
            return self.announce(http::open_event_stream(request).ok());
        } else if asked.path == SCRIPT_PATH {
            Reply::bytes("text/javascript", include_bytes!("preview.js").into())
        } else {
            let snapshot = Arc::clone(&lock(&self.snapshot));
            let (reply, faults) = self.pool.install(|| snapshot.answer(&asked, self.options));
            self.log.faults(&snapshot.unreported(faults));
            reply
        };

        // A browser that has gone away is no fault.
        let _ = reply.send(request);
    }
}
