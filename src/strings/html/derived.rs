//! Decides how to write a template's value that may have been made from a translation.
//!
//! Nothing is known of how such a value was made, so the decision rests on its text and its place.

use super::escape::write_entities;
use super::place::{Code, Place, Role};
use super::script::{self, Language};
use super::shape::{Shape, is_json};
use super::{Escaping, decode_entities, escape_text};

/// A template's value that could do harm where it landed.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Doubtful {
    /// Equal for places that are alike.
    pub place: String,
    pub html: String,
    /// `None` for a value that can be escaped.
    pub shape: Option<Shape>,
}

pub enum Verdict {
    /// It can do no harm as it is.
    Harmless,
    /// It can do no harm in this form.
    Escape(String),
    /// It is markup or code, which no escaping would leave working. It is fit for its place in this
    /// form, provided that its shape is one that the site's authors gave it.
    Compare(String, Shape),
}

/// A template's value that may have been made from a translation.
pub struct Derived<'a> {
    pub html: &'a str,
    /// The template printed it without escaping it.
    pub is_raw: bool,
    pub escaping: Escaping,
}

impl Derived<'_> {
    pub fn verdict(&self, place: &Place) -> Verdict {
        let html = self.html;
        match place {
            Place::Text | Place::LinkText | Place::ForeignText | Place::Markup => {
                self.in_markup(place)
            }
            Place::Plain if html.contains("</") || html.ends_with('<') => {
                self.rewritten_by(|out| escape_text(out, &super::text_of(html)))
            }
            Place::Plain if html.contains('<') => self.in_markup(place),
            Place::Comment
                if html.contains("--") || html.starts_with('>') || html.ends_with('-') =>
            {
                self.rewritten_by(|out| write_entities(out, &decode_entities(html), |c| c == '-'))
            }
            Place::Plain | Place::Comment => Verdict::Harmless,
            Place::Quoted(quote, language) if self.is_raw || self.escaping == Escaping::Html => {
                self.rewritten_by(|out| script::confine(out, html, *quote, *language))
            }
            Place::Quoted(quote, language) => self
                .rewritten_by(|out| script::escape(out, &decode_entities(html), *quote, *language)),
            Place::Attribute { quote, role } => self.in_attribute(*quote, role),
            Place::Code(Code::Attributes) => self.compare(Shape::of_html(&format!("<x {html}>"))),
            Place::Code(Code::Script(Language::JavaScript)) => {
                let code = script::keep_in_element(html);
                if is_json(&code) {
                    return self.rewritten(code);
                }
                let shape = Shape::of_script(&code, Language::JavaScript);
                Verdict::Compare(code, shape)
            }
            Place::Code(Code::Script(language)) if !html.contains('<') => {
                self.compare(Shape::of_script(html, *language))
            }
            Place::Code(_) => self.as_code(),
        }
    }

    /// The verdict for a place where any text is code.
    pub fn as_code(&self) -> Verdict {
        self.compare(Shape::of_code(self.html))
    }

    fn in_markup(&self, place: &Place) -> Verdict {
        if !self.html.contains('<') {
            return Verdict::Harmless;
        }
        // In SVG even a harmless tag ends the drawing, so the tags must be the authors' own.
        if *place == Place::ForeignText {
            return self.compare(Shape::of_html(self.html).with_every_tag(self.html));
        }
        let shape = Shape::of_html(self.html);
        if shape.is_empty() { Verdict::Harmless } else { self.compare(shape) }
    }

    fn in_attribute(&self, quote: Option<u8>, role: &Role) -> Verdict {
        // The handler or the style gets the value as a browser decodes it.
        let text = htmlize::unescape_attribute(self.html);
        let mut inner = String::new();
        match role {
            Role::Quoted(quote, language) if self.is_raw => {
                script::confine(&mut inner, &text, *quote, *language);
            }
            Role::Quoted(quote, language) => script::escape(&mut inner, &text, *quote, *language),
            _ => inner.push_str(&text),
        }

        let mut written = String::new();
        if inner == text && !self.html.contains(|c| ends_value(c, quote)) {
            written.push_str(self.html);
        } else {
            write_entities(&mut written, &inner, |c| quote.is_none() && ends_value(c, quote));
        }

        match role {
            Role::Code(Code::Script(Language::JavaScript)) if is_json(&text) => {
                self.rewritten(written)
            }
            Role::Code(Code::Script(language)) => {
                Verdict::Compare(written, Shape::of_script(&text, *language))
            }
            Role::Code(_) => Verdict::Compare(written, Shape::of_code(&text)),
            _ => self.rewritten(written),
        }
    }

    fn rewritten_by(&self, write: impl FnOnce(&mut String)) -> Verdict {
        let mut out = String::new();
        write(&mut out);
        self.rewritten(out)
    }

    /// The verdict for a value whose safe form is `safe`.
    fn rewritten(&self, safe: String) -> Verdict {
        if safe == self.html { Verdict::Harmless } else { Verdict::Escape(safe) }
    }

    fn compare(&self, shape: Shape) -> Verdict {
        Verdict::Compare(self.html.into(), shape)
    }
}

/// Whether `c` is unsafe in an attribute's value that has this quotation mark, or none.
fn ends_value(c: char, quote: Option<u8>) -> bool {
    match quote {
        Some(quote) => c == char::from(quote),
        None => c.is_ascii_whitespace() || "\"'<>=".contains(c),
    }
}
