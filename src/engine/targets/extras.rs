//! Writes the files that come from no source: the root language page and the sitemap.

use askama::Template;

use crate::engine::plan::Plan;
use crate::site::{Generated, PageId, Site};
use crate::strings::locale::Locale;

/// The protocol's limits for one sitemap file. The size leaves room for its first and last lines.
const MAX_URLS: usize = 50_000;
const MAX_BYTES: usize = 50 * 1000 * 1000;

struct Alternate<'a> {
    locale: &'a Locale,
    url: String,
}

#[derive(Template)]
#[template(
    source = r#"{% for alternate in alternates %}<xhtml:link rel="alternate" hreflang="{{ alternate.locale.tag }}" href="{{ alternate.url }}"/>{% endfor %}"#,
    ext = "xml"
)]
struct SitemapLinks<'a> {
    alternates: &'a [Alternate<'a>],
}

#[derive(Template)]
#[template(source = "<url><loc>{{ url }}</loc>{{ links|safe }}</url>\n\n", ext = "xml")]
struct SitemapEntry<'a> {
    url: &'a str,
    links: &'a str,
}

#[derive(Template)]
#[template(path = "engine/targets/sitemap.xml")]
struct Sitemap<'a> {
    entries: &'a str,
}

#[derive(Template)]
#[template(path = "engine/targets/sitemap_index.xml")]
struct SitemapIndex {
    urls: Vec<String>,
}

/// Each file's path and text.
pub fn list(site: &Site, plan: &Plan) -> Vec<(String, String)> {
    let mut files = Vec::new();
    if site.config.output.language_page
        && site.config.prefix_default_locale
        && let Some(text) = super::language_page::write(site, plan)
    {
        files.push(("index.html".into(), text));
    }
    if site.config.output.sitemap && site.config.site_url.is_some() {
        files.extend(sitemaps(site, plan));
    }
    files
}

fn absolute(site: &Site, url: String) -> String {
    site.absolute_url(&url).unwrap_or(url)
}

fn alternates<'a>(site: &'a Site, plan: &Plan, page: PageId) -> Vec<Alternate<'a>> {
    let written = site.locales.ids().filter(|&locale| plan.is_written(page, locale));
    written
        .map(|locale| Alternate {
            locale: &site.locales[locale],
            url: absolute(site, site.page_url(page, locale)),
        })
        .collect()
}

/// One sitemap, or several and an index of them.
fn sitemaps(site: &Site, plan: &Plan) -> Vec<(String, String)> {
    let mut parts = sitemap_parts(site, plan);
    if parts.len() == 1 {
        return vec![("sitemap.xml".into(), parts.remove(0))];
    }

    let mut files: Vec<_> =
        (1..).map(|number| format!("sitemap-{number}.xml")).zip(parts).collect();
    let root = &site.config.root;
    let urls = files.iter().map(|(path, _)| absolute(site, format!("{root}/{path}"))).collect();
    files.push(("sitemap.xml".into(), SitemapIndex { urls }.to_string()));
    files
}

/// The texts of as many sitemaps as the protocol's limits call for.
fn sitemap_parts(site: &Site, plan: &Plan) -> Vec<String> {
    let mut parts = Vec::new();
    let mut entries = String::new();
    let mut count = 0;

    for page in site.page_ids() {
        let is_feed = matches!(site[page].generated, Some(Generated::Feed(_)));
        if is_feed || site.not_found_page() == Some(page) {
            continue;
        }

        let alternates = alternates(site, plan, page);
        let links = SitemapLinks { alternates: &alternates }.to_string();
        for Alternate { url, .. } in &alternates {
            if count == MAX_URLS || entries.len() + links.len() + 6 * url.len() > MAX_BYTES {
                parts.push(Sitemap { entries: &std::mem::take(&mut entries) }.to_string());
                count = 0;
            }
            // Writing to a `String` cannot fail.
            let _ = SitemapEntry { url, links: &links }.render_into(&mut entries);
            count += 1;
        }
    }

    parts.push(Sitemap { entries: &entries }.to_string());
    parts
}
