//! Writes a source or a translation as HTML.

use super::{Attributes, Part, Source, Translation};
use crate::base::marks;
use crate::strings::html::{self, Spelling, Tag, Token};

impl Source {
    pub fn write(&self, out: &mut String, spelling: Spelling) {
        for part in self.parts() {
            self.write_part(out, &part, spelling);
        }
    }

    /// The text that the source shows, without tags.
    pub fn text(&self) -> String {
        html::text_of(self.html())
    }

    /// The text outside its fixes, with a space for each of those.
    pub fn words(&self) -> String {
        let mut words = String::new();
        for part in self.parts() {
            match part {
                Part::Text(text) => words.push_str(&html::decode_entities(text)),
                Part::Fix(_) => words.push(' '),
                _ => {}
            }
        }
        words
    }

    pub fn write_part(&self, out: &mut String, part: &Part<'_>, spelling: Spelling) {
        match part {
            Part::Text(text) if html::is_plain(text) => out.push_str(text),
            Part::Text(text) => html::respell(out, &marks::strip(text), spelling),
            Part::Fix(index) => write_fix(out, self.fix(*index), spelling),
            Part::Start(index, translated) => {
                write_start_tag(out, self.tag(*index), translated, spelling);
                out.push_str(self.tail(*index));
            }
            Part::End(index) => out.extend(["</", &self.elements()[*index].name, ">"]),
            Part::OwnStart(name, attributes) => {
                out.extend(["<", name]);
                for (name, value) in attributes {
                    write_attribute(out, name, value);
                }
                out.push('>');
            }
            Part::OwnEnd(name) => out.extend(["</", name, ">"]),
        }
    }
}

impl Translation<'_> {
    /// `source` is the one that this translation was read against.
    pub fn write(&self, out: &mut String, source: &Source, spelling: Spelling) {
        for part in &self.parts {
            source.write_part(out, part, spelling);
        }
    }
}

fn write_fix(out: &mut String, fix: &str, spelling: Spelling) {
    if !fix.bytes().any(|byte| byte == b'<') {
        return html::respell(out, fix, spelling);
    }

    for (span, token) in html::tokens(fix) {
        match token {
            Token::Text(text) => html::respell(out, text, spelling),
            Token::Start(tag) if tag.is("fix") => {}
            Token::End(name) if name.eq_ignore_ascii_case("fix") => {}
            Token::Start(tag) => write_start_tag(out, tag, &Attributes::new(), spelling),
            _ => out.push_str(&fix[span]),
        }
    }
}

fn write_start_tag(
    out: &mut String,
    tag: Tag<'_>,
    translated: &Attributes<'_>,
    spelling: Spelling,
) {
    if spelling == Spelling::AsTyped && translated.is_empty() && !tag.text.contains('&') {
        return out.push_str(tag.text);
    }

    out.extend(["<", tag.name]);
    for attribute in tag.attributes() {
        let translation =
            translated.iter().find(|(name, _)| name.eq_ignore_ascii_case(attribute.name));
        match (translation, attribute.value) {
            (Some((name, value)), _) => write_attribute(out, name, &marks::strip(value)),
            (None, Some(value)) => write_attribute(out, attribute.name, value),
            (None, None) => out.extend([" ", attribute.name]),
        }
    }

    for (name, value) in translated.iter().filter(|(name, _)| tag.get(name).is_none()) {
        write_attribute(out, name, &marks::strip(value));
    }
    out.push_str(if tag.is_self_closing() { " />" } else { ">" });
}

fn write_attribute(out: &mut String, name: &str, typed: &str) {
    out.extend([" ", name, "=\""]);
    html::respell(out, typed, Spelling::Canonical);
    out.push('"');
}
