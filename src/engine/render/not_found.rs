//! Renders the theme's 404 page, which has no source file.

use std::sync::{Arc, LazyLock};

use regex::Regex;
use rustc_hash::FxHashSet;

use super::PageRender;
use crate::engine::compile::{Fragment, Sources};
use crate::engine::theme;
use crate::site::{Layout, NOT_FOUND_PAGE};
use crate::strings::html::MarkedHtml;

const MAX_EXTENDS: usize = 32;

impl PageRender {
    pub(super) fn render_not_found(&mut self) -> String {
        let context = Arc::clone(&self.context);
        let Some(layout) = layout(context.sources()) else { return String::new() };

        let title = theme::words::get(context.site(), "not_found", context.locale);
        context.set_variable("page", NOT_FOUND_PAGE.into());
        context.set_variable("title", title.into());
        context.trail().enter(&layout);

        let mut body = MarkedHtml::default();
        self.write_jinja("parts/not-found", &mut body);
        self.set_body(&context.localizer.escape_in_context(body));

        context.enter_layout();
        let page = self.render_file(&layout, 0);
        self.finish_page(page)
    }
}

/// The layout of the theme's 404 page. `None` if no page's layout is a theme's or extends one.
pub fn layout(sources: &Sources) -> Option<Arc<Fragment>> {
    let site = &sources.site;
    let names: FxHashSet<&str> =
        site.page_ids().filter_map(|page| layout_name(&site[page].layout)).collect();
    if !names.into_iter().any(|name| themed_layout(sources, name).is_some()) {
        return None;
    }

    themed_layout(sources, "default")
        .or_else(|| sources.template(&format!("{}default", theme::BENEATH)).ok()?)
}

fn layout_name(layout: &Layout) -> Option<&str> {
    match layout {
        Layout::None => None,
        Layout::Default => Some("default"),
        Layout::Named(name, _) => Some(name),
    }
}

/// The layout with this name, if it is a theme's or extends one.
fn themed_layout(sources: &Sources, name: &str) -> Option<Arc<Fragment>> {
    let path = format!("{}/{name}", sources.site.config.folders.layouts);
    let layout = sources.layout(&path).ok()??;

    let is_themed =
        std::iter::successors(Some(Arc::clone(&layout)), |child| parent(sources, child))
            .take(MAX_EXTENDS)
            .any(|template| theme::owns(&template.file.name));
    is_themed.then_some(layout)
}

/// The template that `child` extends.
fn parent(sources: &Sources, child: &Fragment) -> Option<Arc<Fragment>> {
    static EXTENDS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"\{%[-+]?\s*extends\s*["']([^"']+)"#).expect("the pattern is valid")
    });
    sources.template(&EXTENDS.captures(&child.file.text)?[1]).ok()?
}
