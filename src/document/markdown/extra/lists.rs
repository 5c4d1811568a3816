//! Lays out lists and definition lists. They nest at four spaces only, and a blank line gives `<p>`
//! to just the items on either side of it.

use super::TAB_WIDTH;
use super::attributes::Attributes;
use super::lines::{self, Marker, dedent, ends_run, indent, is_indented, run_length, skip_blank};
use super::outline::{Outline, Wrap, paragraph_length};
use super::tables::Table;

struct Item<'a> {
    /// The item's own first lines.
    head: Vec<&'a str>,
    /// The blocks nested in it, without their indentation.
    body: Vec<&'a str>,
    wrap: Wrap,
}

impl<'a> Item<'a> {
    fn new(text: &'a str, wrap: Wrap) -> Self {
        Self { head: vec![text], body: Vec::new(), wrap }
    }

    /// A definition whose first line has `text`, with those of the lines in `rest` that continue it.
    fn definition(text: &'a str, rest: &[&'a str], wrap: Wrap) -> Self {
        let mut item = Self::new(text, wrap);
        let continues_unindented = rest
            .first()
            .is_some_and(|line| !is_indented(line) && lines::definition(line).is_none());
        if continues_unindented {
            item.head.extend(&rest[..run_length(rest)]);
        } else {
            let indented = rest.iter().take_while(|line| is_indented(line));
            item.head.extend(indented.map(|line| dedent(line)));
        }
        item
    }

    fn continue_with(&mut self, line: &'a str) {
        if self.body.is_empty() && lines::item(dedent(line)).is_none() {
            self.head.push(line);
        } else {
            self.body.push(dedent(line));
        }
    }

    /// Takes the indented blocks from `at` on, and gives the index of the next other block.
    fn take_indented(&mut self, lines: &[&'a str], mut at: usize) -> usize {
        at = skip_blank(lines, at);
        while let Some(first) = lines.get(at).filter(|line| is_indented(line)) {
            if indent(first) < 2 * TAB_WIDTH {
                self.wrap = Wrap::Paragraph;
            }
            let end = at + lines[at..].iter().take_while(|line| !line.is_empty()).count();
            let next = skip_blank(lines, end);
            if self.body.last().is_some_and(|line| !line.is_empty()) {
                self.body.push("");
            }
            self.body.extend(lines[at..next].iter().map(|line| dedent(line)));
            at = next;
        }
        at
    }

    fn lay_out(&self, outline: &mut Outline) {
        outline.flow(&self.head, self.wrap);
        outline.flow(&self.body, Wrap::Paragraph);
    }
}

impl Outline {
    /// The first marker decides the kind of the whole list, and numbering always starts at one.
    pub fn list(&mut self, marker: Marker, lines: &[&str]) -> usize {
        let mut items: Vec<Item> = Vec::new();
        let mut at = 0;
        loop {
            let mut wrap = Wrap::Bare;
            if let Some(previous) = items.last_mut() {
                previous.wrap = Wrap::Paragraph;
                wrap = Wrap::Paragraph;
            }

            let end = at + run_length(&lines[at..]);
            for line in &lines[at..end] {
                if let Some((_, text)) = lines::item(line) {
                    items.push(Item::new(text, std::mem::replace(&mut wrap, Wrap::Bare)));
                } else if let Some(item) = items.last_mut() {
                    item.continue_with(line);
                }
            }

            at = items.last_mut().map_or(end, |item| item.take_indented(lines, end));
            if !starts_text(&lines[at..]) || lines::item(lines[at]).is_none() {
                break;
            }
        }

        for item in &items {
            // The comment makes the list loose, so that all text reaches the writer as paragraphs.
            self.markup_block(match marker {
                Marker::Bullet => "-   <!---->",
                Marker::Number => "1.  <!---->",
            });
            self.nested("    ", |outline| item.lay_out(outline));
        }
        at
    }

    /// Lays out the definition list that `lines` start with, if any, and gives its length.
    pub fn definition_list(&mut self, lines: &[&str]) -> Option<usize> {
        let mut entries: Vec<(&[&str], Item)> = Vec::new();
        let mut at = 0;
        while starts_text(&lines[at..])
            && lines::item(lines[at]).is_none()
            && lines::quoted(lines[at]).is_none()
        {
            let has_terms = lines::definition(lines[at]).is_none();
            let terms_end = if has_terms { at + paragraph_length(&lines[at..]) } else { at };
            let start = skip_blank(lines, terms_end);
            let Some(text) = lines.get(start).and_then(|line| lines::definition(line)) else {
                break;
            };
            let wrap = match entries.last() {
                _ if has_terms && start > terms_end => Wrap::Paragraph,
                _ if has_terms => Wrap::Bare,
                Some((_, previous)) => previous.wrap,
                None => break,
            };

            let mut item = Item::definition(text, &lines[start + 1..], wrap);
            let next = item.take_indented(lines, start + item.head.len());
            entries.push((&lines[at..terms_end], item));
            at = next;
        }
        if entries.is_empty() {
            return None;
        }

        self.lay_out_definitions(&entries);
        Some(at)
    }

    /// Each entry is the lines of its terms, and their definition.
    fn lay_out_definitions(&mut self, entries: &[(&[&str], Item)]) {
        self.element("dl", Attributes::default(), |outline| {
            for (terms, item) in entries {
                for term in terms.iter().map(|term| term.trim()).filter(|term| !term.is_empty()) {
                    outline.element("dt", Attributes::default(), |outline| {
                        outline.paragraph(term, Wrap::Bare);
                    });
                }
                outline.element("dd", Attributes::default(), |outline| item.lay_out(outline));
            }
        });
    }
}

/// Whether `lines` start with something other than a heading, a rule or a table, which outrank lists.
fn starts_text(lines: &[&str]) -> bool {
    lines.first().is_some_and(|line| !ends_run(line))
        && lines.get(1).is_none_or(|line| lines::underline(line).is_none())
        && Table::starting(lines).is_none()
}
