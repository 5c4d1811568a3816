use std::fs;

use tempfile::TempDir;

use super::{Query, Site};
use crate::base::diagnostic::Rule;

const FILES: [(&str, &str); 9] = [
    ("locales/de/about.json", "{}"),
    ("pages/_plan.md", "Plan"),
    ("pages/about.md", "About"),
    ("pages/blog/2023/old.md", "---\ndate: 2023-05-01\ntags: [rust]\n---\nOld"),
    ("pages/blog/index.md", "Blog"),
    ("pages/blog/new.md", "---\ndate: 2024-03-09\ntags: [rust, web]\n---\nNew"),
    ("pages/blog/secret.md", "---\nhidden: true\n---\nSecret"),
    ("pages/index.md", "Home"),
    ("pages/team.html", "---\npermalink: /who/we-are/\n---\nTeam"),
];

/// A folder with [`FILES`], and with `more`, which may replace some of them.
fn folder(more: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in FILES.iter().chain(more) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn load(folder: &TempDir) -> Site {
    let site = Site::load(folder.path(), false).unwrap();
    assert!(site.diagnostics.is_empty(), "{:?}", site.diagnostics);
    site
}

/// A page's output path and its URL.
fn place(site: &Site, name: &str, code: &str) -> [String; 2] {
    let page = site.page(name).unwrap();
    let locale = site.locales.exact(code).unwrap();
    [site.output_path(page, locale), site.page_url(page, locale)]
}

fn selected<'a>(site: &'a Site, query: &Query) -> Vec<&'a str> {
    site.select(query).into_iter().map(|page| site[page].name.as_str()).collect()
}

fn having(key: &str, values: &[&str]) -> Query {
    let values = values.iter().copied().map(String::from).collect();
    Query { conditions: vec![(key.into(), values)], ..Query::default() }
}

#[test]
fn a_page_is_named_by_its_path_and_a_draft_is_loaded_only_on_request() {
    let folder = folder(&[]);
    assert_eq!(
        load(&folder).page_names().collect::<Vec<_>>(),
        ["about", "blog/2023/old", "blog/index", "blog/new", "blog/secret", "index", "team"]
    );

    let with_drafts = Site::load(folder.path(), true).unwrap();
    assert!(with_drafts.is_draft(with_drafts.page("_plan").unwrap()));
}

#[test]
fn a_page_is_written_to_a_folder_below_its_locale() {
    let folder = folder(&[]);
    let site = load(&folder);

    assert_eq!(place(&site, "index", "en"), ["en/index.html", "/en/"]);
    assert_eq!(place(&site, "about", "de"), ["de/about/index.html", "/de/about/"]);
    assert_eq!(place(&site, "blog/index", "de"), ["de/blog/index.html", "/de/blog/"]);
    assert_eq!(place(&site, "team", "de"), ["de/who/we-are/index.html", "/de/who/we-are/"]);
}

#[test]
fn settings_change_output_paths_and_urls() {
    let settings = "root = 'docs/'\nprefix_default_locale = false\n[output]\npaths = 'html'\n";
    let folder = folder(&[("cms.toml", settings)]);
    let site = load(&folder);

    assert_eq!(place(&site, "index", "en"), ["index.html", "/docs/"]);
    assert_eq!(place(&site, "about", "en"), ["about.html", "/docs/about"]);
    assert_eq!(place(&site, "blog/index", "de"), ["de/blog/index.html", "/docs/de/blog"]);
}

#[test]
fn a_query_chooses_by_folder_and_by_front_matter() {
    let folder = folder(&[]);
    let site = load(&folder);

    let mut blog = Query { folder: "blog".into(), ..Query::default() };
    assert_eq!(selected(&site, &blog), ["blog/2023/old", "blog/new"]);
    blog.is_shallow = true;
    assert_eq!(selected(&site, &blog), ["blog/new"]);
    blog.takes_hidden = true;
    assert_eq!(selected(&site, &blog), ["blog/new", "blog/secret"]);

    assert_eq!(selected(&site, &having("tags", &["rust"])), ["blog/2023/old", "blog/new"]);
    assert_eq!(selected(&site, &having("tags", &["rust", "web"])), ["blog/new"]);
    assert_eq!(selected(&site, &having("year", &["2023"])), ["blog/2023/old"]);
}

#[test]
fn front_matter_adds_pages_for_rows_and_for_listings() {
    let folder = folder(&[
        ("data/products.csv", "slug,price\nRed Tea,3\n"),
        ("pages/blog/index.md", "---\nlist: {per_page: 1, group_by: tags}\n---\nBlog"),
        ("pages/shop.md", "---\nrows: {data: products}\n---\nShop"),
    ]);
    let site = load(&folder);

    let generated = site.page_ids().filter(|&page| site[page].origin.is_some());
    assert_eq!(
        generated.map(|page| site[page].name.as_str()).collect::<Vec<_>>(),
        ["shop/red-tea", "blog/rust", "blog/rust/page/2", "blog/web"]
    );
}

#[test]
fn a_faulty_page_is_reported_and_the_others_are_loaded() {
    let folder = folder(&[("pages/about.md", "---\nlayout: 3\n---\nAbout")]);
    let site = Site::load(folder.path(), false).unwrap();

    let [fault] = &site.diagnostics[..] else { panic!("{:?}", site.diagnostics) };
    assert_eq!(fault.rule, Rule::InvalidData);
    assert_eq!(fault.location.as_ref().unwrap().to_string(), "pages/about.md:2:9");
    assert_eq!(site.page("about"), None);
    assert!(site.page("index").is_some());
}
