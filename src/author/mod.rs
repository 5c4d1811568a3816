//! The commands for authors, which check a site's sources and edit them in place.

pub mod hook;
pub mod ids;
pub mod lint;
pub mod mark;
mod naming;
pub mod rename;
pub mod scaffold;
pub mod status;
pub mod target;
