//! The theme's 404 page, which has no source file.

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
    let themed = |name: &str| {
        let layout = sources.layout(&format!("{}/{name}", site.config.folders.layouts)).ok()??;
        rests_on_theme(sources, &layout).then_some(layout)
    };
    let name = |page| match &site[page].layout {
        Layout::None => None,
        Layout::Default => Some("default"),
        Layout::Named(name, _) => Some(name.as_str()),
    };
    let names: FxHashSet<&str> = site.page_ids().filter_map(name).collect();
    names.into_iter().find_map(themed)?;
    themed("default").or_else(|| sources.template(&format!("{}default", theme::BENEATH)).ok()?)
}

fn rests_on_theme(sources: &Sources, layout: &Arc<Fragment>) -> bool {
    static EXTENDS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"\{%[-+]?\s*extends\s*["']([^"']+)"#).expect("the pattern is valid")
    });
    let parent = |child: &Arc<Fragment>| {
        sources.template(&EXTENDS.captures(&child.file.text)?[1]).ok().flatten()
    };
    std::iter::successors(Some(Arc::clone(layout)), parent)
        .take(MAX_EXTENDS)
        .any(|template| theme::owns(&template.file.name))
}
