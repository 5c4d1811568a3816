//! `cms init`

use std::fs;

use crate::support::{Site, assert_has_all, files_in};

#[test]
fn a_new_site_is_clean_and_wholly_translated() {
    let site = Site::new(&[]);
    site.cms(&["init", "."]).exits(0).says("model-written");
    site.cms(&["lint", "--strict"]).exits(0);
    site.generate(&["--strict"]).exits(0);
    assert_has_all(&site.out("ar/index.html"), &["dir=\"rtl\"", "<h1>موقعي</h1>", "المحتويات"]);
    assert_has_all(&site.out("de/about/index.html"), &["aria-current=\"page\">Über uns<"]);
}

#[test]
fn nothing_is_written_if_a_file_is_in_the_way() {
    for name in ["pages/index.md", "pages"] {
        let site = Site::new(&[(name, "mine")]);
        site.cms(&["init", "."]).exits(1).says("already exists");
        assert_eq!(files_in(&site.path("")), [name]);
        assert_eq!(fs::read_to_string(site.path(name)).unwrap(), "mine");
    }
}
