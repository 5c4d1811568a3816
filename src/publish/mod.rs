//! Makes the finished site: in a folder, in a preview, or on a host.
//!
//! ```text
//! cms generate www out   generate ──> output     out/de/about/index.html
//! cms preprocess www md  generate ──> output     md/de/about.md, written by preprocess
//! cms mdbook             mdbook                  a translated book, on standard output
//! cms deploy             generate ──> deploy     a folder, a git branch, rsync or a program
//! cms serve www          serve                   http://127.0.0.1:8000/de/about/
//! cms render about.md    single                  the page, on standard output
//! ```

mod assets;
pub mod deploy;
pub mod generate;
pub mod mdbook;
pub mod out_folder;
mod output;
pub mod preprocess;
pub mod serve;
pub mod single;
