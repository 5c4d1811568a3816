//! `cms sync` against servers on loopback.

mod crowdin;
mod xtm;

use std::io::{Cursor, Write};
use std::sync::{Arc, Mutex};

use crate::support::{Run, Site, files_in};

const TOKEN: &str = "s3cret-t0ken";
const GERMAN: &str = r#"{"hi": {"message": "Hallo"}}"#;

struct Seen {
    /// Such as `GET /projects`.
    line: String,
    authorization: String,
    file_name: String,
    body: String,
}

struct Mock {
    server: Arc<tiny_http::Server>,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Mock {
    fn new(mut answer: impl FnMut(&Seen) -> (u16, Vec<u8>) + Send + 'static) -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let mock = Self { server: server.clone(), seen: Arc::default() };
        let log = mock.seen.clone();
        std::thread::spawn(move || {
            for mut request in server.incoming_requests() {
                let body = std::io::read_to_string(request.as_reader()).unwrap();
                let header = |name| {
                    let found = request.headers().iter().find(|header| header.field.equiv(name));
                    found.map(|header| header.value.to_string()).unwrap_or_default()
                };
                let line = format!("{} {}", request.method(), request.url());
                let (authorization, file_name) =
                    (header("Authorization"), header("Crowdin-API-FileName"));
                let seen = Seen { line, authorization, file_name, body };
                let (status, body) = answer(&seen);
                log.lock().unwrap().push(seen);
                let headers = ["Retry-After: 0", "Location: /moved"].map(|h| h.parse().unwrap());
                let length = Some(body.len());
                let response = tiny_http::Response::new(
                    status.into(),
                    headers.into(),
                    &body[..],
                    length,
                    None,
                );
                request.respond(response).unwrap();
            }
        });
        mock
    }

    fn run(&self, site: &Site, args: &str) -> Run {
        let mut command = site.command(&["sync"]);
        let url = format!("http://{}", self.server.server_addr());
        command.args(args.split(' ')).args(["--api-url", &url, "--retries", "1"]);
        let run = Run::of(
            command.envs(["CROWDIN_TOKEN", "XTM_TOKEN", "XTM_PASSWORD"].map(|name| (name, TOKEN))),
        );
        assert!(!format!("{run:?}").contains(TOKEN), "{run:?}");
        run
    }

    /// The bodies of the requests that start so.
    fn bodies(&self, start: &str) -> Vec<String> {
        let seen = self.seen.lock().unwrap();
        seen.iter()
            .filter(|seen| seen.line.starts_with(start))
            .map(|seen| seen.body.clone())
            .collect()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.server.unblock();
    }
}

fn site() -> Site {
    Site::new(&[
        (
            "cms.toml",
            "[crowdin]\nproject = \"demo\"\n[xtm]\nproject = 7\n[locales.pt]\n[locales.pt_BR]\n",
        ),
        ("templates/default.tmpl", "{{ body }}"),
        ("pages/index.md", "<<hi Hello>> <<bye Goodbye>>"),
        ("pages/a/my_page.md", "<<title Team>>"),
        ("locales/de/index.json", GERMAN),
    ])
}

fn read(site: &Site, name: &str) -> String {
    std::fs::read_to_string(site.path(name)).unwrap()
}

#[track_caller]
fn assert_intact(site: &Site) {
    assert_eq!(files_in(&site.path("locales")), ["de/index.json"]);
    assert_eq!(read(site, "locales/de/index.json"), GERMAN);
}

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
