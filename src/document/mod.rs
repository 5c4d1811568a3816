//! A source file, read: its format, its front matter, its Markdown and its segments.

mod dialect;
mod file;
mod format;
mod includes;
pub mod markdown;
pub mod segment;

pub use dialect::{Auto, Dialect, FrontMatter};
pub use file::Document;
pub use format::Format;
pub use includes::split_includes;
