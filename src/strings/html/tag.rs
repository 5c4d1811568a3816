//! Splits HTML into tags and text. It borrows from its input and allocates nothing.

use memchr::{memchr, memchr_iter, memmem};

use crate::base::text::Span;

#[derive(Debug, Clone, Copy)]
pub enum Token<'a> {
    Text(&'a str),
    Start(Tag<'a>),
    End(&'a str),
    /// The content of an element such as `<script>`, in which tags mean nothing.
    Raw(&'a str),
    /// A comment, a doctype or a processing instruction.
    Other,
}

#[derive(Debug, Clone, Copy)]
pub struct Tag<'a> {
    pub name: &'a str,
    /// The whole tag, from `<` to `>`.
    pub text: &'a str,
}

/// An attribute. Its spans count from the start of the text that it was read from.
#[derive(Debug, Clone)]
pub struct Attribute<'a> {
    pub name: &'a str,
    /// With its entities undecoded. `None` if there is no `=`.
    pub value: Option<&'a str>,
    pub quote: Option<u8>,
    pub span: Span,
    pub value_span: Span,
}

impl<'a> Tag<'a> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn attributes(&self) -> Attributes<'a> {
        Attributes { text: self.text, at: 1 + self.name.len() }
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        let attribute = self.attributes().find(|a| a.name.eq_ignore_ascii_case(name))?;
        Some(attribute.value.unwrap_or(""))
    }

    pub fn is_self_closing(&self) -> bool {
        self.text.ends_with("/>") && self.attributes_end() < self.text.len() - 1
    }

    /// Where in `text` one more attribute can be inserted.
    pub fn attributes_end(&self) -> usize {
        self.attributes().last().map_or(1 + self.name.len(), |last| last.span.end)
    }

    /// 1 for `<h1>`, and so on.
    pub fn heading_level(&self) -> Option<u8> {
        match self.name.as_bytes() {
            [b'h' | b'H', level @ b'1'..=b'6'] => Some(level - b'0'),
            _ => None,
        }
    }
}

/// The attributes in the part of a tag that follows its name.
pub fn attributes(text: &str) -> Attributes<'_> {
    Attributes { text, at: 0 }
}

pub struct Attributes<'a> {
    text: &'a str,
    at: usize,
}

fn skip(text: &str, from: usize, wanted: impl Fn(u8) -> bool) -> usize {
    from + text.as_bytes()[from..].iter().take_while(|&&byte| wanted(byte)).count()
}

fn in_name(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && byte != b'/' && byte != b'>'
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    fn next(&mut self) -> Option<Attribute<'a>> {
        let text = self.text;
        let bytes = text.as_bytes();
        let start = skip(text, self.at, |b| b.is_ascii_whitespace() || b == b'/');
        self.at = start;
        if matches!(bytes.get(start), None | Some(b'>')) {
            return None;
        }

        let name_end = skip(text, start + 1, |b| in_name(b) && b != b'=');
        let name = &text[start..name_end];
        let equals = skip(text, name_end, |b| b.is_ascii_whitespace());
        if bytes.get(equals) != Some(&b'=') {
            self.at = name_end;
            let span = start..name_end;
            let value_span = name_end..name_end;
            return Some(Attribute { name, value: None, quote: None, span, value_span });
        }

        let from = skip(text, equals + 1, |b| b.is_ascii_whitespace());
        let quote = bytes.get(from).copied().filter(|byte| matches!(byte, b'"' | b'\''));
        let value_span = match quote {
            Some(quote) => {
                from + 1..memchr(quote, &bytes[from + 1..]).map_or(text.len(), |n| from + 1 + n)
            }
            None => from..skip(text, from, |b| !b.is_ascii_whitespace() && b != b'>'),
        };

        self.at = (value_span.end + usize::from(quote.is_some())).min(text.len());
        let value = Some(&text[value_span.clone()]);
        Some(Attribute { name, value, quote, span: start..self.at, value_span })
    }
}

/// The tokens of `html`, each with its span.
pub fn tokens(html: &str) -> Tokens<'_> {
    Tokens { html, at: 0, raw_element: None }
}

