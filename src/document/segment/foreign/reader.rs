//! Goes through a body line by line, passes over code, and has the rest searched for tags.

use super::{Foreign, Kind, Tag, callouts};
use crate::base::text::Span;
use crate::document::{Document, Format};

/// How many times the text's length may be spent searching for closers that are not there.
const SEARCH_ALLOWANCE: usize = 16;

pub struct Reader<'a> {
    pub text: &'a str,
    pub is_markdown: bool,
    pub is_mdx: bool,
    pub found: Foreign,
    /// The element that has a `markdown` attribute, and how many of its name are open.
    pub markdown_element: Option<(&'a str, usize)>,
    /// What is left of [`SEARCH_ALLOWANCE`], in bytes. It keeps the time linear.
    allowance: usize,
}

/// Gives what was found, and the blocks of fenced code.
pub fn read(document: &Document, text: &str) -> (Foreign, Vec<Span>) {
    let mut reader = Reader {
        text,
        is_markdown: document.format == Format::Markdown,
        is_mdx: document.is_mdx(),
        found: Foreign::default(),
        markdown_element: None,
        allowance: SEARCH_ALLOWANCE * text.len(),
    };

    let mut fences = Vec::new();
    let mut at = document.body.start;
    while at < text.len() {
        let content = at + margin(&text[at..]).len();
        let end = match reader.fence_end(at, content) {
            Some(end) => {
                fences.push(line_end(text, content)..end);
                end
            }
            None => reader.line(at, content),
        };
        at = end + 1;
    }
    (reader.found, fences)
}

pub fn line_end(text: &str, at: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

/// The indentation and the markers of quotes and lists at the start of `line`.
pub fn margin(line: &str) -> &str {
    let mut rest = line.trim_start_matches([' ', '\t', '>']);
    loop {
        let after_number = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let markers: &[char] =
            if after_number.len() < rest.len() { &['.', ')'] } else { &['-', '+', '*'] };

        match after_number.strip_prefix(markers).filter(|after| after.starts_with([' ', '\t'])) {
            Some(after) => rest = after.trim_start_matches([' ', '\t', '>']),
            None => return &line[..line.len() - rest.len()],
        }
    }
}

pub fn starts_with_blank_line(text: &str) -> bool {
    text.trim_start_matches([' ', '\t', '>']).starts_with('\n')
}

impl Reader<'_> {
    /// Where the code ends, if a fence opens on this line.
    fn fence_end(&self, line_start: usize, content: usize) -> Option<usize> {
        let line = &self.text[content..line_end(self.text, content)];
        let mark = line.chars().next().filter(|c| self.is_markdown && matches!(c, '`' | '~'))?;
        let info = line.trim_start_matches(mark);
        let length = line.len() - info.len();
        if length < 3 || mark == '`' && info.contains('`') {
            return None;
        }

        let indent = content - line_start;
        let is_quoted = self.text[line_start..content].contains('>');
        let mut end = content + line.len();
        for line in self.text[end..].split('\n').skip(1) {
            if is_quoted && !line.trim_start().starts_with('>') {
                break;
            }
            end += 1 + line.len();

            let content = line.trim_start_matches([' ', '\t', '>']);
            let rest = content.trim_start_matches(mark);
            let is_in_reach = line.len() - content.len() < indent + 4;
            if is_in_reach && content.len() - rest.len() >= length && rest.trim().is_empty() {
                break;
            }
        }
        Some(end)
    }

    /// Reads a line, and any further lines that a tag in it takes. Gives the end of the last.
    fn line(&mut self, line_start: usize, content: usize) -> usize {
        let end = line_end(self.text, content);
        let line = self.text[content..end].trim_end();
        if self.is_mdx && content == line_start && is_module_line(line) {
            let end = self.statement_end(content);
            self.found.tags.push(Tag::new(content..end, Kind::Cut));
            return end;
        }

        let is_quoted = self.text[line_start..content].contains('>');
        let Some(callout) = callouts::parse(line, is_quoted).filter(|_| self.is_markdown) else {
            return self.tags_to_line_end(content);
        };

        // To Markdown a title becomes a heading, which is a block of one line.
        let title = callout.title.map(|title| content + title.start..content + title.end);
        let head = content..title.as_ref().map_or(content + line.len(), |title| title.start);
        let indents_body = callout.indents_body || self.is_mdx;
        self.found.tags.push(Tag { indents_body, ..Tag::new(head.clone(), Kind::Cut) });
        let Some(title) = title else { return end };

        let whole = self.text;
        self.text = &whole[..title.end];
        self.tags_to_line_end(title.start);
        self.text = whole;

        self.found.edits.extend([(head, "###### "), (title.end..end, "")]);
        self.found.titles.push(title);
        end
    }

    /// An `import` or `export` ends at the first blank line that is outside its braces.
    fn statement_end(&mut self, start: usize) -> usize {
        let mut at = start;
        while let Some(offset) = self.text[at..].find(['{', '\n']) {
            at += offset;
            if self.text[at..].starts_with('{') {
                at = self.expression_end(at).unwrap_or(at + 1);
            } else if starts_with_blank_line(&self.text[at + 1..]) {
                return at;
            } else {
                at += 1;
            }
        }
        self.text.len()
    }

    /// Searches from `from` with `step`, which says what each byte does. A failure is paid for.
    pub fn search(&mut self, from: usize, mut step: impl FnMut(&[u8]) -> Seen) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let limit = bytes.len().min(from.saturating_add(self.allowance));

        let mut at = from;
        while at < limit {
            match step(&bytes[at..]) {
                Seen::Other(length) => at += length,
                Seen::End(length) => return Some(at + length),
                Seen::Obstacle => break,
            }
        }
        self.allowance = self.allowance.saturating_sub(at.saturating_sub(from));
        None
    }
}

/// What a search has met, with its length in bytes.
pub enum Seen {
    Other(usize),
    End(usize),
    Obstacle,
}

fn is_module_line(line: &str) -> bool {
    line.starts_with("import ") || line.starts_with("export ")
}
