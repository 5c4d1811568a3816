//! The theme's 404 page, which has no source file.

use minijinja::Value;

use super::Job;
use crate::render::{links, theme};
use crate::site::NOT_FOUND_PAGE;

impl Job {
    pub(super) fn render_not_found(&self) -> String {
        let Some(layout) = theme::not_found_layout(&self.engine.sources) else {
            return String::new();
        };
        self.set_variable("page", Value::from(NOT_FOUND_PAGE));
        self.set_variable("title", theme::words::get(self.site(), "not_found", self.locale).into());
        self.enter(&layout);
        let (mut body, mut html) = (String::new(), String::new());
        self.write_template("parts/not-found", &mut body);
        self.set_body(&self.settle(body));
        self.state().in_layout = true;
        self.write_fragment(&layout, &mut html, true);
        links::rewrite(self, &self.fill_late(self.settle(html)), links::Finish::Yes)
    }
}
