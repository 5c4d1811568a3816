//! Writes a page as a source for another generator: its strings translated, its includes pulled in,
//! and the rest as it is typed.

mod front_matter;
mod inline;
mod splice;

use std::sync::Arc;

use self::splice::{defuse, is_kept, splice};
use crate::base::diagnostic::Diagnostic;
use crate::base::marks;
use crate::document::Format;
use crate::engine::localize::Counting;
use crate::engine::render::{Engine, PageRender, Product, Rendered, Request};
use crate::engine::targets::{self, Content, Target};
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

/// The translated sources of the pages that pass the gate, and the localized assets beside them.
pub fn targets(engine: &Engine) -> (Vec<Target>, Vec<Diagnostic>) {
    let site = engine.site();
    let mut targets = Vec::new();

    for locale in site.locales.ids() {
        for page in site.page_ids().filter(|&page| engine.plan().is_written(page, locale)) {
            let path = format!("{}.{}", site[page].name, output_format(site, page).extension());
            targets.push(target(site, locale, &path, Content::Source(page, locale)));
        }
        for (file, path) in site.assets(locale) {
            targets.push(target(site, locale, path, Content::Copy(file.into())));
        }
    }

    let conflicts = targets::drop_conflicts(site, &mut targets);
    (targets, conflicts)
}

fn target(site: &Site, locale: LocaleId, path: &str, content: Content) -> Target {
    let path = format!("{}/{path}", site.locales[locale].code);
    Target { path, locale: Some(locale), is_at_top: false, content }
}

/// Markdown, or HTML for all that has to be run.
fn output_format(site: &Site, page: PageId) -> Format {
    let format = site[page].document.format;
    if is_kept(&site.config, format) { format } else { Format::Html }
}

/// The page's translated source, in `html`.
pub fn translated_source(engine: &Arc<Engine>, page: PageId, locale: LocaleId) -> Rendered {
    let config = &engine.site().config;
    let document = &engine.site()[page].document;
    let fragment = engine.sources.page(page);

    // A real render finds the faults, and the translations that are unsafe where they land.
    let request = if config.stage.scans_output() {
        engine.request(page, locale, Product::Body)
    } else {
        let counting = Counting::List { finds_stale: false };
        Request { counting, ..engine.request(page, locale, Product::UnlinkedBody) }
    };
    let (mut render, html) = PageRender::run(engine, request);
    if render.localizer().trail().first_error().is_some() {
        return render.finish(String::new());
    }

    let head = front_matter::translated(render.localizer(), document, fragment);
    let body = if is_kept(config, document.format) {
        splice(&mut render, document, fragment)
    } else {
        defuse(&html)
    };
    render.finish(marks::strip(&(head + &body)).into())
}
