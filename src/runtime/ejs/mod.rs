//! Runs EJS templates and JavaScript plugins.
//!
//! A template becomes a [`Program`] once, and a function once in each runtime. `runtime.js` builds
//! its variables, and a [`Session`] asks the [`Host`] for whatever only the site knows.

mod bridge;
mod host;
mod program;
mod session;

pub use self::host::Host;
pub use self::program::{Loader, Program, Template};
pub use self::session::{Export, Session};
