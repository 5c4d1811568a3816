//! The preview in headless Chromium, driven by the DevTools protocol over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::serve::{PATIENCE, Server};
use crate::support::Site;

/// Chromium reads descriptor 3 and writes 4. Its sandbox refuses to run as root.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- --no-sandbox "$@"
exec "$(command -v chromium || command -v chromium-browser)" "$@" 3<&0 4>&1 </dev/null >/dev/null"#;
const FLAGS: [&str; 10] = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

struct Browser {
    child: Child,
    messages: Receiver<Value>,
    last_id: u64,
    session: Option<Value>,
    _profile: TempDir,
}

impl Browser {
    fn open(url: &str) -> Self {
        let (profile, mut command) = (TempDir::new().unwrap(), Command::new("sh"));
        command.args(["-c", LAUNCH, "sh"]).args(FLAGS);
        command.arg(format!("--user-data-dir={}", profile.path().display()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let (output, (sender, messages)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });
        let mut browser = Self { child, messages, last_id: 0, session: None, _profile: profile };
        let target = browser.call("Target.createTarget", json!({"url": url}));
        let wanted = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", wanted)["sessionId"].take());
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut message = json!({"id": self.last_id, "method": method, "params": params});
        if let Some(session) = &self.session {
            message["sessionId"] = session.clone();
        }
        let input = self.child.stdin.as_mut().unwrap();
        input.write_all(format!("{message}\0").as_bytes()).expect("chromium is on the PATH");
        loop {
            let mut reply = self.messages.recv_timeout(PATIENCE).expect("chromium answers");
            if reply["id"] == self.last_id {
                return reply["result"].take();
            }
        }
    }

    fn evaluate(&mut self, script: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": script}))["result"]["value"].take()
    }

    #[track_caller]
    fn wait_for(&mut self, condition: &str) {
        let start = Instant::now();
        while self.evaluate(&format!("document.readyState == 'complete' && ({condition})")) != true
        {
            let page = self.evaluate("document.documentElement.outerHTML");
            assert!(start.elapsed() < PATIENCE, "never true: {condition}\n{page}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    fn wait_for_text(&mut self, text: &str) {
        self.wait_for(&format!("document.body.innerText.includes({})", json!(text)));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_new_site_is_previewed_translated_broken_and_mended() {
    let site = Site::new(&[]);
    site.cms(&["init", "."]).exits(0);
    let server = Server::start(&site, &[]);
    let mut browser = Browser::open(&format!("http://{}/en/", server.address));
    browser.wait_for("document.documentElement.lang == 'en'");
    browser.evaluate("document.querySelector('a[hreflang=de]').click()");
    browser.wait_for("document.documentElement.lang == 'de'");

    let page = std::fs::read_to_string(site.path("pages/index.md")).unwrap();
    let page = format!("{page}\n\n<<added A *new* line>>\n");
    site.write("pages/index.md", &page);
    browser.wait_for_text("A new line");
    let panel = "document.querySelector('cms-preview').shadowRoot";
    browser.evaluate(&format!("{panel}.querySelector('button').click()"));
    browser.wait_for(
        "[...CSS.highlights.get('cms-untranslated')].some(range => range == 'A new line')",
    );
    browser.wait_for(&format!(
        "{panel}.querySelector('ul').innerText.includes('added in locales/de')"
    ));

    let catalog = std::fs::read(site.path("locales/de/index.json")).unwrap();
    let mut catalog: Value = serde_json::from_slice(&catalog).unwrap();
    catalog["added"] = json!({"message": "Eine neue Zeile"});
    site.write("locales/de/index.json", catalog.to_string());
    browser.wait_for_text("Eine neue Zeile");

    site.write("pages/index.md", format!("{page}\n<? include absent ?>\n"));
    browser.wait_for_text("This page cannot be built");
    browser.wait_for_text("| <? include absent ?>");
    site.write("pages/index.md", &page);
    browser.wait_for_text("Eine neue Zeile");
}
