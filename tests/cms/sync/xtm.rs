use super::{Mock, TOKEN, assert_intact, read, site, zip};
use crate::support::{assert_has, assert_has_all};

/// A project that is still being analysed at the first upload.
fn project(archive: Vec<u8>) -> Mock {
    let mut is_analysed = false;
    let mut asked = 0;
    Mock::new(move |seen| {
        let (status, body) = match seen.line.as_str() {
            "POST /auth/token" if seen.body.contains(TOKEN) => (200, r#"{"token": "fresh"}"#),
            _ if seen.authorization != format!("XTM-Basic {TOKEN}") => (401, ""),
            "GET /workflows?name=review" => (200, r#"[{"id": 5, "name": "review"}]"#),
            "POST /projects" => (201, r#"{"projectId": 7}"#),
            "GET /projects/7/metrics" => (200, r#"[{"targetLanguage": "de_DE"}]"#),
            "POST /projects/7/target-languages" => (200, ""),
            "POST /projects/7/files/upload" if is_analysed => (200, r#"{"jobs": []}"#),
            "POST /projects/7/files/upload" => {
                is_analysed = true;
                (403, "Project is under analysis")
            }
            "POST /projects/7/files/generate?fileType=TARGET" => (200, r#"[{"fileId": 3}]"#),
            "GET /projects/7/files/status?fileType=TARGET&fileScope=JOB&fileIds=3" => {
                asked += 1;
                (
                    200,
                    if asked > 1 {
                        r#"[{"status": "FINISHED"}]"#
                    } else {
                        r#"[{"status": "IN_PROGRESS"}]"#
                    },
                )
            }
            "GET /projects/7/files/download?fileType=TARGET" if asked > 1 => {
                return (200, archive.clone());
            }
            _ => (404, ""),
        };
        (status, body.into())
    })
}

#[test]
fn login_saves_the_token_unseen() {
    let (site, mock) = (site(), project(Vec::new()));
    let login =
        |file| mock.run(&site, &format!("xtm login --client c --user-id 1 --token-file {file}"));
    login("token").exits(1).says("outside the site");
    assert!(!format!("{:?}", login("../token").exits(0)).contains("fresh"));
    assert_eq!(read(&site, "../token"), "fresh");
}

#[test]
fn create_and_upload_send_sources_and_languages() {
    let (site, mock) = (site(), project(Vec::new()));
    let create = "xtm create --customer-id 2 --workflow review --name";
    mock.run(&site, &format!("{create} a/b")).exits(1).says("project name");
    mock.run(&site, &format!("{create} Site --dry-run")).exits(0);
    mock.run(&site, "xtm upload --dry-run").exits(0);
    assert_eq!(mock.bodies("POST").len(), 0);
    assert_eq!(mock.run(&site, &format!("{create} Site")).exits(0).stdout, "7\n");
    let parts =
        ["workflowId\"\r\n\r\n5", "en_US", "de_DE", "translationFiles[1].file", "a___my_page.json"];
    assert_has_all(&mock.bodies("POST")[0], &parts);
    mock.run(&site, "xtm upload").exits(0);
    assert_eq!(
        mock.bodies("POST /projects/7/target"),
        [r#"{"targetLanguages":["pt_BR","pt_PT"]}"#]
    );
    assert_has_all(&mock.bodies("POST /projects/7/files")[1], &["MATCH_NAMES", "Goodbye"]);
}

#[test]
fn download_checks_everything_first_and_keeps_regions_apart() {
    let (site, good) = (site(), ("pt_BR/a___my_page.json", r#"{"title": {"message": "Equipe"}}"#));
    for archive in [Vec::new(), zip(&[]), zip(&[good, ("pt_PT/index.json", "{")])] {
        project(archive).run(&site, "xtm download").exits(1);
        assert_intact(&site);
    }
    project(zip(&[good])).run(&site, "xtm download").exits(0);
    assert_has(&read(&site, "locales/pt_BR/a/my_page.json"), "Equipe");
}
