//! Gathers inline content into the stretches that should each be one string.

use regex::Regex;

use crate::edit::naming::Part;
use crate::html::{self, Tag, Token};
use crate::text::Span;

/// Stands for each byte of a string that the file already has.
pub const MASK: &str = "\u{1}";

/// Elements whose content is not prose.
const CODE: [&str; 11] =
    ["code", "kbd", "samp", "pre", "script", "style", "svg", "math", "textarea", "template", "fix"];

/// Text that should be a string.
#[derive(Debug, Clone)]
pub struct Passage {
    pub part: Part,
    pub span: Span,
    /// Its text without markup.
    pub words: String,
    /// What goes in a `<fix>`.
    pub fixes: Vec<Span>,
    /// The string needs quotation marks to stay one value.
    pub needs_quotes: bool,
    /// Part of it is a string already.
    pub is_partly_marked: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Inline {
    Text,
    Open(String),
    Close(String),
    /// Markup with no prose in it.
    Atom,
    /// It must reach the output as it is, so it goes in a `<fix>`.
    Fixed,
    /// Fixed inside a string, and left outside at either end.
    Comment,
}

/// An element whose content is being passed over.
struct Skipped {
    name: String,
    depth: usize,
    /// How many lists and tables are open in it.
    lists: usize,
    start: usize,
    inline: Option<Inline>,
}

pub struct Finder<'a> {
    pub text: &'a str,
    pub part: Part,
    names: Option<&'a Regex>,
    run: Vec<(Span, Inline)>,
    skipped: Option<Skipped>,
    passages: Vec<Passage>,
}

impl<'a> Finder<'a> {
    pub fn new(text: &'a str, names: Option<&'a Regex>) -> Self {
        Self { text, names, part: Part::Text, run: Vec::new(), skipped: None, passages: Vec::new() }
    }

    /// The passages in the order in which they start.
    pub fn finish(mut self) -> Vec<Passage> {
        self.end_run();
        self.passages.sort_by_key(|passage| passage.span.start);
        self.passages
    }

    pub fn push(&mut self, span: Span, inline: Inline) {
        match self.run.last_mut() {
            _ if self.skipped.is_some() => {}
            Some((last, Inline::Text)) if inline == Inline::Text && last.end == span.start => {
                last.end = span.end;
            }
            _ => self.run.push((span, inline)),
        }
    }

    /// A value that is a string of its own, whatever it stands in.
    pub fn value(&mut self, part: Part, span: Span, needs_quotes: bool) {
        let passage =
            self.passage(part, &[(span, Inline::Text)]).filter(|_| self.skipped.is_none());
        self.passages.extend(passage.map(|passage| Passage { needs_quotes, ..passage }));
    }

    pub fn html(&mut self, within: Span) {
        let text = self.text;
        for (span, token) in html::tokens(&text[within.clone()]) {
            let span = within.start + span.start..within.start + span.end;
            if self.skips(&span, &token) {
                continue;
            }
            match token {
                Token::Start(tag) => self.start_tag(span, &tag),
                Token::End(name) if is_inline(name) => {
                    self.push(span, Inline::Close(name.to_ascii_lowercase()));
                }
                Token::End(_) => self.start_block(Part::Text),
                Token::Raw(_) if self.part != Part::Title => self.push(span, Inline::Atom),
                Token::Text(_) | Token::Raw(_) => self.push(span, Inline::Text),
                Token::Other if text[span.clone()].starts_with("<!--") => {
                    self.push(span, Inline::Comment);
                }
                Token::Other => self.end_run(),
            }
        }
    }

