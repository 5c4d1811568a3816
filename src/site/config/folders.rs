//! Names a site's folders, and says which of its files lie among the pages.

use std::path::Path;
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::table::Table;
use crate::base::disk::{composed, is_below, is_inside};

/// The files that make a folder a site with settings.
pub const SETTINGS_FILES: [&str; 3] = ["cms.toml", "settings.ini", "config.js"];

/// The folders whose names differ from site to site.
#[derive(Debug, Clone)]
pub struct Folders {
    /// Empty if the pages are in the site's own folder.
    pub pages: String,
    /// What to leave out, by its path below the folder of pages.
    pub exclude: Arc<Gitignore>,
    pub layouts: String,
    pub static_files: String,
    /// LESS files, which are compiled to `css/`.
    pub styles: Option<String>,
    /// CommonJS modules, which are bundled to `js/`.
    pub scripts: Option<String>,
}

impl Default for Folders {
    fn default() -> Self {
        Self {
            pages: "pages".into(),
            exclude: Arc::new(Gitignore::empty()),
            layouts: "templates".into(),
            static_files: "static".into(),
            styles: None,
            scripts: None,
        }
    }
}

impl Folders {
    /// The source folders that hold no page, even if they lie in the folder of pages.
    pub fn without_pages(&self) -> impl Iterator<Item = &str> {
        let named = [&self.static_files, &self.layouts].into_iter();
        let named = named.chain(&self.styles).chain(&self.scripts);
        named.map(String::as_str).chain(["locales", "includes", "data"])
    }

    /// The path of a file or folder below the folder of pages. `exclude` is not asked.
    pub fn page_path<'a>(&self, name: &'a str) -> Option<&'a str> {
        let path = match self.pages.as_str() {
            "" if SETTINGS_FILES.contains(&name) => return None,
            "" => name,
            pages => name.strip_prefix(pages)?.strip_prefix('/')?,
        };

        // A site with `pages/` may well keep its layouts or static files among its pages.
        let is_elsewhere = self.pages != "pages"
            && self.without_pages().any(|folder| name == folder || is_below(name, folder));
        (!is_elsewhere).then_some(path)
    }

    /// The folder of pages, as a message names it.
    pub fn shown_pages(&self) -> String {
        if self.pages.is_empty() { "the site's folder".into() } else { format!("{}/", self.pages) }
    }

    pub(super) fn read(&mut self, table: &mut Table<'_>) {
        let rule = "be a folder inside the site";
        table.set_if("layouts", &mut self.layouts, |name| is_inside(name), rule);
        table.set_if("static", &mut self.static_files, |name| is_inside(name), rule);
        for (key, folder) in [("styles", &mut self.styles), ("scripts", &mut self.scripts)] {
            table.set_if(key, folder, |name| name.as_deref().is_some_and(is_inside), rule);
        }

        if let Some(pages) = table.get::<String>("pages") {
            match self.pages_folder(&pages) {
                Ok(pages) => self.pages = pages,
                Err(reason) => table.refuse("pages", reason),
            }
        }
        if let Some(patterns) = table.get::<Vec<String>>("exclude") {
            match matcher(&patterns) {
                Ok(exclude) => self.exclude = Arc::new(exclude),
                Err(error) => table.refuse("exclude", format_args!("is wrong: {error}")),
            }
        }
    }

    fn pages_folder(&self, typed: &str) -> Result<String, String> {
        if matches!(typed, "." | "./") {
            return Ok(String::new());
        }

        let name = typed.strip_prefix("./").unwrap_or(typed).trim_end_matches('/');
        if !is_inside(name) {
            return Err("must be a folder inside the site, or \".\" for the site's own".into());
        }
        match self.without_pages().find(|&folder| name == folder || is_below(name, folder)) {
            Some(folder) => Err(format!("must not be in {folder}/, which has another use")),
            None => Ok(composed(name).into()),
        }
    }
}

fn matcher(patterns: &[String]) -> Result<Gitignore, ignore::Error> {
    let mut builder = GitignoreBuilder::new(".");
    for pattern in patterns {
        builder.add_line(None, &composed(pattern))?;
    }
    builder.build()
}

pub fn has_settings(folder: &Path) -> bool {
    SETTINGS_FILES.iter().any(|name| folder.join(name).symlink_metadata().is_ok())
}
