//! Lifts raw HTML blocks out of the source. A block runs to its closing tag, across blank lines.
//! Of an element with a `markdown` attribute, only the tags are lifted.

use std::collections::HashMap;

use super::MAX_DEPTH;
use super::stash::{Piece, Stash};
use super::tags::{Content, Kind, Scanner, Tag, block_content};

pub fn lift(source: &str, stash: &mut Stash) -> String {
    let mut lifter = Lifter {
        source,
        scanner: Scanner::new(source),
        stash,
        out: String::with_capacity(source.len()),
        copied: 0,
        text_start: 0,
        open: Vec::new(),
        in_tail: false,
    };
    while let Some(tag) = lifter.scanner.next_tag() {
        lifter.tag(&tag);
    }
    lifter.copy_to(source.len());
    lifter.close_to(0);
    lifter.out
}

struct Lifter<'a> {
    source: &'a str,
    scanner: Scanner<'a>,
    stash: &'a mut Stash,
    out: String,
    /// How much of the source has been dealt with.
    copied: usize,
    /// Where in `out` the text after the last lifted start or end tag begins.
    text_start: usize,
    /// The open elements whose content is Markdown.
    open: Vec<(String, Content)>,
    /// Whether a block has ended on this line, in which case another may start on it.
    in_tail: bool,
}