    fn start_tag(&mut self, span: Span, tag: &Tag<'_>) {
        let name = tag.name.to_ascii_lowercase();
        let is_refused = tag.get("translate").is_some_and(|value| value.eq_ignore_ascii_case("no"));
        let whole = if is_refused && name != "fix" { Inline::Fixed } else { Inline::Atom };
        let inline = is_inline(&name).then_some(whole);
        if inline.is_none() {
            self.start_block(Part::of_element(&name).unwrap_or(Part::Text));
        }
        if html::is_void(&name) || tag.is_self_closing() {
            let alt = tag.attributes().find(|attribute| attribute.name.eq_ignore_ascii_case("alt"));
            if let Some(alt) = alt.filter(|alt| alt.value.is_some() && !is_refused) {
                let value = span.start + alt.value_span.start..span.start + alt.value_span.end;
                self.value(Part::ImageDescription, value, alt.quote.is_none());
            }
            self.run.extend(inline.map(|inline| (span, inline)));
        } else if is_refused || CODE.contains(&name.as_str()) {
            self.skipped = Some(Skipped { name, depth: 1, lists: 0, start: span.start, inline });
        } else if inline.is_some() {
            self.push(span, Inline::Open(name));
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
        let is_list = matches!(name.as_str(), "ul" | "ol" | "dl" | "table" | "select");
        // Some elements need no end tag: the next of their kind ends them, as does their parent's end.
        let is_ended = match skipped.name.as_str() {
            "p" => !is_inline(&name) && (is_start || name != "p"),
            "li" | "dt" | "dd" | "td" | "th" | "tr" | "option" if skipped.lists == 0 => {
                if is_start { name == skipped.name } else { is_list }
            }
            _ => false,
        };
        if is_ended {
            self.skipped = None;
            return false;
        }
        let step = if is_start { 1 } else { -1 };
        if name == skipped.name && (is_list || skipped.lists == 0) {
            skipped.depth = skipped.depth.saturating_add_signed(step);
        } else if is_list {
            skipped.lists = skipped.lists.saturating_add_signed(step);
        }
        if let Some(Skipped { start, inline: Some(inline), .. }) =
            self.skipped.take_if(|skipped| skipped.depth == 0)
        {
            self.push(start..span.end, inline);
        }
        true
    }

    pub fn start_block(&mut self, part: Part) {
        self.end_run();
        self.part = part;
    }

    /// A tag whose partner is in another block stays outside the strings.
    fn end_run(&mut self) {
        let run = std::mem::take(&mut self.run);
        let (mut open, mut cuts) = (Vec::new(), vec![run.len()]);
        for (at, (_, inline)) in run.iter().enumerate() {
            match inline {
                Inline::Open(name) => open.push((at, name)),
                Inline::Close(name) if open.pop_if(|last| last.1 == name).is_none() => {
                    cuts.push(at)
                }
                _ => {}
            }
        }
        cuts.extend(open.iter().map(|(at, _)| at));
        cuts.sort_unstable();
        let mut start = 0;
        for cut in cuts {
            self.passages.extend(self.passage(self.part.clone(), &run[start..cut]));
            start = cut + 1;
        }
    }

    fn passage(&self, part: Part, run: &[(Span, Inline)]) -> Option<Passage> {
        let shows = |(span, inline): &(Span, Inline)| {
            *inline != Inline::Comment && !self.text[span.clone()].trim_ascii().is_empty()
        };
        let run = &run[run.iter().position(shows)?..=run.iter().rposition(shows)?];
        let (start, end) = (run.first()?.0.start, run.last()?.0.end);
        let typed = self.text.get(start..end)?;
        let span = end - typed.trim_ascii_start().len()..start + typed.trim_ascii_end().len();
        let (mut words, mut fixes) = (String::new(), Vec::new());
        for (within, inline) in run {
            match inline {
                Inline::Text => {
                    words.push_str(&html::decode_entities(&self.text[within.clone()]));
                    fixes.extend(self.names_in(within.clone()));
                }
                Inline::Fixed | Inline::Comment => fixes.push(within.clone()),
                Inline::Atom => words.push(' '),
                Inline::Open(_) | Inline::Close(_) => {}
            }
        }
        let is_partly_marked = words.contains(MASK);
        let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
        let passage = Passage { part, span, words, fixes, needs_quotes: false, is_partly_marked };
        passage.words.contains(char::is_alphabetic).then_some(passage)
    }

    fn names_in(&self, within: Span) -> impl Iterator<Item = Span> {
        let text = &self.text[within.clone()];
        let found = self.names.into_iter().flat_map(move |names| names.find_iter(text));
        found.map(move |name| within.start + name.start()..within.start + name.end())
    }
}

/// Controls are phrasing content, but their labels are no part of a sentence.
fn is_inline(name: &str) -> bool {
    let is = |other: &str| name.eq_ignore_ascii_case(other);
    is("fix") || html::is_phrasing(name) && !["select", "button", "script"].into_iter().any(is)
}

/// Matches any of `names` as whole words, the longest first.
pub fn name_pattern(names: &[String]) -> Result<Option<Regex>, regex::Error> {
    let mut names: Vec<&str> =
        names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let names: Vec<String> = names.into_iter().map(regex::escape).collect();
    let pattern = format!(r"\b{{start-half}}(?:{})\b{{end-half}}", names.join("|"));
    (!names.is_empty()).then(|| Regex::new(&pattern)).transpose()
}
