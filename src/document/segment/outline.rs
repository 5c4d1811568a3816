//! Lists a page's headings and links, by the masks and the walk that find its segments. Unlike
//! segments, these include the ones with no prose, such as a heading that is all code.

use super::markdown::{self, Step};
use super::masks::{Masks, View};
use super::prose::push_text;
use super::{Inline, Part, Piece, foreign};
use crate::base::text::Span;
use crate::document::{Document, Format};

#[derive(Debug, Default)]
pub struct Outline {
    /// The content of each Markdown heading. Its tags of HTML count as comments.
    pub headings: Vec<Vec<Piece>>,
    /// What may hold an address in Markdown: a link's end, an image or a link's definition.
    pub links: Vec<Span>,
    pub html: Vec<Span>,
    is_in_heading: bool,
}

impl Outline {
    /// `document` has no marked strings.
    pub fn of(document: &Document) -> Self {
        let mut outline = Self::default();
        if document.format != Format::Markdown {
            outline.html.push(document.body.clone());
            return outline;
        }

        let text = &document.file.text;
        let foreign = foreign::find(document, text);
        let masks = Masks::new(document, &[]).with_foreign(&foreign);
        let view = View::new(text, document.body.clone(), &masks, &foreign.edits);
        markdown::walk(&view, |step| outline.note(&foreign.with_title_as_label(step), &masks));

        outline.trim_headings(text);
        outline
    }

    fn note(&mut self, step: &Step<'_, '_>, masks: &Masks) {
        match step {
            Step::Block(block) => {
                self.is_in_heading = block.part == Part::Heading;
                self.headings.extend(self.is_in_heading.then(Vec::new));
            }
            Step::HtmlBlock(span) => self.html.push(span.clone()),
            Step::InlineHtml(span) => {
                self.html.push(span.clone());
                self.add_to_heading(span, &Inline::Comment, masks);
            }
            Step::Inline(span, kind, _) => {
                if matches!(kind, Inline::Close(_) | Inline::Atom) {
                    self.links.push(span.clone());
                }
                self.add_to_heading(span, kind, masks);
            }
            Step::LinkDefinition(span, _) => self.links.push(span.clone()),
            Step::Value(..) | Step::Code(..) | Step::Footnote(_) => {}
        }
    }

    fn add_to_heading(&mut self, span: &Span, kind: &Inline, masks: &Masks) {
        let Some(heading) = self.headings.last_mut().filter(|_| self.is_in_heading) else { return };
        match kind {
            Inline::Text => push_text(heading, span.clone(), masks),
            _ => heading.push(Piece::new(span.clone(), kind.clone())),
        }
    }

    /// A heading's own `{#id}` is no part of its content.
    fn trim_headings(&mut self, text: &str) {
        for heading in &mut self.headings {
            heading.pop_if(|last| last.kind == Inline::Attributes);
            if let Some(last) = heading.last_mut() {
                last.span.end = last.span.start + text[last.span.clone()].trim_end().len();
            }
        }
    }
}
