//! What the other layers need to know of HTML: tags, escaping, URLs, and the place that a point
//! in a document is in. No I/O.

mod escape;
pub mod marks;
mod place;
mod script;
mod settle;
mod tag;
pub mod url;

pub use escape::{Spelling, decode_entities, escape_into, escape_text, is_plain, respell, text_of};
pub use place::{Place, Tracker};
pub use settle::{Escaping, Objection, is_hazardous, settle};
pub use tag::{Attribute, Tag, Token, attributes, is_phrasing, is_void, raw_text_end, tokens};
