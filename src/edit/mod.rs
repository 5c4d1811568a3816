//! Commands that change a site's sources in place.

pub mod hook;
pub mod ids;
pub mod mark;
pub mod naming;
mod outline;
pub mod rename;
pub mod staged;
pub mod target;
mod uses;
