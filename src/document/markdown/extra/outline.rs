//! Lays the source's blocks out again so that CommonMark reads them as Python-Markdown does: each
//! block's text on one line, between blank lines, indented to its container.

use super::MAX_DEPTH;
use super::attributes::Attributes;
use super::footnotes::{self, Footnotes};
use super::lines::{self, dedent, ends_run, is_indented, run_length, skip_blank};
use super::links::{self, References};
use super::stash::{Piece, Stash};
use super::tables::Table;

/// The comment that tells the writer to leave the next paragraph without `<p>`.
pub const BARE: &str = "bare";

pub enum Segment {
    /// Finished CommonMark.
    Markup(String),
    /// Inline source, which can be rewritten only once all links and footnotes are defined.
    Text(String),
}

/// Whether text gets a `<p>`, which Python-Markdown decides for each list item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrap {
    Paragraph,
    Bare,
}

#[derive(Default)]
pub struct Outline {
    pub segments: Vec<Segment>,
    pub stash: Stash,
    pub references: References,
    pub footnotes: Footnotes,
    pub abbreviations: Vec<(String, String)>,
    /// What starts each line in the current container.
    prefix: String,
    depth: usize,
}

impl Outline {
    pub fn new(stash: Stash) -> Self {
        Self { stash, ..Self::default() }
    }

    /// Lays out a sequence of blocks. Gives the segment of the last one's text if it is a paragraph.
    pub fn flow(&mut self, lines: &[&str], wrap: Wrap) -> Option<usize> {
        if self.depth >= MAX_DEPTH {
            return self.paragraph(&lines.join("\n"), wrap);
        }

        self.depth += 1;
        let mut last_paragraph = None;
        let mut at = skip_blank(lines, 0);
        while at < lines.len() {
            let rest = &lines[at..];
            let before = self.segments.len();
            let length = if let Some(length) = self.block(rest) {
                last_paragraph = last_paragraph.filter(|_| self.segments.len() == before);
                length
            } else {
                let length = paragraph_length(rest);
                last_paragraph = self.paragraph(&rest[..length].join("\n"), wrap);
                length
            };
            at = skip_blank(lines, at + length);
        }
        self.depth -= 1;
        last_paragraph
    }

    /// Lays out the block that `lines` start with, unless it is a paragraph, and gives its length.
    fn block(&mut self, lines: &[&str]) -> Option<usize> {
        let first = lines[0];
        match self.stash.sole(first) {
            Some(Piece::Open(..) | Piece::Close) => {
                self.directive(&first[1..first.len() - 1]);
                return Some(1);
            }
            Some(Piece::Span(text)) => {
                self.text_block("", text.clone(), Wrap::Bare);
                return Some(1);
            }
            _ => {}
        }

        if is_indented(first) {
            Some(self.code(lines))
        } else if let Some(table) = Table::starting(lines) {
            Some(table.lay_out(self))
        } else if let Some((level, text)) = lines::heading(first) {
            self.heading(level, text);
            Some(1)
        } else if let Some(level) = lines.get(1).and_then(|line| lines::underline(line)) {
            self.heading(level, first.trim());
            Some(2)
        } else if lines::is_rule(first) {
            self.markup_block("___");
            Some(1)
        } else if let Some((marker, _)) = lines::item(first) {
            Some(self.list(marker, lines))
        } else if lines::quoted(first).is_some() {
            Some(self.quote(lines))
        } else if let Some((label, text)) = lines::footnote(first) {
            Some(self.footnote(label, text, lines))
        } else if let Some((term, title)) = lines::abbreviation(first) {
            Some(self.abbreviation(term, title, lines))
        } else if let Some((label, target, length)) = links::definition(lines) {
            self.references.define(label, target);
            Some(length)
        } else {
            self.definition_list(lines)
        }
    }

    /// Defines an abbreviation, whose title may be on the next line, and gives its length.
    fn abbreviation(&mut self, term: &str, title: &str, lines: &[&str]) -> usize {
        let next_line = lines.get(1).filter(|_| title.is_empty());
        let title = next_line.map_or(title, |line| line.trim());
        self.abbreviations.push((self.plain_text(term), self.plain_text(title)));
        1 + usize::from(next_line.is_some())
    }

    fn plain_text(&self, text: &str) -> String {
        htmlize::unescape(self.stash.expand(text)).into_owned()
    }

    fn code(&mut self, lines: &[&str]) -> usize {
        let length = lines.iter().take_while(|line| is_indented(line) || line.is_empty()).count();
        for line in &lines[..length] {
            self.line(line);
        }
        self.line("");
        length
    }

    fn heading(&mut self, level: usize, text: &str) {
        self.text_block(&format!("{} ", "#".repeat(level)), text.to_owned(), Wrap::Paragraph);
    }

    fn quote(&mut self, lines: &[&str]) -> usize {
        let mut inner = Vec::new();
        let mut at = 0;
        while lines.get(at).is_some_and(|line| lines::quoted(line).is_some()) {
            let end = at + run_length(&lines[at..]);
            inner.extend(lines[at..end].iter().map(|line| lines::quoted(line).unwrap_or(line)));
            inner.push("");
            at = skip_blank(lines, end);
        }

        self.line(">");
        self.nested("> ", |outline| {
            outline.flow(&inner, Wrap::Paragraph);
        });
        self.line("");
        at
    }