impl Lifter<'_> {
    fn tag(&mut self, tag: &Tag) {
        self.copy_to(tag.range.start);
        let starts_line = self.starts_line(tag.range.start);
        let may_start_block = starts_line || self.in_tail;
        match (&tag.kind, block_content(&tag.name)) {
            (Kind::Start, Some(content)) if may_start_block => self.start(tag, content),
            (Kind::End, Some(_)) => {
                if let Some(depth) = self.open.iter().rposition(|(name, _)| *name == tag.name) {
                    self.close_to(depth);
                    self.copied = tag.range.end;
                    self.in_tail = self.open.is_empty();
                }
            }
            (Kind::Other, _) | (Kind::Empty, Some(_)) if may_start_block => {
                if !self.open.is_empty() || self.out.ends_with('\n') {
                    self.out.push('\n');
                }
                self.block(&self.source[tag.range.clone()], tag.range.end);
            }
            (Kind::Other, _) if !self.open.is_empty() => {
                let html = self.stash.expand(&self.source[tag.range.clone()]);
                self.out += &self.stash.placeholder(Piece::Block(html));
                self.copied = tag.range.end;
            }
            // In running text these may be quoted as code, so their terminator proves nothing.
            (Kind::Other, _) if !self.source[tag.range.start..].starts_with("<!--") => {
                self.scanner.position = tag.range.start + 2;
            }
            _ => {}
        }
        self.copy_tag(tag);
    }

    /// Copies a tag that was not lifted. A line break inside it does not end a block's last line.
    fn copy_tag(&mut self, tag: &Tag) {
        let end = self.scanner.position.min(tag.range.end);
        if self.copied < end {
            self.out.push_str(&self.source[self.copied..end]);
            self.copied = end;
        }
    }

    fn copy_to(&mut self, end: usize) {
        let text = &self.source[self.copied..end];
        self.in_tail &= !text.contains('\n');
        self.out.push_str(text);
        self.copied = end;
    }

    fn starts_line(&self, at: usize) -> bool {
        let before = &self.source.as_bytes()[..at];
        let indent = before.iter().rev().take(4).take_while(|&&byte| byte == b' ').count();
        indent < 4 && before[..at - indent].last().is_none_or(|&byte| byte == b'\n')
    }

    fn start(&mut self, tag: &Tag, default: Content) {
        let (markdown, attributes) = tag.attributes();
        let content = match markdown.as_deref() {
            _ if default == Content::Raw || self.open.len() >= MAX_DEPTH => Content::Raw,
            Some("1" | "markdown" | "block" | "span") if self.in_span() => Content::Span,
            Some("1" | "markdown") => default,
            Some("block") => Content::Blocks,
            Some("span") => Content::Span,
            _ => Content::Raw,
        };

        if let Some(depth) = self.open.iter().position(|(name, _)| name == "p") {
            self.close_to(depth);
        }
        if content == Content::Raw {
            let (html, end) = self.raw_element(tag);
            self.out.push_str(if self.open.is_empty() { "\n" } else { "\n\n" });
            self.block(&html, end);
        } else {
            self.boundary(Piece::Open(tag.name.clone(), attributes));
            self.open.push((tag.name.clone(), content));
            self.copied = tag.range.end;
        }
    }

    /// The HTML of the element that `first` starts, and where it ends in the source.
    fn raw_element(&mut self, first: &Tag) -> (String, usize) {
        let mut html = String::new();
        let mut copied = first.range.start;
        let mut unclosed = Unclosed::default();
        let mut next;
        let mut tag = first;

        let end = loop {
            match tag.kind {
                Kind::Start => {
                    // Within Markdown the attribute is dropped even where it has no effect.
                    if !self.open.is_empty()
                        && let (Some(_), attributes) = tag.attributes()
                    {
                        html.extend([&self.source[copied..tag.range.start], "<", &tag.name]);
                        attributes.write(&mut html);
                        html.push('>');
                        copied = tag.range.end;
                    }
                    self.scanner.skip_text_of(&tag.name);
                    unclosed.open(&tag.name);
                }
                Kind::End if unclosed.has(&tag.name) => {
                    unclosed.close(&tag.name);
                    if unclosed.names.is_empty() {
                        break tag.range.end;
                    }
                }
                Kind::End if self.open.iter().any(|(name, _)| *name == tag.name) => {
                    break tag.range.start;
                }
                _ => {}
            }
            match self.scanner.next_tag() {
                Some(found) => next = found,
                None => break self.source.len(),
            }
            tag = &next;
        };

        html.push_str(&self.source[copied..end]);
        if !self.open.is_empty() {
            for name in unclosed.names.iter().rev().filter(|name| block_content(name).is_some()) {
                html.extend(["</", name, ">"]);
            }
        }
        self.scanner.position = end;
        (html, end)
    }

    fn block(&mut self, html: &str, end: usize) {
        let html = self.stash.expand(html);
        self.out += &self.stash.placeholder(Piece::Block(html));
        self.out.push_str("\n\n");
        self.copied = end;
        self.in_tail |= self.open.is_empty();
    }

    fn in_span(&self) -> bool {
        matches!(self.open.last(), Some((_, Content::Span)))
    }

    fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            self.boundary(Piece::Close);
            self.open.pop();
        }
    }

    /// Writes the start or end of an element as a block of its own.
    fn boundary(&mut self, piece: Piece) {
        if self.in_span() {
            let text = self.out.split_off(self.text_start);
            self.out += &self.stash.placeholder(Piece::Span(text));
        }
        self.out.extend(["\n\n", &self.stash.placeholder(piece), "\n\n"]);
        self.text_start = self.out.len();
    }
}

/// The elements that are open in a raw block.
#[derive(Default)]
struct Unclosed {
    names: Vec<String>,
    /// How often each name is in `names`, so that a stray end tag costs no search.
    counts: HashMap<String, usize>,
}

impl Unclosed {
    fn open(&mut self, name: &str) {
        *self.counts.entry(name.to_owned()).or_default() += 1;
        self.names.push(name.to_owned());
    }

    fn has(&self, name: &str) -> bool {
        self.counts.get(name).is_some_and(|&count| count > 0)
    }

    /// Closes the innermost element of this name, and all that are open inside it.
    fn close(&mut self, name: &str) {
        while let Some(closed) = self.names.pop() {
            if let Some(count) = self.counts.get_mut(&closed) {
                *count -= 1;
            }
            if closed == name {
                break;
            }
        }
    }
}
