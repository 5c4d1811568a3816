use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::site::Site;

/// Gives every page the same ratio, and counts how often it is asked.
struct Fixed(Ratio, AtomicUsize);

impl Counter for Fixed {
    fn count(self: Arc<Self>, _: PageId, _: LocaleId, _: Option<u32>) -> (Ratio, Vec<Diagnostic>) {
        self.1.fetch_add(1, Ordering::Relaxed);
        (self.0, Vec::new())
    }
}

/// The verdict on a page in German, where links to it lead, and how many counts that took.
fn judged(page: &str, translated: u32, total: u32) -> (Verdict, String, usize) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("pages/a.md", page), ("locales/de/a.json", "{}")] {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let sources = Arc::new(Sources::new(Site::load(folder.path(), false).unwrap()));
    let counter = Arc::new(Fixed(Ratio { translated, total }, AtomicUsize::new(0)));
    let plan = Plan::new(&sources, Arc::downgrade(&counter) as Weak<dyn Counter>, true);

    let site = &sources.site;
    let page = site.page("a").unwrap();
    let german = site.locales.exact("de").unwrap();
    let verdict = plan.verdict(page, german);
    let linked = Availability { site, plan: Some(plan.complete()) }.locale_for(page, german);
    (verdict, site.locales[linked].code.clone(), counter.1.load(Ordering::Relaxed))
}

#[test]
fn three_of_ten_pass_and_two_do_not() {
    assert_eq!(judged("x", 3, 10), (Verdict::Written, "de".into(), 1));
    assert_eq!(judged("x", 2, 10), (Verdict::HeldBack, "en".into(), 1));
}

#[test]
fn a_page_with_no_strings_is_wanted_only_where_it_asks_to_be() {
    assert_eq!(judged("x", 0, 0).0, Verdict::NotWanted);
    assert_eq!(judged("---\nlocales: all\n---\nx", 0, 0).0, Verdict::Written);
}

#[test]
fn a_locale_that_the_page_leaves_out_is_not_counted() {
    assert_eq!(judged("---\nlocales: [en]\n---\nx", 10, 10), (Verdict::NotWanted, "en".into(), 0));
}
