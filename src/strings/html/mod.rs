//! Reads HTML, and escapes each string for the place in it where the string lands. It does no I/O.
//!
//! A template may print a string anywhere. So the string stays between marks in a [`MarkedHtml`]
//! until the page is whole, and a [`Tracker`] can tell its [`Place`]. For `<b>"Hi"</b>`:
//!
//! ```text
//! after              place       it is written as
//! <p>                Text        <b>"Hi"</b>
//! <img alt="         Attribute   &quot;Hi&quot;
//! <script>say("      Quoted      \"Hi\"
//! <script>           Code        nothing, if the judge refuses it
//! ```

mod derived;
mod escape;
mod in_context;
mod marked;
mod place;
mod script;
mod shape;
mod tag;
#[cfg(test)]
mod tests;
pub mod url;

pub use derived::Doubtful;
pub use escape::{Spelling, decode_entities, escape_into, escape_text, is_plain, respell, text_of};
pub use in_context::{Escaping, Judge, Lenient, Likeness, Objection};
pub use marked::MarkedHtml;
pub use place::{Place, Tracker};
pub use shape::Shape;
pub use tag::{Attribute, Tag, Token, attributes, is_phrasing, is_void, raw_text_end, tokens};
