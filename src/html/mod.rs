//! What the other layers need to know of HTML: tags, escaping, URLs, and the place that a point
//! in a document is in. No I/O.

mod derived;
mod escape;
pub mod marks;
mod place;
mod script;
mod settle;
mod shape;
mod tag;
pub mod url;

pub use derived::Doubtful;
pub use escape::{Spelling, decode_entities, escape_into, escape_text, is_plain, respell, text_of};
pub use place::{Place, Tracker};
pub use settle::{Escaping, Judge, Lenient, Likeness, Objection, settle};
pub use shape::Shape;
pub use tag::{Attribute, Tag, Token, attributes, is_phrasing, is_void, raw_text_end, tokens};
