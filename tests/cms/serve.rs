//! `cms serve`, over loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Site, assert_has, assert_has_all};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);
const LAYOUT: (&str, &str) = ("templates/default.tmpl", "{{ body }}");

pub struct Server {
    child: Child,
    pub address: String,
}

impl Server {
    pub fn start(site: &Site, flags: &[&str]) -> Self {
        let mut command = site.command(&[&["serve", "--port", "0"], flags].concat());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut url).unwrap();
        Self { child, address: url.split('/').nth(2).unwrap_or_default().into() }
    }

    fn send(&self, path: &str, headers: &str) -> String {
        let (mut stream, mut reply) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        write!(stream, "GET {path} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n").unwrap();
        stream.read_to_end(&mut reply).unwrap();
        String::from_utf8_lossy(&reply).into()
    }

    pub fn get(&self, path: &str) -> String {
        self.send(path, &format!("Host: {}", self.address))
    }

    #[track_caller]
    fn comes_to_show(&self, path: &str, text: &str) {
        let start = Instant::now();
        while !self.get(path).contains(text) && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(20));
        }
        assert_has(&self.get(path), text);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn two_locales() -> Site {
    Site::new(&[
        LAYOUT,
        ("pages/index.md", "<<hi Hello>> [more](/more)"),
        ("pages/more.md", "<<more More>>"),
        ("pages/_soon.md", "Soon"),
        ("pages/404.md", "Lost"),
        ("locales/de/index.json", r#"{"hi": {"message": "Hallo"}}"#),
        ("static/a b.css", "p {}"),
        ("notes.txt", "private"),
    ])
}

#[test]
fn serves_what_generate_writes_for_each_kind_of_site() {
    let eyeo = Site::new(&[
        ("settings.ini", "[general]\ndefaultlocale = en\ndefaultpage = index\n"),
        ("templates/default.tmpl", "{{ body|safe }} {{ available_locales|join(',') }}"),
        ("pages/index.html", r#"{{hi Hello}} <a href="more">more</a>"#),
        ("pages/more.html", "{{a A}} {{b B}} {{c C}} {{d D}}"),
        ("locales/de/index.json", r#"{"hi": {"message": "Hallo"}}"#),
        ("locales/de/more.json", r#"{"a": {"message": "Ah"}}"#),
    ]);
    let cmints = Site::new(&[
        ("config.js", r#"exports.i18nOptions = {defaultLocale: "en"};"#),
        ("theme/layouts/default.ejs", "<%- page.body %>"),
        ("pages/index.md", "{hi Hello}"),
        ("locales/de/index.json", r#"{"hi": {"message": "Hallo"}}"#),
    ]);
    for site in [two_locales(), Site::fixture("www"), eyeo, cmints] {
        site.generate(&[]).exits(0);
        let server = Server::start(&site, &["--jobs", "1"]);
        let files = site.out_files();
        assert!(files.iter().any(|name| name.starts_with("de/")), "{files:?}");
        for name in files.iter().filter(|name| *name != "index.html") {
            let built = std::fs::read(site.out_path(name)).unwrap();
            let reply = server.get(&format!("/{}", name.replace(' ', "%20")));
            assert_has_all(&reply, &["200 OK", &String::from_utf8_lossy(&built)]);
        }
    }
}

#[test]
fn shows_drafts_and_held_back_pages_with_a_notice() {
    let site = two_locales();
    let server = Server::start(&site, &["--pseudo"]);
    assert_has_all(&server.get("/en/_soon/"), &["Soon", "is a draft"]);
    assert_has_all(&server.get("/de/more/"), &["0 of 1 strings", "locales/de/more.json"]);
    assert_has(&server.get("/en_XA/"), "200 OK");
}

#[test]
fn answers_as_a_static_host_would() {
    let site = two_locales();
    let server = Server::start(&site, &[]);
    assert_has(&server.get("/a%20b.css?v=1"), "Content-Type: text/css; charset=utf-8");
    assert_has(&server.get("/de/more?x"), "Location: /de/more/?x\r");
    assert_has_all(&server.get("/en/nothing"), &["404 Not Found", "Lost"]);
    for (header, url) in [("fr, en;q=0.5, de-AT;q=0.8", "/de/"), ("de;q=0", "/en/"), ("", "/en/")] {
        let reply = server.send("/", &format!("Host: localhost\r\nAccept-Language: {header}"));
        assert_has(&reply, &format!("Location: {url}\r"));
    }
}

#[test]
fn serves_only_the_site_and_only_under_its_own_name() {
    let site = two_locales();
    let server = Server::start(&site, &[]);
    for path in ["/notes.txt", "/../notes.txt", "/%2e%2e/notes.txt", "/pages/index.md"] {
        assert_has(&server.get(path), "404 Not Found");
    }
    assert_has(&server.send("/en/", "Host: other.example"), "403 Forbidden");
}

#[test]
fn a_fault_ends_with_the_edit_that_mends_it() {
    let plugin =
        "import os\ndef check(text):\n    if text == 'end': os._exit(1)\n    return text + '!'\n";
    let site = Site::new(&[
        LAYOUT,
        ("pages/index.tmpl", "{{ 'end'|check }}"),
        ("filters/check.py", plugin),
    ]);
    let server = Server::start(&site, &[]);
    assert_has_all(&server.get("/en/"), &["500 Internal", "Python ended", "pages/index.tmpl:1"]);
    site.write("pages/index.tmpl", "{{ 'fine'|check }}");
    server.comes_to_show("/en/", "fine!");
    site.write("filters/check.py", plugin.replace('!', "?"));
    server.comes_to_show("/en/", "fine?");
    site.write("cms.toml", "rooot = 1");
    server.comes_to_show("/en/", "rooot = 1");
    site.write("cms.toml", "root = \"/docs\"");
    server.comes_to_show("/docs/en/", "fine?");
    for text in ["first", "second"] {
        site.write("static/new/file.txt", text);
        server.comes_to_show("/docs/new/file.txt", text);
    }
}
