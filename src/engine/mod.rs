//! Renders one page in one language.
//!
//! [`compile`] reads each source once. [`plan`] decides which pages are translated enough to
//! publish. [`render`] then writes a page, asking [`localize`] for each string.

pub mod compile;
mod helpers;
pub mod inventory;
mod links;
pub mod localize;
pub mod plan;
pub mod render;
pub mod targets;
pub mod templates;
pub mod theme;
mod trail;