    fn footnote(&mut self, label: &str, text: &str, lines: &[&str]) -> usize {
        let body = footnote_body(text, &lines[1..]);
        let index = self.footnotes.index_for(label);

        // The body is laid out apart from the document, since it goes into the list of footnotes.
        let outer_segments = std::mem::take(&mut self.segments);
        let outer_prefix = std::mem::take(&mut self.prefix);
        self.element("li", Attributes::default().with("id", &format!("fn:{label}")), |outline| {
            let last_paragraph = outline.flow(&body, Wrap::Paragraph);
            let back_links = outline.stash.placeholder(Piece::BackLinks(index));
            if let Some(Segment::Text(text)) =
                last_paragraph.map(|index| &mut outline.segments[index])
            {
                *text = format!("{}&#160;{back_links}", text.trim_end());
            } else if body.iter().any(|line| !line.is_empty()) {
                outline.paragraph(&back_links, Wrap::Paragraph);
            }
        });
        self.footnotes.set_body(index, std::mem::take(&mut self.segments));
        self.segments = outer_segments;
        self.prefix = outer_prefix;

        body.len()
    }

    /// Puts the list of footnotes where the document asks for it, or else at the end.
    pub fn place_footnotes(&mut self) {
        let bodies = self.footnotes.take_bodies();
        if bodies.is_empty() {
            return;
        }

        let after = match self.segments.windows(2).position(is_place_marker) {
            Some(at) => self.segments.drain(at..).skip(2).collect(),
            None => Vec::new(),
        };

        self.element("div", Attributes::default().with("class", "footnote"), |outline| {
            outline.markup_block("___");
            outline.element("ol", Attributes::default(), |outline| outline.segments.extend(bodies));
        });
        self.segments.extend(after);
    }

    /// Gives the segment that holds the text, unless there is none.
    pub fn paragraph(&mut self, text: &str, wrap: Wrap) -> Option<usize> {
        let text = text.trim_start();
        (!text.is_empty()).then(|| self.text_block("", text.to_owned(), wrap))
    }

    fn text_block(&mut self, marker: &str, text: String, wrap: Wrap) -> usize {
        if wrap == Wrap::Bare {
            self.directive(BARE);
        }
        self.start_line(marker);
        let index = self.segments.len();
        self.segments
            .extend([Segment::Text(text), Segment::Markup(format!("\n{}\n", self.prefix))]);
        index
    }

    /// Wraps what `content` lays out in an element that CommonMark has no syntax for.
    pub fn element(&mut self, name: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) {
        let open = self.stash.add(Piece::Open(name.to_owned(), attributes));
        self.directive(&open.to_string());
        content(self);
        let close = self.stash.add(Piece::Close);
        self.directive(&close.to_string());
    }

    /// Starts every line that `content` lays out with `prefix`.
    pub fn nested(&mut self, prefix: &str, content: impl FnOnce(&mut Self)) {
        self.prefix.push_str(prefix);
        content(self);
        self.prefix.truncate(self.prefix.len() - prefix.len());
    }

    /// A message to the writer, in a comment. The source's own comments are all in the stash.
    fn directive(&mut self, message: &str) {
        self.markup_block(&format!("<!--{message}-->"));
    }

    pub fn markup_block(&mut self, markup: &str) {
        self.line(markup);
        self.line("");
    }

    pub fn line(&mut self, markup: &str) {
        self.segments.push(Segment::Markup(format!("{}{markup}\n", self.prefix)));
    }

    pub fn start_line(&mut self, markup: &str) {
        self.segments.push(Segment::Markup(format!("{}{markup}", self.prefix)));
    }
}

/// The lines of the footnote that starts with `text` and may go on in `rest`.
fn footnote_body<'a>(text: &'a str, rest: &[&'a str]) -> Vec<&'a str> {
    let mut body = vec![text];
    let mut after_blank = false;
    for line in rest {
        let leaves = !line.is_empty() && (ends_run(line) || after_blank && !is_indented(line));
        if leaves || lines::footnote(line).is_some() {
            break;
        }
        after_blank = line.is_empty();
        body.push(dedent(line));
    }
    body
}

/// Whether two segments are the paragraph that asks for the list of footnotes.
fn is_place_marker(pair: &[Segment]) -> bool {
    matches!(pair, [Segment::Markup(prefix), Segment::Text(text)]
        if prefix.is_empty() && text.contains(footnotes::PLACE_MARKER))
}

/// A list, a table or code cannot interrupt a paragraph, but definitions of all kinds can.
pub fn paragraph_length(lines: &[&str]) -> usize {
    (1..lines.len()).find(|&at| interrupts_paragraph(&lines[at..])).unwrap_or(lines.len())
}

fn interrupts_paragraph(lines: &[&str]) -> bool {
    lines.first().is_some_and(|line| {
        ends_run(line)
            || lines::quoted(line).is_some()
            || lines::definition(line).is_some()
            || lines::footnote(line).is_some()
            || lines::abbreviation(line).is_some()
            || links::definition(lines).is_some()
    })
}
