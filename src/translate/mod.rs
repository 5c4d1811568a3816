//! The commands for translators, which get strings out of a site and translations into it.

pub mod exchange;
pub mod sync;
pub mod tidy;
