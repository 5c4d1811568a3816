//! Writes and reads XLIFF 1.2 and 2.0. Placeholders become inline codes, which tools protect.

mod codes;
mod inline;
mod read;
#[cfg(test)]
mod tests;
mod write;
mod xml;

pub use read::read;
pub use write::write;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    V1_2,
    V2_0,
}

/// XLIFF 1.2 has no `<cp>`, so a character that XML forbids is an `<x>` with this `ctype` and its hex.
const CHARACTER_TYPE: &str = "x-char-";
