//! The languages of templates and plugins. They know nothing of pages.

pub mod ejs;
pub mod javascript;
pub mod jinja;
pub mod python;
