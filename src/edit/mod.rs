//! Commands that change a site's sources in place.

pub mod file;
pub mod mark;
pub mod naming;
pub mod target;
