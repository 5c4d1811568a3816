//! The commands for authors, which check a site's sources and edit them in place.
//!
//! One string on its way through them:
//!
//! ```text
//! typed         Read the guide
//! cms mark      <<read-the-guide[paragraph] Read the guide>>
//! cms rename    <<cta[paragraph] Read the guide>>       its catalogs follow
//! cms lint      finds the faults in it and in its translations
//! cms status    counts it as translated or missing in each locale
//! ```

pub mod hook;
pub mod ids;
pub mod lint;
pub mod mark;
mod naming;
pub mod rename;
pub mod scaffold;
pub mod status;
pub mod target;
