//! Writes pulldown-cmark's events as HTML, applying attribute lists and emptying the stash.

use std::cmp::Reverse;
use std::fmt::Write;

use pulldown_cmark::{Alignment, Event, Options, Parser, Tag, TagEnd};

use super::MAX_DEPTH;
use super::attributes::{Attributes, Place, take_list};
use super::footnotes::{Footnotes, Rank, Slot};
use super::outline::BARE;
use super::stash::{Piece, Stash};
use super::tags::block_content;
use crate::base::marks::{GLUE, PROSE_END, PROSE_START, STASH_END, STASH_START};

/// Each level of the outline can take two elements, and raw HTML and emphasis add their own.
const MAX_OPEN: usize = 4 * MAX_DEPTH;

pub fn write(commonmark: &str, stash: &Stash, footnotes: &Footnotes, mark_prose: bool) -> String {
    let mut writer = Writer {
        stash,
        mark_prose,
        current: Open::default(),
        ancestors: Vec::new(),
        flattened: 0,
        bare: false,
        alignments: Vec::new(),
        slots: Vec::new(),
    };

    for event in Parser::new_ext(commonmark, Options::ENABLE_TABLES) {
        match event {
            Event::Start(tag) => writer.start(tag),
            Event::End(tag) => writer.end(tag),
            Event::Text(text) => writer.text(&text),
            Event::Code(placeholder) => writer.leaf("code", stash.expand(&placeholder)),
            Event::Rule => writer.leaf("hr", String::new()),
            Event::Html(comment) => {
                writer.directive(comment.trim().trim_start_matches("<!--").trim_end_matches("-->"))
            }
            // The rewritten source has no other markup.
            _ => {}
        }
    }

    while !writer.ancestors.is_empty() {
        writer.close();
    }
    let children = std::mem::take(&mut writer.current.children);
    let html = writer.serialize("body", children);
    footnotes.fill(&html, &writer.slots)
}

/// An element whose end has not come yet.
#[derive(Default)]
struct Open {
    name: String,
    attributes: Attributes,
    children: Vec<Node>,
}

enum Node {
    /// Text with placeholders.
    Text(String),
    Html(String),
    /// A finished element, whose attributes the text after it may still change.
    Element {
        name: String,
        attributes: Attributes,
        content: String,
    },
}

struct Writer<'a> {
    stash: &'a Stash,
    mark_prose: bool,
    current: Open,
    ancestors: Vec<Open>,
    /// How many open elements were too deep to keep.
    flattened: usize,
    /// Whether the current or next paragraph goes without `<p>`.
    bare: bool,
    alignments: Vec<Alignment>,
    slots: Vec<Slot>,
}

