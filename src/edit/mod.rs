//! Commands that change a site's sources in place.

mod anchors;
mod carry;
mod clashes;
pub mod hook;
pub mod ids;
pub mod mark;
pub mod naming;
mod outline;
pub mod rename;
pub mod staged;
pub mod target;
mod unmerged;
mod uses;
