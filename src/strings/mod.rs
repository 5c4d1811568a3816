//! The string language: how a string is written in a page, how a translation is matched to it and
//! escaped, and the locales and catalogs that translations belong to.

pub mod catalog;
pub mod html;
pub mod likeness;
pub mod locale;
pub mod message;
pub mod syntax;