impl Writer<'_> {
    fn start(&mut self, tag: Tag) {
        let name = match tag {
            Tag::Paragraph if self.bare => {
                if !self.current.children.is_empty() {
                    self.text("\n");
                }
                return;
            }
            Tag::Paragraph => "p",
            Tag::Heading { level, .. } => &level.to_string(),
            Tag::BlockQuote(_) => "blockquote",
            Tag::CodeBlock(_) => "pre",
            Tag::List(Some(_)) => "ol",
            Tag::List(None) => "ul",
            Tag::Item => "li",
            Tag::Emphasis => "em",
            Tag::Strong => "strong",
            Tag::Link { dest_url, .. } => return self.link("a", "href", &dest_url),
            Tag::Image { dest_url, .. } => return self.link("img", "src", &dest_url),
            Tag::Table(alignments) => {
                self.alignments = alignments;
                "table"
            }
            Tag::TableHead => {
                self.open("thead", Attributes::default());
                "tr"
            }
            Tag::TableRow => "tr",
            Tag::TableCell => return self.open_cell(),
            _ => return,
        };
        self.open(name, Attributes::default());
    }

    fn open_cell(&mut self) {
        let mut attributes = Attributes::default();
        match self.alignments.get(self.current.children.len()) {
            Some(Alignment::Left) => attributes.set("style", "text-align: left;"),
            Some(Alignment::Center) => attributes.set("style", "text-align: center;"),
            Some(Alignment::Right) => attributes.set("style", "text-align: right;"),
            Some(Alignment::None) | None => {}
        }

        let in_head = self.ancestors.last().is_some_and(|section| section.name == "thead");
        self.open(if in_head { "th" } else { "td" }, attributes);
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::HtmlBlock => {}
            TagEnd::Paragraph if self.bare => self.bare = false,
            TagEnd::TableHead => {
                self.close();
                self.close();
                self.open("tbody", Attributes::default());
            }
            TagEnd::Table => {
                if self.current.children.is_empty() {
                    self.leaf("tr", "<td></td>".repeat(self.alignments.len()));
                }
                self.close();
                self.close();
            }
            _ => self.close(),
        }
    }

    fn directive(&mut self, message: &str) {
        match self.stash.get(message) {
            Some(Piece::Open(name, attributes)) => self.open(name, attributes.clone()),
            Some(Piece::Close) => self.close(),
            _ => self.bare = message == BARE,
        }
    }

    fn link(&mut self, name: &str, url_attribute: &str, number: &str) {
        let mut attributes = Attributes::default();
        if let Some(Piece::Target(target)) = self.stash.get(number) {
            let values = [
                ("alt", target.alt.as_deref()),
                (url_attribute, Some(&*target.url)),
                ("title", target.title.as_deref()),
            ];
            for (attribute, value) in values {
                if let Some(value) = value {
                    attributes.set(attribute, value);
                }
            }
        }
        self.open(name, attributes);
    }

    fn text(&mut self, text: &str) {
        let visible = text.split(GLUE);
        match self.current.children.last_mut() {
            Some(Node::Text(last)) => last.extend(visible),
            _ if text.contains(|c| c != GLUE) => {
                self.current.children.push(Node::Text(visible.collect()))
            }
            _ => {}
        }
    }

    fn leaf(&mut self, name: &str, content: String) {
        self.current.children.push(Node::Element {
            name: name.to_owned(),
            attributes: Attributes::default(),
            content,
        });
    }

    fn open(&mut self, name: &str, attributes: Attributes) {
        if self.ancestors.len() == MAX_OPEN {
            self.flattened += 1;
        } else {
            let element = Open { name: name.to_owned(), attributes, children: Vec::new() };
            self.ancestors.push(std::mem::replace(&mut self.current, element));
        }
    }

    fn close(&mut self) {
        if self.flattened > 0 {
            self.flattened -= 1;
            return;
        }
        let Some(parent) = self.ancestors.pop() else { return };
        let Open { name, mut attributes, mut children } =
            std::mem::replace(&mut self.current, parent);

        let node = match (name.as_str(), children.as_slice()) {
            ("p", [Node::Text(text)]) if matches!(self.stash.sole(text), Some(Piece::Block(_))) => {
                Node::Html(self.stash.expand(text) + "\n")
            }
            ("pre", [Node::Text(code)]) => {
                let code = self.stash.expand(&htmlize::escape_text(code.trim_end()));
                Node::Html(format!("<pre><code>{code}\n</code></pre>\n"))
            }
            _ => {
                if let Some(list) = take_block_list(&name, &mut children) {
                    attributes.apply(&self.stash.expand(&list));
                }
                Node::Element { content: self.serialize(&name, children), name, attributes }
            }
        };
        self.current.children.push(node);
    }

    fn serialize(&mut self, parent: &str, children: Vec<Node>) -> String {
        let mut out = String::new();
        let mut children = children.into_iter().peekable();
        while let Some(child) = children.next() {
            match child {
                Node::Text(text) => {
                    self.write_text(&text, block_content(parent).is_none(), &mut out)
                }
                Node::Html(html) => out.push_str(&html),
                Node::Element { name, mut attributes, content } => {
                    let is_block = block_content(&name).is_some();
                    if !is_block
                        && let Some(Node::Text(after)) = children.peek_mut()
                        && let Some(list) = take_list(after, Place::After)
                    {
                        attributes.apply(&self.stash.expand(&list));
                    }
                    self.write_element(&name, &attributes, &content, &mut out);
                    if is_block {
                        out.push('\n');
                    }
                }
            }
        }
        out
    }

    fn write_element(&self, name: &str, attributes: &Attributes, content: &str, out: &mut String) {
        out.extend(["<", name]);
        let mut written = String::new();
        attributes.write(&mut written);
        for (plain, piece) in self.stash.split(&written) {
            out.push_str(plain);
            if let Some(Piece::Block(html) | Piece::Inline(html)) = piece {
                out.push_str(&htmlize::escape_attribute(html));
            }
        }

        if matches!(name, "hr" | "img") {
            out.push_str(" />");
        } else {
            out.extend([">", content, "</", name, ">"]);
        }
    }

    fn write_text(&mut self, text: &str, in_inline: bool, out: &mut String) {
        for (plain, piece) in self.stash.split(text) {
            let escaped = htmlize::escape_text(plain);
            if self.mark_prose && !plain.trim().is_empty() {
                _ = write!(out, "{PROSE_START}{escaped}{PROSE_END}");
            } else {
                out.push_str(&escaped);
            }

            let slot = match piece {
                Some(Piece::Block(html) | Piece::Inline(html)) => {
                    out.push_str(html);
                    continue;
                }
                Some(&Piece::FootnoteReference(note)) => {
                    Slot::Reference { note, rank: self.rank(in_inline) }
                }
                Some(&Piece::BackLinks(note)) => Slot::BackLinks { note },
                _ => continue,
            };
            _ = write!(out, "{STASH_START}{}{STASH_END}", self.slots.len());
            self.slots.push(slot);
        }
    }

    /// The rank of a reference to a footnote in the text that is being written.
    fn rank(&self, in_inline: bool) -> Rank {
        // Inline elements do not count: their text is part of their block's.
        let path = self.ancestors.iter().chain([&self.current]);
        let blocks =
            path.filter(|open| open.name.is_empty() || block_content(&open.name).is_some());
        let mut rank: Rank = blocks.map(|open| Reverse(open.children.len())).collect();
        rank.truncate(rank.len() - 1 - usize::from(in_inline && rank.len() > 1));
        rank
    }
}

/// Removes a block's attribute list from the end of its text, which in an item precedes any sublist.
fn take_block_list(name: &str, children: &mut [Node]) -> Option<String> {
    block_content(name)?;
    let sublist = children.iter().position(is_list).filter(|_| name == "li");
    let end = sublist.unwrap_or(children.len());
    let Some(Node::Text(text)) = children[..end].last_mut() else { return None };

    match name {
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
            let list = take_list(text, Place::LineEnd)?;
            text.truncate(text.trim_end_matches('#').trim_end().len());
            Some(list)
        }
        "dt" | "td" | "th" => take_list(text, Place::LineEnd),
        _ => take_list(text, Place::OwnLine),
    }
}

fn is_list(node: &Node) -> bool {
    matches!(node, Node::Element { name, .. } if name == "ul" || name == "ol")
}
