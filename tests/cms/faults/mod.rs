//! What the machine and a site's own code can do to a command.
#![cfg(unix)]

#[cfg(target_os = "linux")]
mod injected;

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use crate::support::{Run, Site, built, snapshot};

const FILES: [(&str, &str); 2] =
    [("pages/index.md", "<<a One>> <<* Two>>"), ("locales/de/index.json", r#"{"a": "Eins"}"#)];

#[test]
fn a_closed_pipe_changes_no_outcome() {
    let site = Site::new(&FILES);
    for (args, code) in [
        (&["generate", ".", "../out"][..], 0),
        (&["lint"], 1),
        (&["status", "--json"], 0),
        (&["render", "pages/index.md", "--locale", "de"], 0),
        (&["ids"], 0),
        (&["completions", "bash"], 0),
        (&["--help"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::of(site.command(args).stdout(writer.try_clone().unwrap()).stderr(writer)).exits(code);
    }
    assert!(
        site.out("de/index.html").contains("Eins") && !site.read("pages/index.md").contains('*')
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_report_that_cannot_be_written_is_a_failure() {
    let full = File::create("/dev/full").unwrap();
    Run::of(Site::new(&FILES).command(&["status"]).stdout(full)).exits(1).says("No space left");
}

#[test]
fn what_is_read_only_is_left_alone() {
    let site = built(&FILES);
    site.write("locales/de/index.json", r#"{"a": "Uno"}"#);
    let before = snapshot(&site.path(".."));
    let paths = [site.out_path("de"), site.path("locales/de/index.json")];
    let set = |mode| {
        paths
            .iter()
            .for_each(|path| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap())
    };
    set(0o555);
    site.generate(&[]).exits(1).says("read-only");
    site.cms(&["rename", "index", "a", "b"]).exits(1).says("read-only");
    assert!(snapshot(&site.path("..")) == before);
    set(0o750);
    site.generate(&[]).exits(0);
    site.cms(&["rename", "index", "a", "b"]).exits(0);
    assert_eq!(fs::metadata(&paths[1]).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn of_edits_at_the_same_time_none_is_lost() {
    let ids = ["a", "b", "c", "d", "e", "f"];
    let site = Site::new(&[("pages/index.md", &ids.map(|id| format!("<<{id} Text>>")).concat())]);
    let running = ids.map(|id| {
        site.write(&format!("../{id}/de/index.json"), format!(r#"{{"{id}": "Wort"}}"#));
        let mut import = site.command(&["import", ".", &format!("../{id}"), "--locale", "de"]);
        import.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    });
    let succeeded = running.map(|mut child| child.wait().unwrap().success());
    let catalog = site.read("locales/de/index.json");
    assert_eq!(ids.map(|id| catalog.contains(&format!("\"{id}\""))), succeeded);
}

#[test]
fn a_link_that_loops_or_leaves_the_site_is_named() {
    for (link, target, cause) in [
        ("pages/loop", ".", "a folder that holds it"),
        ("static/up", "..", "a folder that holds it"),
        ("pages/self.md", "self.md", "cannot be followed"),
        ("includes", "includes", "cannot be followed"),
        ("pages/gone.md", "nowhere", "cannot be followed"),
        ("pages/out.md", "../../secret/a.md", "leads out of the site"),
        ("static/out", "../../secret", "leads out of the site"),
        ("static/git", "../.git", "leads out of the site"),
        ("data", "../secret", "leads out of the site"),
        ("cms.toml", "../secret/a.md", "leads out of the site"),
    ] {
        let site = Site::new(&[
            FILES[0],
            ("static/a", ""),
            (".git/config", ""),
            ("../secret/a.md", "<<* Secret>>"),
        ]);
        symlink(target, site.path(link)).unwrap();
        let run = site.generate(&[]).exits(1).says(link).says(cause);
        assert!(!run.stderr.contains("Secret"));
        site.cms(&["ids"]);
        assert_eq!(site.read("../secret/a.md"), "<<* Secret>>");
    }
}

#[test]
fn links_cannot_multiply_folders_without_end() {
    let site = Site::new(&[FILES[0], ("static/30/a", "")]);
    for (level, name) in (0..30).flat_map(|level| [(level, "a"), (level, "b")]) {
        fs::create_dir_all(site.path(&format!("static/{level}"))).unwrap();
        symlink(format!("../{}", level + 1), site.path(&format!("static/{level}/{name}"))).unwrap();
    }
    site.generate(&[]).exits(1).says("more than 10000 folders");
}

#[test]
fn nothing_is_written_through_a_link_that_leads_elsewhere() {
    let site = Site::new(&[
        FILES[0],
        FILES[1],
        ("../secret/index.json", r#"{"a": "Un"}"#),
        ("../out/kept", ""),
    ]);
    let before = snapshot(&site.path("../secret"));
    symlink("../secret", site.out_path("de")).unwrap();
    site.generate(&[]).exits(1).says("is a symbolic link");
    site.generate(&["--clean"]).exits(0);
    symlink("../../secret", site.path("locales/fr")).unwrap();
    site.cms(&["rename", "index", "a", "b"]).exits(1).says("leads out of the site");
    site.cms(&["accept"]).exits(1).says("leads out of the site");
    assert!(snapshot(&site.path("../secret")) == before);
}

#[test]
fn a_plugin_that_hangs_or_crashes_fails_only_that_build() {
    for (name, code, cause) in [
        ("filters/a.py", "import time\ndef a(x): time.sleep(600)", "did not finish within"),
        ("filters/a.py", "import os\ndef a(x): os.kill(os.getpid(), 9)", "Python ended"),
        ("filters/a.py", "def a(x): raise SystemExit(3)", "SystemExit"),
        ("filters/a.js", "module.exports = () => { for (;;); }", "ran for more than"),
        ("filters/a.js", "module.exports = function f() { return f() + 1 }", "of stack"),
    ] {
        let site = built(&FILES);
        let before = snapshot(&site.out_path(""));
        let seconds = if cause.contains("finish") || cause.contains("ran for") { 1 } else { 60 };
        site.write("cms.toml", format!("plugins.time_limit = {seconds}"));
        site.write("templates/default.tmpl", "{{ body|a }}");
        site.write(name, code);
        site.generate(&[]).exits(1).says(name).says(cause);
        assert!(snapshot(&site.out_path("")) == before);
        site.write("templates/default.tmpl", "New");
        site.generate(&[]).exits(0);
    }
}

#[test]
fn what_a_plugin_prints_stays_out_of_the_result() {
    for plugin in [
        (
            "filters/a.py",
            "import os\ndef a(x):\n    print('Noise')\n    os.write(1, b'[1]\\n')\n    return x",
        ),
        ("filters/a.js", "module.exports = (x) => (console.log('Noise'), x)"),
    ] {
        let site = Site::new(&[
            ("pages/index.md", ""),
            ("templates/default.tmpl", "{{ 'Page'|a }}"),
            plugin,
        ]);
        assert_eq!(
            site.cms(&["render", "pages/index.md", "--locale", "en"]).exits(0).says("Noise").stdout,
            "Page"
        );
    }
}
