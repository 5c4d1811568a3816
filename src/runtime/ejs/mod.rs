//! Runs EJS templates and JavaScript plugins.
//!
//! A template is turned into a [`Program`] once, and each runtime compiles that into a function:
//!
//! ```text
//! <h1><%= title %></h1>      ;__out += "<h1>"
//!                            ;__append(__escaped( title
//!                            ))
//!                            ;__out += "</h1>"
//! ```
//!
//! `runtime.js` builds the template's variables, such as `title`. For whatever only the site
//! knows, it makes a request, which a [`Session`] passes on to the [`Host`].

mod bridge;
mod host;
mod program;
mod session;

pub use self::host::Host;
pub use self::program::{Loader, Program, Template};
pub use self::session::{Export, Session};