pub struct Tokens<'a> {
    html: &'a str,
    at: usize,
    raw_element: Option<&'a str>,
}

impl<'a> Tokens<'a> {
    /// The token at the start of `rest`, and its length.
    fn read(&mut self, rest: &'a str) -> (Token<'a>, usize) {
        let bytes = rest.as_bytes();
        if let Some(name) = self.raw_element.take() {
            let end = raw_text_end(rest, name).unwrap_or(rest.len());
            return (Token::Raw(&rest[..end]), end);
        }

        match bytes {
            [b'<', b'!', b'-', b'-', ..] => {
                (Token::Other, memmem::find(&bytes[2..], b"-->").map_or(rest.len(), |at| at + 5))
            }
            [b'<', b'!' | b'?', ..] => (Token::Other, after_bracket(rest)),
            [b'<', b'/', first, ..] if first.is_ascii_alphabetic() => {
                (Token::End(&rest[2..skip(rest, 2, in_name)]), after_bracket(rest))
            }
            [b'<', first, ..] if first.is_ascii_alphabetic() => {
                let name = &rest[1..skip(rest, 1, in_name)];
                let Some(text) = rest.get(..=tag_end(rest, 1 + name.len())) else {
                    return (Token::Text(rest), rest.len());
                };
                let tag = Tag { name, text };
                if is_raw_text(name) && !(tag.is("title") && tag.is_self_closing()) {
                    self.raw_element = Some(name);
                }
                (Token::Start(tag), text.len())
            }
            _ => {
                let end = memchr(b'<', &bytes[1..]).map_or(rest.len(), |at| at + 1);
                (Token::Text(&rest[..end]), end)
            }
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (Span, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let rest = self.html.get(start..).filter(|rest| !rest.is_empty())?;

        let (token, length) = self.read(rest);
        self.at += length;
        Some((start..self.at, token))
    }
}

/// The offset after the first `>`, or the length of `text` if there is none.
fn after_bracket(text: &str) -> usize {
    memchr(b'>', text.as_bytes()).map_or(text.len(), |at| at + 1)
}

/// The offset of the `>` that ends a start tag, or the length of `text` if there is none.
fn tag_end(text: &str, after_name: usize) -> usize {
    let mut attributes = Attributes { text, at: after_name };
    if text.as_bytes().get(after_name) != Some(&b'>') {
        while attributes.next().is_some() {}
    }
    attributes.at
}

/// Where the end tag of the raw-text element `name` starts.
pub fn raw_text_end(text: &str, name: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    memchr_iter(b'<', bytes).find(|&at| {
        let end = at + 2 + name.len();
        bytes.get(at + 1) == Some(&b'/')
            && bytes
                .get(at + 2..end)
                .is_some_and(|found| found.eq_ignore_ascii_case(name.as_bytes()))
            && bytes.get(end).is_some_and(|&next| !in_name(next))
    })
}

pub(super) fn is_one_of(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub(super) fn is_raw_text(name: &str) -> bool {
    name.len() > 2
        && matches!(name.as_bytes()[0] | 0x20, b's' | b't' | b'i' | b'x' | b'n')
        && is_one_of(
            name,
            &["script", "style", "title", "textarea", "iframe", "xmp", "noembed", "noframes"],
        )
}

pub fn is_void(name: &str) -> bool {
    const VOID: &[&str] = &[
        "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source",
        "track", "wbr",
    ];
    is_one_of(name, VOID)
}

/// Whether an element flows with text, so that opening it closes no other element.
pub fn is_phrasing(name: &str) -> bool {
    const PHRASING: &[&str] = &[
        "a", "abbr", "acronym", "audio", "b", "bdi", "bdo", "big", "br", "button", "canvas",
        "cite", "code", "data", "del", "dfn", "em", "embed", "font", "i", "iframe", "img", "input",
        "ins", "kbd", "label", "mark", "math", "meter", "nobr", "object", "output", "picture",
        "progress", "q", "ruby", "s", "samp", "script", "select", "small", "span", "strike",
        "strong", "sub", "sup", "svg", "textarea", "time", "tspan", "tt", "u", "var", "video",
        "wbr",
    ];
    is_one_of(name, PHRASING) || name.contains('-')
}
