//! Writes and reads gettext's PO and POT files. An entry's `msgctxt` is its id.

mod read;
mod write;

pub use read::read;
pub use write::write;

const CATALOG_HEADER: &str = "X-CMS-Catalog";
/// Poedit reads this one.
const SOURCE_LOCALE_HEADER: &str = "X-Source-Language";

/// The letter after a backslash, and the character that it stands for.
const ESCAPES: [(char, char); 9] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('"', '"'),
    ('\\', '\\'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('v', '\x0b'),
];
