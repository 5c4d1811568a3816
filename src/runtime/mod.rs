//! Runs the languages that templates and plugins are written in. Nothing here knows of pages.

pub mod ejs;
pub mod javascript;
pub mod jinja;
pub mod python;
