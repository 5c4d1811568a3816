//! Text, files and errors. Nothing here knows what a page or a translation is.

pub mod data;
pub mod diagnostic;
pub mod disk;
pub mod git;
pub mod marks;
pub mod shared;
pub mod text;
