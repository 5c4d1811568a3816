//! Reads HTML for the segmenter: a whole page, or what stands inside Markdown.

use super::prose::Finder;
use super::{Element, Inline, Part, Place};
use crate::base::text::Span;
use crate::strings::html::{self, Tag, Token};

/// Elements whose content is not prose.
const CODE: [&str; 11] =
    ["code", "kbd", "samp", "pre", "script", "style", "svg", "math", "textarea", "template", "fix"];

/// Attributes whose values readers see or hear.
const PROSE_ATTRIBUTES: [&str; 4] = ["alt", "title", "aria-label", "placeholder"];

/// An element whose content is being passed over.
pub struct Skipped {
    name: String,
    depth: usize,
    /// How many lists and tables are open in it.
    lists: usize,
    start: usize,
    /// What the whole element is to the text around it. `None` for a block.
    inline: Option<Inline>,
}

impl Finder<'_> {
    pub fn html(&mut self, within: Span) {
        let text = self.text;
        for (span, token) in html::tokens(&text[within.clone()]) {
            let span = within.start + span.start..within.start + span.end;
            if !self.skips(&span, &token) {
                self.token(span.clone(), token);
            }
            self.places.pass_html(&span, &self.part);
        }
    }

    fn token(&mut self, span: Span, token: Token<'_>) {
        match token {
            Token::Start(tag) => self.start_tag(span, &tag),
            Token::End(name) if is_inline(name) => self.push(span, Inline::Close(element(name))),
            Token::End(_) => self.start_block(Part::Text),
            Token::Raw(_) if self.part != Part::Title => self.push(span, Inline::Atom),
            Token::Text(_) | Token::Raw(_) => self.push(span, Inline::Text),
            Token::Other if self.text[span.clone()].starts_with("<!--") => {
                self.push(span, Inline::Comment);
            }
            Token::Other => self.end_run(),
        }
    }

    fn start_tag(&mut self, span: Span, tag: &Tag<'_>) {
        let name = tag.name.to_ascii_lowercase();
        let is_refused = tag.get("translate").is_some_and(|value| value.eq_ignore_ascii_case("no"));
        let is_code = CODE.contains(&name.as_str());

        let whole = if is_refused && name != "fix" { Inline::Fixed } else { Inline::Atom };
        let inline = is_inline(&name).then_some(whole);
        if inline.is_none() {
            self.start_block(Part::of_element(&name).unwrap_or(Part::Text));
        }
        if !is_refused && (!is_code || name == "textarea") {
            self.attributes(span.start, tag);
        }

        if html::is_void(&name) || tag.is_self_closing() {
            if let Some(inline) = inline {
                self.push(span, inline);
            }
        } else if is_refused || is_code {
            self.skipped = Some(Skipped { name, depth: 1, lists: 0, start: span.start, inline });
        } else if inline.is_some() {
            self.push(span, Inline::Open(element(&name)));
        }
    }

    fn attributes(&mut self, tag_start: usize, tag: &Tag<'_>) {
        for attribute in tag.attributes().filter(|attribute| attribute.value.is_some()) {
            if !PROSE_ATTRIBUTES.iter().any(|name| attribute.name.eq_ignore_ascii_case(name)) {
                continue;
            }
            let Span { start, end } = attribute.value_span;
            let before = format!("<{} {}", tag.name, &tag.text[attribute.span.start..start]);
            let part = Part::of_attribute(attribute.name);
            self.value(part, tag_start + start..tag_start + end, Place::Html { before });
        }
    }

    /// Whether a token belongs to an element that is left alone.
    fn skips(&mut self, span: &Span, token: &Token<'_>) -> bool {
        let Some(skipped) = &mut self.skipped else { return false };
        let (name, is_start) = match token {
            Token::Start(tag) if !tag.is_self_closing() => (tag.name.to_ascii_lowercase(), true),
            Token::End(name) => (name.to_ascii_lowercase(), false),
            _ => return true,
        };

        if skipped.ends_before(&name, is_start) {
            self.skipped = None;
            return false;
        }

        skipped.count(&name, is_start);
        if let Some(Skipped { start, inline: Some(inline), .. }) =
            self.skipped.take_if(|skipped| skipped.depth == 0)
        {
            self.push(start..span.end, inline);
        }
        true
    }
}

impl Skipped {
    /// Some elements need no end tag: the next of their kind ends them, as does their parent's end.
    fn ends_before(&self, name: &str, is_start: bool) -> bool {
        match self.name.as_str() {
            "p" => !is_inline(name) && (is_start || name != "p"),
            "li" | "dt" | "dd" | "td" | "th" | "tr" | "option" if self.lists == 0 => {
                if is_start {
                    name == self.name
                } else {
                    is_list(name)
                }
            }
            _ => false,
        }
    }

    fn count(&mut self, name: &str, is_start: bool) {
        let step = if is_start { 1 } else { -1 };
        if name == self.name && (is_list(name) || self.lists == 0) {
            self.depth = self.depth.saturating_add_signed(step);
        } else if is_list(name) {
            self.lists = self.lists.saturating_add_signed(step);
        }
    }
}

fn element(name: &str) -> Element {
    Element { name: name.to_ascii_lowercase(), is_markdown: false }
}

fn is_list(name: &str) -> bool {
    matches!(name, "ul" | "ol" | "dl" | "table" | "select")
}

/// Controls are phrasing content, but their labels are no part of a sentence.
fn is_inline(name: &str) -> bool {
    let is_control = ["select", "button", "script"].iter().any(|it| name.eq_ignore_ascii_case(it));
    name.eq_ignore_ascii_case("fix") || html::is_phrasing(name) && !is_control
}
