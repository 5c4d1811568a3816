//! Writes a page as a source for another generator: its strings translated, its includes pulled in,
//! and the rest as it is typed.

mod adapt;
mod anchors;
pub mod beside;
mod escape;
mod front_matter;
mod includes;
mod jekyll;
mod layout;
mod links;
mod markdown;
mod slug;
mod splice;
mod units;
mod whole_page;

use std::path::Path;
use std::sync::Arc;

pub use self::adapt::SUMMARY;
use self::adapt::adapt;
use self::includes::defuse;
pub use self::layout::targets;
use self::splice::{is_kept, splice};
use crate::base::disk::Editable;
use crate::base::marks;
use crate::base::text::Edits;
use crate::engine::localize::Counting;
use crate::engine::render::{Engine, PageRender, Product, Rendered, Request};
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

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

    if let Some(whole) = engine.site().whole_page(page, locale) {
        let text = whole_page::translated(&mut render, &whole.document, &html);
        return render.finish(adapt(engine, page, locale, marks::strip(&text).into()));
    }

    let head = front_matter::translated(render.localizer(), document, fragment);
    let body = if is_kept(config, document.format) {
        splice(&mut render, document, fragment)
    } else {
        defuse(&html)
    };
    render.finish(adapt(engine, page, locale, marks::strip(&(head + &body)).into()))
}

/// A page's translated source in the encoding and with the line ends of its file.
pub fn as_saved(site: &Site, page: PageId, locale: LocaleId, text: String) -> Vec<u8> {
    let file = &site.document_in(page, locale).file;
    let Ok(bytes) = site.files.read_bytes(&file.name) else { return text.into() };
    if text == file.text {
        return bytes;
    }
    if bytes == file.text.as_bytes() {
        return text.into();
    }

    let saved = Editable::new(&file.name, Path::new(""), bytes).ok();
    let change = saved.and_then(|saved| saved.edit(Edits::between(&file.text, &text)));
    change.map_or_else(|| text.into(), |change| change.bytes)
}
