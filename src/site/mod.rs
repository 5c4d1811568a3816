//! Loads a site's settings, files, locales and pages, and knows where each page is written.
//!
//! With the default settings, in German:
//!
//! ```text
//! file                  name         output path                URL
//! pages/index.md        index        de/index.html              /de/
//! pages/about.md        about        de/about/index.html        /de/about/
//! pages/blog/index.md   blog/index   de/blog/index.html         /de/blog/
//! pages/_plan.md        _plan        a draft, which is left out unless it is asked for
//! ```

pub mod config;
mod contents;
mod files;
mod generated;
mod load;
mod page;
mod page_folder;
mod query;
mod root;
#[cfg(test)]
mod tests;
mod urls;
mod walk;
mod whole_pages;

pub use config::{Branch, Config, Destination, Service, is_locale_code};
pub use contents::Site;
pub use files::{Files, THEME_TEMPLATES};
pub use page::{Generated, Layout, Listing, Page, PageId, WholePage};
pub use page_folder::PageFolder;
pub use query::Query;
pub use root::{bare_root_of, root_of};
pub use urls::{NOT_FOUND_FILE, NOT_FOUND_PAGE, encode_path};
