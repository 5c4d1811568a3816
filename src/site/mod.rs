//! What a site is: its settings, files, locales, pages and catalogs, and the URLs of its pages.

pub mod config;
mod contents;
mod files;
mod generated;
mod load;
mod page;
mod query;
mod urls;
mod walk;

pub use config::{Branch, Config, Destination, Service, is_locale_code};
pub use contents::Site;
pub use files::{Files, THEME_TEMPLATES};
pub use page::{Generated, Layout, Listing, Page, PageId};
pub use query::Query;
pub use urls::{NOT_FOUND_FILE, NOT_FOUND_PAGE, encode_path};
