//! Reads HTML for the segmenter: a whole page, or what stands inside Markdown.

use super::prose::Finder;
use super::{Element, Inline, Part, Piece, Place};
use crate::base::text::Span;
use crate::strings::html::{self, Tag, Token};

/// Elements whose content is not prose.
const CODE: [&str; 11] =
    ["code", "kbd", "samp", "pre", "script", "style", "svg", "math", "textarea", "template", "fix"];

/// The `<meta>` elements whose content readers see.
const PROSE_METADATA: [&str; 8] = [
    "description",
    "og:title",
    "og:description",
    "og:site_name",
    "og:image:alt",
    "twitter:title",
    "twitter:description",
    "twitter:image:alt",
];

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
        let text = self.input.text;
        for (span, token) in html::tokens(&text[within.clone()]) {
            let span = within.start + span.start..within.start + span.end;
            if !self.skips(&span, &token) {
                self.token(span.clone(), token);
            }
            self.places.pass_html(&span, &self.part);
        }
    }

    /// A block of HTML in Markdown. The tag that makes it one must stay at its start.
    pub fn html_block(&mut self, block: Span) {
        let typed = self.input.typed[block.clone()].trim_start();
        if !typed.starts_with("<!--") && !typed.starts_with("{/*") {
            self.leave_out_if_asked(block.clone());
        }

        let mut tokens = html::tokens(&self.input.text[block.clone()]);
        let first_tag = tokens.find(|(_, token)| !matches!(token, Token::Text(_)));
        let Some((tag, Token::Start(_))) = first_tag.filter(|_| self.input.is_auto) else {
            return self.html(block);
        };

        let after_tag = block.start + tag.end;
        if self.input.text[after_tag..].trim_start_matches([' ', '\t']).starts_with('\n') {
            self.is_in_first_tag = true;
        }
        self.html(block);
    }

    fn token(&mut self, span: Span, token: Token<'_>) {
        let kind = match token {
            Token::Start(tag) => {
                self.start_tag(span, &tag);
                if std::mem::take(&mut self.is_in_first_tag) {
                    self.end_run();
                }
                return;
            }
            Token::End(name) if is_inline(name) => Inline::Close(element(name)),
            Token::End(_) => return self.start_block(Part::Text),
            Token::Raw(_) if self.part != Part::Title => Inline::Atom,
            Token::Text(_) | Token::Raw(_) => Inline::Text,
            Token::Other if self.input.text[span.clone()].starts_with("<!--") => Inline::Comment,
            Token::Other => return self.end_run(),
        };
        self.push(Piece::new(span, kind));
    }

    fn start_tag(&mut self, span: Span, tag: &Tag<'_>) {
        let name = tag.name.to_ascii_lowercase();
        let is_code = CODE.contains(&name.as_str());
        let is_refused = tag.get("translate").is_some_and(|value| value.eq_ignore_ascii_case("no"))
            || !is_inline(&name) && std::mem::take(&mut self.directives.skip);

        let is_empty = html::is_void(&name) || tag.is_self_closing();
        let whole = match name.as_str() {
            "fix" => Inline::Fix,
            _ if is_refused => Inline::Fixed,
            _ if is_empty => Inline::Atom,
            _ => Inline::Code,
        };
        let inline = is_inline(&name).then_some(whole);
        if inline.is_none() {
            self.start_block(Part::of_element(&name).unwrap_or(Part::Text));
        }
        if !is_refused && (!is_code || name == "textarea") {
            self.attributes(span.start, tag);
        }

        if is_empty {
            if let Some(inline) = inline {
                self.push(Piece::new(span, inline));
            }
        } else if is_refused || is_code {
            self.skipped = Some(Skipped { name, depth: 1, lists: 0, start: span.start, inline });
        } else if inline.is_some() {
            self.push(Piece::new(span, Inline::Open(element(&name))));
        }
    }

    fn attributes(&mut self, tag_start: usize, tag: &Tag<'_>) {
        for attribute in tag.attributes().filter(|attribute| attribute.value.is_some()) {
            if !is_prose(tag, &attribute.name.to_ascii_lowercase()) {
                continue;
            }
            let Span { start, end } = attribute.value_span;
            let before = format!("<{} {}", tag.name, &tag.text[attribute.span.start..start]);
            let part = match tag.get("name").or(tag.get("property")) {
                Some(name) if tag.is("meta") => Part::Field(name.into()),
                _ => Part::of_attribute(attribute.name),
            };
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
            self.push(Piece::new(start..span.end, inline));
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

/// Whether readers see or hear the value of an attribute.
fn is_prose(tag: &Tag<'_>, attribute: &str) -> bool {
    let kind = |name| tag.get(name).unwrap_or("").to_ascii_lowercase();
    match attribute {
        "alt" | "title" | "aria-label" | "placeholder" => true,
        "value" => tag.is("input") && matches!(&*kind("type"), "submit" | "button" | "reset"),
        "content" if tag.is("meta") => {
            ["name", "property"].into_iter().any(|name| PROSE_METADATA.contains(&&*kind(name)))
        }
        _ => false,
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
