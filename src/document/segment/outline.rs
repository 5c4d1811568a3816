//! Notes a page's headings and links on the walk that finds its segments. Unlike segments, these
//! include the ones with no prose, such as a heading that is all code.

use super::markdown::Step;
use super::{Frame, Inline, Piece};
use crate::base::text::Span;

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
    pub(super) fn note(&mut self, step: &Step) {
        match step {
            Step::Block(block) => {
                self.is_in_heading = block.frame == Frame::Heading;
                self.headings.extend(self.is_in_heading.then(Vec::new));
            }
            Step::HtmlBlock(span) => self.html.push(span.clone()),
            Step::InlineHtml(span) => {
                self.html.push(span.clone());
                self.add_to_heading(span, &Inline::Comment);
            }
            Step::Inline(span, kind) => {
                if matches!(kind, Inline::Close(_) | Inline::Atom) {
                    self.links.push(span.clone());
                }
                self.add_to_heading(span, kind);
            }
            Step::LinkDefinition(span) => self.links.push(span.clone()),
            Step::Value(..) => {}
        }
    }

    fn add_to_heading(&mut self, span: &Span, kind: &Inline) {
        if let Some(heading) = self.headings.last_mut().filter(|_| self.is_in_heading) {
            heading.push(Piece { span: span.clone(), kind: kind.clone() });
        }
    }
}
