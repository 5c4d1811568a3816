use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::{Value, json};

use super::{Mock, TOKEN, assert_intact, read, site, zip};
use crate::support::assert_has;

const BUILDS: &str = "POST /projects/1/translations/builds";

/// A host for downloads, which refuses a request that has credentials.
fn host(archive: Vec<u8>, is_cut: bool) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/a.zip", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head: String = lines.take_while(|line| !line.is_empty()).collect();
            let (status, size) = (if head.contains(TOKEN) { 400 } else { 200 }, archive.len());
            write!(stream, "HTTP/1.1 {status} X\r\nContent-Length: {size}\r\n\r\n").unwrap();
            stream.write_all(&archive[..if is_cut { size / 2 } else { size }]).unwrap();
        }
    });
    url
}

/// A project whose 501st file is `index.json`. The first `times` builds are refused with `status`.
fn project(url: String, build: &'static str, (status, mut times): (u16, u32)) -> Mock {
    let mut is_ready = false;
    Mock::new(move |seen| {
        let error = |code: u16| {
            let body = json!({ "error": { "code": code, "message": seen.authorization } });
            (code, body.to_string().into())
        };
        let body: Value = serde_json::from_str(&seen.body).unwrap_or_default();
        let (line, query) = seen.line.split_once('?').unwrap_or((&seen.line, ""));
        let number = |key| query.split('&').find_map(|pair| pair.strip_prefix(key)?.parse().ok());
        let (limit, offset) = (number("limit=").unwrap_or(25), number("offset=").unwrap_or(0));
        let details =
            json!({ "id": 1, "identifier": "demo", "targetLanguageIds": ["de", "pt-PT", "pt-BR"] });
        let file = |id: usize| {
            let name = if id == 500 { "index.json".into() } else { format!("{id}.json") };
            json!({ "data": { "id": id, "name": name, "directoryId": null } })
        };
        let (status, data) = match line {
            _ if seen.authorization != format!("Bearer {TOKEN}") => return error(401),
            _ if limit > 500 || body["name"].to_string().contains('/') => return error(400),
            "GET /projects" => (200, json!([{ "data": details }])),
            "GET /projects/1" => (200, details),
            "GET /projects/1/directories" => (200, json!([])),
            "GET /projects/1/files" => (200, (0..501).skip(offset).take(limit).map(file).collect()),
            "GET /projects/1/strings" => (
                200,
                json!([{ "data": { "fileId": 500, "identifier": "bye", "text": "Goodbye" } }]),
            ),
            "POST /storages" if !seen.file_name.is_empty() => (201, json!({ "id": 3 })),
            "POST /projects/1/directories" => (201, json!({ "id": 4 })),
            "POST /projects/1/files" if body["name"] == "index.json" => return error(409),
            "POST /projects/1/files" if body["type"] == "chrome" => (201, json!({ "id": 600 })),
            "PUT /projects/1/files/500" if body["storageId"] == 3 => (200, json!({ "id": 500 })),
            "POST /projects/1/translations/imports" => (202, json!({ "identifier": "x" })),
            "GET /projects/1/translations/imports/x" => (200, json!({ "status": "finished" })),
            BUILDS if times > 0 => {
                times -= 1;
                return error(status);
            }
            BUILDS if body["skipUntranslatedStrings"] == true => (201, json!({ "id": 9 })),
            "GET /projects/1/translations/builds/9" => (200, json!({ "status": build })),
            "GET /projects/1/translations/builds/9/download" if is_ready => {
                (200, json!({ "url": url }))
            }
            "GET /projects/1/translations/builds/9/download" => {
                is_ready = true;
                (202, json!({}))
            }
            _ => return error(422),
        };
        (status, json!({ "data": data }).to_string().into())
    })
}

fn archive() -> Vec<u8> {
    zip(&[
        ("de/index.json", r#"{"hi": {"message": "Hello"}, "bye": {"message": "Ade"}}"#),
        ("de/gone.json", r#"{"title": {"message": "Weg"}}"#),
        ("pt-PT/a/my_page.json", r#"{"title": {"message": "Equipa"}}"#),
    ])
}

#[test]
fn push_pages_past_500_files() {
    let (site, mock) = (site(), project(String::new(), "", (0, 0)));
    mock.run(&site, "crowdin push --translations --dry-run").exits(0).says("update index.json");
    assert_eq!(mock.bodies("P").len(), 0);
    mock.run(&site, "crowdin push --translations").exits(0).says("add a/my_page.json");
    assert_eq!(mock.bodies("PUT"), [r#"{"storageId":3}"#]);
    assert_has(&mock.bodies("POST /projects/1/files")[0], r#""directoryId":4"#);
    assert_has(
        &mock.bodies("POST /projects/1/translations")[0],
        r#"500,"languageIds":["de"],"importEqSuggestions":true"#,
    );
}

#[test]
fn pull_waits_its_turn_and_merges() {
    for status in [409, 429] {
        let (site, mock) = (site(), project(host(archive(), false), "finished", (status, 1)));
        mock.run(&site, "crowdin pull --dry-run").exits(0).says("2 added, 1 changed");
        assert_intact(&site);
        mock.run(&site, "crowdin pull").exits(0).says("no such catalog");
        assert_has(&read(&site, "locales/de/index.json"), r#""message": "Hello""#);
        assert_has(&read(&site, "locales/pt/a/my_page.json"), "Equipa");
    }
}

#[test]
fn a_translation_of_an_older_text_arrives_stale() {
    let (site, mock) = (site(), project(host(archive(), false), "finished", (0, 0)));
    site.write("pages/index.md", "<<hi Hello>> <<bye Welcome>>");
    mock.run(&site, "crowdin pull").exits(0);
    let lint = site.cms(&["lint"]);
    assert_has(&format!("{}{}", lint.stdout, lint.stderr), "[stale]");
}

#[test]
fn refusals_are_repeated_only_when_that_is_safe() {
    for (status, calls) in [(401, 1), (409, 1), (429, 2), (500, 1), (307, 1)] {
        let (site, mock) = (site(), project(String::new(), "", (status, 99)));
        mock.run(&site, "crowdin pull --wait 0").exits(1).says(&status.to_string());
        assert_eq!((mock.bodies(BUILDS).len(), mock.bodies("POST /moved").len()), (calls, 0));
        assert_intact(&site);
    }
}

#[test]
fn a_bad_build_or_download_changes_nothing() {
    for (url, build, message) in [
        (String::new(), "failed", "ended as `failed`"),
        (host(zip(&[]), false), "finished", "archive is empty"),
        (host(archive(), true), "finished", "127.0.0.1 failed"),
    ] {
        let site = site();
        project(url, build, (0, 0)).run(&site, "crowdin pull").exits(1).says(message);
        assert_intact(&site);
    }
}

#[test]
fn the_project_is_read_from_older_settings() {
    for file in [
        ("settings.ini", "[general]\ndefaultlocale = en\ncrowdin-project-name = other\n"),
        ("config.js", "module.exports = {i18nOptions: {crowdin: {id: 'other'}}};"),
    ] {
        let site = crate::support::Site::new(&[file, ("pages/.keep", "")]);
        project(String::new(), "", (0, 0)).run(&site, "crowdin push").exits(1).says("`other`");
    }
}
