//! The commands that make the site: in a folder, in a preview, or on a host.

mod assets;
pub mod deploy;
pub mod generate;
pub mod out_folder;
mod output;
mod preprocess;
pub mod serve;
pub mod single;
