//! What the other layers need to know of HTML: tags, escaping, URLs, and the place that a point
//! in a document is in. No I/O.

mod derived;
mod escape;
mod in_context;
mod marked;
mod place;
mod script;
mod shape;
mod tag;
pub mod url;

pub use derived::Doubtful;
pub use escape::{Spelling, decode_entities, escape_into, escape_text, is_plain, respell, text_of};
pub use in_context::{Escaping, Judge, Lenient, Likeness, Objection};
pub use marked::MarkedHtml;
pub use place::{Place, Tracker};
pub use shape::Shape;
pub use tag::{Attribute, Tag, Token, attributes, is_phrasing, is_void, raw_text_end, tokens};
